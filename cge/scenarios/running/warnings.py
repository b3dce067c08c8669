"""What a reader should know about a scenario before using its numbers."""

from collections.abc import Iterator, Sequence

import numpy as np

from cge.common.messages import listing
from cge.model.catalogue import VARIABLES
from cge.model.economy import Economy
from cge.model.elasticities import factor_markets
from cge.model.settings import Settings
from cge.scenarios.running.experiment import Experiment
from cge.scenarios.running.shocks import Lever
from cge.solve.system import Solution

_AT_A_CORNER = "This is a corner solution: prices and wages in a market that has closed mean nothing."
_CORNERS = {
    "exports": "Exports of {} cease: the world price, after tax, does not cover their margins.",
    "output": "Production ceases in {}: the price does not cover the cost, with taxes.",
    "supply": "Stocks and by-products meet all home demand for {}.",
    "surplus": "Some of {} finds no buyer even at a price of zero, and is discarded.",
    "idle": "Some of {} is idle even at a wage of zero.",
}


def doubtful_shocks(experiment: Experiment) -> list[str]:
    """Shocks that may not do what their author meant."""
    found, inputs = [], experiment.before
    for lever in experiment.levers:
        before, inputs = inputs, lever.pull(inputs)
        doubts = list(_doubts(experiment, lever))
        if np.array_equal(before, inputs):
            hint = ": it is 0 in the base year, so use `set` or `add`" * (not lever.levels(before).any())
            hint = hint if lever.shock.multiply else ""
            doubts = [f'leaves "{lever.shock.parameter}" as it was{hint}.']
        found += [f"{lever.where.capitalize()} {doubt}" for doubt in doubts]
    return found


def _doubts(experiment: Experiment, lever: Lever) -> Iterator[str]:
    m, base, closure = experiment.economy.model, experiment.economy.base, experiment.scenario.closure
    shock, name = lever.shock, lever.shock.parameter
    if any(id(m.parameters[name][i]) in m.freed for i in lever.items):
        yield f'moves "{name}", but a target or `balanced_by` then moves it again, and may undo the shock.'
    if (
        name == "saving_rate"
        and closure.saving == "investment_driven"
        and {*lever.items} & {*base.households}
    ):
        yield 'moves a saving rate, but "investment_driven" then moves it again, and may undo the shock.'
    is_rate = VARIABLES[name].unit == "rate" and name != "interest_tax"  # `cautions` covers that one
    if is_rate and shock.multiply is None and abs(shock.amount) > 1:
        yield f'gives "{name}" {100 * shock.amount:,.0f} percentage points. Rates are fractions: 0.1 is 10%.'
    if shock.set and name == "policy_rate" and closure.policy_rate is None:
        yield "counts the whole policy rate as a rise. Give its base level as `policy_rate` under [closure]."
    unknown = [n for n in lever.items if name == "interest_rate" and base.instruments[n].rate is None]
    if shock.set and unknown:
        yield f"counts the whole rate of {listing(unknown)} as a rise. Give a `rate` in the accounts table."


def idle_settings(experiments: Sequence[Experiment], *, is_dynamic: bool) -> list[list[str]]:
    """For each scenario, the settings that do nothing there, unless another scenario uses the same."""
    needs = [_unmet_needs(experiment, is_dynamic=is_dynamic) for experiment in experiments]
    chosen = [
        _chosen("closure", each.scenario.closure) | _chosen("elasticities", each.scenario.elasticities)
        for each in experiments
    ]
    pairs = list(zip(chosen, needs, strict=True))
    used = [(key, value) for settings, unmet in pairs for key, value in settings.items() if key not in unmet]
    return [
        [
            f"{key} has no effect: it needs {unmet[key]}."
            for key, value in own.items()
            if (key, value) not in used
        ]
        for own, unmet in pairs
    ]


def _chosen(section: str, settings: Settings) -> dict[str, object]:
    usual = type(settings)()
    return {f"{section}.{name}": value for name, value in settings if value != getattr(usual, name)}


def _unmet_needs(experiment: Experiment, *, is_dynamic: bool) -> dict[str, str]:
    economy, closure = experiment.economy, experiment.scenario.closure
    markets = set(factor_markets(economy.base, closure).values())
    is_crawling, is_balanced = closure.exchange_rate == "crawling_peg", closure.government == "fixed_saving"
    slots = economy.elasticity_slots
    needs = {
        **{f"elasticities.{name}": (used, "a choice that this SAM lacks") for name, used in slots.items()},
        "elasticities.saving": (slots["saving"], 'saving = "interest_elastic", and a household that saves'),
        "elasticities.wage_curve": ("wage_curve" in markets, 'a factor on a "wage_curve"'),
        "elasticities.borrowing": (closure.market_rates, "an instrument in `market_rates`"),
        "elasticities.factor_mobility": (
            markets - {"mobile", "specific"},
            'a factor not "mobile" or "specific"',
        ),
        "closure.unemployment": (any("wage" in each for each in markets), "a fixed wage or a wage curve"),
        "closure.policy_rate": ("policy_rate" in closure.tied_rates.values(), "a rate tied to it"),
        "closure.balanced_by": (is_balanced, 'government = "fixed_saving"'),
        "closure.balancing_accounts": (is_balanced, 'government = "fixed_saving"'),
        "closure.external": (
            economy.model.external or closure.external != "capital_flows",
            "a floating exchange rate",
        ),
        "closure.crawl": (is_crawling and is_dynamic, 'exchange_rate = "crawling_peg", and [dynamics]'),
        "closure.exchange_rate": (
            not is_crawling or (is_dynamic and closure.crawl),
            "`crawl` and [dynamics] to move the peg",
        ),
    }
    return {key: need for key, (is_met, need) in needs.items() if not is_met}


def corner_warnings(economy: Economy, solution: Solution, *, singly: bool = False) -> list[str]:
    """A sentence for each kind of corner, or with `singly` for each account."""
    if not solution.barrier:
        return []
    found, corners = [_AT_A_CORNER], economy.corners(solution)
    for kind, text in _CORNERS.items():
        names = list(dict.fromkeys(corner.account for corner in corners if corner.kind == kind))
        groups = [[name] for name in names] if singly else [names]
        found += [text.format(listing(group)) for group in groups if group]
    return found


def cautions(economy: Economy, solution: Solution) -> list[str]:
    """Equilibria that the equations allow, but that a reader should not take as they stand."""
    values = dict(zip(economy.keys, economy.values(solution).tolist(), strict=True))

    def accounts(variable: str, low: float, high: float) -> str:
        outside = [key[1] for key, value in values.items() if key[0] == variable and not low <= value <= high]
        return listing(dict.fromkeys(outside))

    found = corner_warnings(economy, solution)
    if values["real_gdp", "", ""] < 0:
        found.append(
            "Real GDP is negative: prices have moved too far for those of the base year to measure it."
        )
    if names := accounts("unemployment_rate", 0, 1):
        found.append(f"Employment exceeds the supply of {names}: at this wage, unemployment is negative.")
    if names := accounts("interest_tax", -np.inf, 1):
        found.append(f"The tax on {names} takes more than all the interest. Rates are fractions: 0.1 is 10%.")
    if names := accounts("interest_rate", 0, np.inf):
        found.append(f"The interest rate on {names} is negative.")
    noise = 1e-8 * economy.base.size
    if names := accounts("price_subsidy", -noise, noise):
        found.append(
            f"Tax revenue leaves out what holding the price of {names} costs or saves: see price_subsidy."
        )
    if economy.model.design.property and economy.model.design.property.assumed:
        found.append("The stock of property is assumed, not measured.")
    return found
