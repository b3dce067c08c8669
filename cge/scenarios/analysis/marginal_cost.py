"""The marginal cost of funds: 1, plus what the nation loses by raising one more unit of revenue with a tax
instead of a lump sum.

The revenue is handed back to households through their direct tax, as a lump sum that leaves the
reward for work as it is. What government would do with the money thus plays no part.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from pyomo.core import Constraint

from cge.common import Array, InputError, Message, joined
from cge.model import Context, Economy, Key, Term, key_of, marginal_holding_tax, replaced_settings
from cge.scenarios.analysis.labels import describe, distinct, is_tax, shock_names
from cge.scenarios.running.experiment import Experiment
from cge.scenarios.running.outcome import Outcome
from cge.scenarios.running.plan import Background, Plan
from cge.scenarios.running.shocks import ModelShock
from cge.scenarios.running.swaps import Swap, make_swap
from cge.scenarios.running.warnings import corner_warnings
from cge.scenarios.study.schema import Shock
from cge.solve import Solution

LOSSES = ("lost_consumption", "lost_saving", "portfolio_loss")
COLUMNS = ("scenario", "shock", "at_base", "marginal_cost", *LOSSES, "revenue_yield", "note")

# Below this share of its static revenue, a tax raises nothing that the solver can tell from zero.
LEAST_YIELD = 1e-7
LEAST_BASE = 1e-9  # as a share of a typical amount

_HANDING_BACK = {
    "government_transfers": "real",
    "balanced_by": "direct_tax",
    "balancing_accounts": None,
    "exchange_rate": "floating",  # a peg would mix in the effects of borrowing abroad to defend it
}

# A price, and a quantity whose change it values.
Valued = list[tuple[Term, Term]]


class _Step(Shock):
    """A target's effect, as a shock. It moves a flow's whole rate, even where it names one tax account."""


class Margin(NamedTuple):
    cost: float | None
    losses: tuple[float | None, ...]
    revenue_yield: float | None
    note: str


def marginal_costs(
    experiment: Experiment, solution: Solution, outcome: Outcome, solver: str
) -> Iterator[tuple[Any, ...]]:
    scenario = experiment.scenario
    changes = [*scenario.shock, *_targets_as_shocks(experiment, solution)]
    names = distinct(shock_names(scenario) + [describe(target) for target in scenario.target])
    taxes = {name: shock for name, shock in zip(names, changes, strict=True) if is_tax(shock)}
    if not taxes:
        return
    if not experiment.economy.base.households:
        raise InputError(
            Message(
                "marginal_cost.no_households",
                "`marginal_cost` hands revenue back to households, and this SAM has none that consumes. "
                "Check the kinds in the accounts table.",
            )
        )
    economy, shocks = _handing_back(experiment, list(taxes.values()))
    steps = [economy.inputs(experiment.elasticities)]
    if experiment.is_later_year:
        steps = [_as_in_that_year(experiment, economy, steps[0])]
    for applied in shocks:
        steps.append(applied.apply(steps[-1]))
    before = economy.solve(steps[0], solver=solver)
    economy.system.check_rank(before)
    after = economy.solve(steps[-1], solver=solver, start=before)
    for name, applied, move in zip(taxes, shocks, np.diff(steps, axis=0), strict=True):
        old, new = (_margin(economy, at, applied, move) for at in (before, after))
        note = new.note or (
            old.note
            and Message("marginal_cost.base_year_only", "In the base year only. {note}", note=old.note)
        )
        note = joined([note, *corner_warnings(economy, after)])
        yield scenario.name, name, old.cost, new.cost, *new.losses, new.revenue_yield, note


def _as_in_that_year(experiment: Experiment, economy: Economy, inputs: Array) -> Array:
    """Gives the economy that hands revenue back the stocks, rates and real outlays of a baseline's year."""
    at, system, ctx = experiment.base_year, experiment.economy.system, economy.context
    known = dict(
        zip((item.name for item in system.unknowns + system.inputs), [*at.x, *at.inputs], strict=True)
    )
    governments, trend = economy.base.of_kind("government"), known["trend"]
    freed = {id(ctx.freed[id(item)]): item for item in economy.system.unknowns if id(item) in ctx.freed}
    for slot, item in enumerate(economy.system.inputs):
        inputs[slot] = known.get(freed.get(id(item), item).name, inputs[slot])
    for g, volume in ctx.parameters.get("government_consumption", {}).items():
        inputs[economy.slot(volume)] = known[ctx.m.consumption[g].name] / trend
    for saving in ctx.parameters.get("government_saving", {}).values():
        saved = sum(known[ctx.m.saving[g].name] for g in governments)
        inputs[economy.slot(saving)] = saved / (known["cpi"] * trend)
    return inputs


def _targets_as_shocks(experiment: Experiment, solution: Solution) -> Iterator[Shock]:
    economy = experiment.economy
    steps = [swap.step for swap in economy.context.targets]
    solved = dict(zip(map(id, economy.system.unknowns), solution.x.tolist(), strict=True))
    for target, step in zip(experiment.scenario.target, steps, strict=False):
        size = {target.adjust: solved[id(step)] + (target.adjust == "multiply")}
        chosen = target.model_dump(include={"parameter", "accounts", "by", "recipients"})
        yield _Step(**chosen, **size)


def _handing_back(experiment: Experiment, taxes: list[Shock]) -> tuple[Economy, list[ModelShock]]:
    """The scenario's economy with only its taxes changed, and government's real outlays held."""
    base = experiment.economy.base
    governments = [base.institutions[g] for g in base.of_kind("government")]
    saves = bool(governments) and all(government.savings for government in governments)
    keeps_revenue = saves or base.government in base.consumers
    if keeps_revenue:
        taxes = [tax.model_copy(update={"recipients": None}) for tax in taxes]
    rules = _HANDING_BACK | {"government": "fixed_saving" if saves else "saving_share"}
    scenario = experiment.scenario
    rules = {key: rule for key, rule in rules.items() if key not in replaced_settings(scenario)}
    update = {"closure": scenario.closure.model_copy(update=rules), "shock": taxes, "target": []}
    if scenario.money and scenario.money.anchor == "exchange_rate":
        update["money"] = scenario.money.model_copy(update={"anchor": "money"})
    scenario = scenario.model_copy(update=update)
    plan = Plan(base, scenario, background=Background(experiment.plan.background.shocks))
    ctx, results = plan.build()
    if keeps_revenue:
        funds = _lump_sum(ctx, is_closed=saves)
    else:  # the SAM's own rules hand it back
        earnings = sum(ctx.m.factor_bill.values())
        funds = [(earnings, results["total_tax_revenue", "", ""] / earnings)]
    economy = Economy(ctx, results | _as_results(ctx, {"funds": funds, **_welfare(ctx)}))
    shocks = []
    for where, tax in plan.shocks.items():
        moved = tax.model_copy(update={"accounts": None}) if isinstance(tax, _Step) else tax
        shocks.append(ModelShock(economy, moved, plan.items(ctx, tax, where), where))
    return economy, shocks


def _lump_sum(ctx: Context, *, is_closed: bool) -> Valued:
    """The cut in households' direct tax. The closure cannot make it for a government that does not save."""
    m, base = ctx.m, ctx.base
    households = [h for h in base.of_kind("household") if h in m.direct_tax]
    if not is_closed:
        m.fixed_outlays = Constraint(expr=m.consumption[base.government] == m.trend)
        make_swap(ctx, Swap("direct_tax", tuple((h, 1.0) for h in households), "add"), {})
    for h in ctx.wellbeing.keys() & households:  # A lump sum leaves the reward for work as it is.
        m.marginal_tax_rate[h].set_value(m.marginal_tax_rate[h].expr - ctx.swaps[0].step)
    return [(sum(m.income[h] for h in households), -ctx.swaps[0].step)]


def _welfare(ctx: Context) -> dict[str, Valued]:
    """All that the nation gets for its income, at what buyers pay for the last unit."""
    m, base = ctx.m, ctx.base
    consumption = [(ctx.price_to(c, h), quantity) for (c, h), quantity in m.consumer_demand.items()]
    # Leisure is consumed too, and its price is the wage after tax.
    for (f, h), hours in m.hours.items() if ctx.hours else ():
        consumption.append((m.pay_for_work[f, h] * m.factor_supply[f], -hours))
    saving = [
        (m.investment_price[k], good.value * m.investment[k]) for k, good in base.investment_goods.items()
    ]
    if base.world in m.saving:
        saving.append((m.exchange_rate, -m.saving[base.world] / m.exchange_rate))
    # A holder is indifferent about the last unit of an asset after tax, so the nation gains the tax on it.
    priced = ctx.money.priced if ctx.money else []
    unit = {n: (ctx.valuation if n in priced else ctx.indexation)[n] for n in base.instruments}
    portfolio = [
        (marginal_holding_tax(ctx, (n, h)) * unit[n], m.mean_holdings[n, h] / unit[n])
        for n, h in base.holdings
        if h != base.world
    ]
    return dict(zip(LOSSES, (consumption, saving, portfolio), strict=True))


def _as_results(ctx: Context, valued: dict[str, Valued]) -> dict[Key, Term]:
    results: dict[Key, Term] = {}
    for name, bases in ctx.tax_bases.items():
        results |= {key_of(f"base of {name}", i): term for i, term in bases.items()}
    for name, pairs in valued.items():
        results |= {(name, "price", str(i)): pair[0] for i, pair in enumerate(pairs)}
        results |= {(name, "quantity", str(i)): pair[1] for i, pair in enumerate(pairs)}
    return results


def _margin(economy: Economy, at: Solution, applied: ModelShock, move: Array) -> Margin:
    """The marginal cost of one tax at a solution.

    It is for a small further step of the shock, whether that raises the tax or cuts it.
    """
    levels, [slopes] = at.outputs, economy.system.sensitivity(at, [move])

    def change(name: str) -> float:
        prices, quantities = (
            [i for key, i in economy.place.items() if key[:2] == (name, part)]
            for part in ("price", "quantity")
        )
        return float(levels[prices] @ slopes[quantities])

    bases = levels[[economy.place[key_of(f"base of {applied.shock.parameter}", i)] for i in applied.items]]
    static, funds = bases * move[applied.slots], change("funds")
    blanks = (None,) * len(LOSSES)
    # What is left of a flow that has ceased is the solver's, and so is any ratio of its changes.
    if at.barrier and np.abs(bases[move[applied.slots] != 0]).sum() < LEAST_BASE * economy.base.size:
        return Margin(None, blanks, None, Message("marginal_cost.nothing_left", "Nothing is left to tax."))
    if abs(static.sum()) <= LEAST_YIELD * np.abs(static).sum():
        return Margin(
            None,
            blanks,
            None,
            Message(
                "marginal_cost.no_static_revenue", "The shock leaves the tax's static revenue as it was."
            ),
        )
    if (revenue_yield := funds / float(static.sum())) < LEAST_YIELD:
        return Margin(
            None,
            blanks,
            revenue_yield,
            Message("marginal_cost.past_peak", "A higher rate raises no more funds, as beyond the peak."),
        )
    losses = tuple(round(-change(name) / funds, 12) + 0.0 for name in LOSSES)
    return Margin(round(1 + sum(losses), 12), losses, revenue_yield, "")
