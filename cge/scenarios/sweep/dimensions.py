"""Works out what each block of a sweep moves, in which scenarios, and under what name."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Generic, TypeVar

from cge.common import InputError, Message, listing, suggest
from cge.model import PERFECT, Benchmark, accounts_in_use, elasticity_named, match, resolve
from cge.scenarios.running.experiment import Experiment
from cge.scenarios.study.schema import Scenario
from cge.scenarios.study.sweep import Axis, Draw, Varied

MOST_DIMENSIONS = 1_000

B = TypeVar("B", bound=Varied)
B_co = TypeVar("B_co", bound=Varied, covariant=True)


@dataclass(frozen=True)
class Dimension(Generic[B_co]):
    """A setting that takes one value in each draw, or at each point of a grid."""

    name: str
    block: B_co
    where: str
    accounts: tuple[str, ...]
    # The scenarios in which it moves, each with the places of the shocks or targets that it sizes.
    scenarios: dict[str, tuple[int, ...]]

    def central(self, experiment: Experiment) -> list[float]:
        """The values that it replaces or multiplies."""
        scenario, block = experiment.scenario, self.block
        if block.elasticity:
            return [experiment.elasticities[block.elasticity][account] for account in self.accounts]
        if block.rate:
            return [rates_of(experiment.economy.base)[account] for account in self.accounts]
        if block.shock:
            return [scenario.shock[i].amount for i in self.scenarios[scenario.name]]
        targets = [scenario.target[i] for i in self.scenarios[scenario.name]]
        return [target.size for target in targets]

    def matters(self, experiment: Experiment) -> bool:
        if self.block.kind == "closure":
            return True
        if self.block.elasticity and not set(self.accounts) & set(in_use(experiment, self.block.elasticity)):
            return False
        return not self.block.relative or any(0 < abs(value) < PERFECT for value in self.central(experiment))


def rates_of(base: Benchmark) -> dict[str, float]:
    rates = {n: instrument.rate or 0.0 for n, instrument in base.instruments.items()}
    return rates | {k: good.rate for k, good in base.investment_goods.items()}


def in_use(experiment: Experiment, elasticity: str) -> list[str]:
    """The accounts whose elasticity is in some equation, and is not set by the closure."""
    economy, base = experiment.economy, experiment.economy.base
    if elasticity_named(elasticity).is_calibrated:
        bought = [c for h in base.households for c in base.institutions[h].consumption.goods]
        return base.households if elasticity == "frisch" else list(dict.fromkeys(bought))
    return accounts_in_use(economy, elasticity)


def usual_draws(experiments: Sequence[Experiment]) -> list[Draw]:
    """The draws of a study that gives no ranges: every elasticity that plays a part, from half to double."""
    return [
        Draw(elasticity=name, low=0.5, high=2, relative=True, distribution="log_uniform")
        for name in dict.fromkeys(name for each in experiments for name in each.economy.elasticity_slots)
        if any(0 < abs(e.elasticities[name][a]) < PERFECT for e in experiments for a in in_use(e, name))
    ]


def dimensions_of(blocks: Sequence[B], heading: str, experiments: Sequence[Experiment]) -> list[Dimension[B]]:
    dimensions = [
        dimension
        for i, block in enumerate(blocks, start=1)
        for dimension in _dimensions_of_block(block, f"{heading} {i}", experiments)
    ]
    if len(dimensions) > MOST_DIMENSIONS:
        raise InputError(
            Message(
                "sweep.too_many_settings",
                "{count:,} settings would vary, and the limit is {most_dimensions:,}. Remove `each` from "
                "some blocks, or name fewer `accounts`.",
                count=len(dimensions),
                most_dimensions=MOST_DIMENSIONS,
            ).at(heading)
        )
    for first, second in combinations(dimensions, 2):
        _refuse_overlap(first, second)
    return dimensions


def _dimensions_of_block(block: B, where: str, experiments: Sequence[Experiment]) -> Iterator[Dimension[B]]:
    known = {experiment.scenario.name: experiment for experiment in experiments}
    names = [
        resolve(name, known, where, Message("sweep.a_swept_scenario", "a swept scenario"))
        for name in block.scenarios or known
    ]
    chosen = [known[name] for name in dict.fromkeys(names)]
    if block.is_of_a_nest:
        chosen = _with_nest(str(block.elasticity), where, chosen)
    scenarios = _places(block, where, [experiment.scenario for experiment in chosen])
    accounts = _accounts(block, where, chosen)
    stem = block.name or _usual_name(block)
    if isinstance(block, Draw) and block.each:
        if block.elasticity and not block.accounts:
            used = {account for experiment in chosen for account in in_use(experiment, block.elasticity)}
            accounts = [account for account in accounts if account in used] or accounts
        yield from (Dimension(f"{stem}[{a}]", block, where, (a,), scenarios) for a in accounts)
        return
    if block.elasticity == "income" and not block.accounts:
        raise InputError(
            Message(
                "sweep.all_incomes",
                "income elasticities are rescaled to average 1, so moving all of them together means "
                "nothing. Name `accounts`, or draw them with each = true.",
            ).at(where)
        )
    index = f"[{', '.join(accounts)}]" if (block.accounts or block.rate) and not block.name else ""
    yield Dimension(stem + index, block, where, tuple(accounts), scenarios)


def _usual_name(block: Varied) -> str:
    subject = getattr(block, block.kind)
    if block.rate:
        stem = "rate"
    else:
        stem = f"{block.kind}_{subject}" if subject.isdecimal() else f"{subject}_{block.kind}"
    return stem + "_multiple" * block.relative


def _with_nest(key: str, where: str, experiments: Sequence[Experiment]) -> list[Experiment]:
    """Keeps the scenarios that have one of the study's own nests."""
    if not (found := [each for each in experiments if key in each.elasticities]):
        advice = suggest(key, dict.fromkeys(name for each in experiments for name in each.elasticities))
        fault = Message(
            "varied.no_elasticity", 'there is no elasticity "{name}". {advice}', name=key, advice=advice
        )
        raise InputError(fault.at(where))
    return found


def _accounts(block: Varied, where: str, experiments: Sequence[Experiment]) -> list[str]:
    base = experiments[0].economy.base
    what: str
    if block.rate:
        what, known = (
            Message("sweep.a_rated_account", "an instrument or an investment good"),
            list(rates_of(base)),
        )
    elif block.elasticity:
        what = elasticity_named(block.elasticity).over.what
        first, *others = (each.elasticities[block.elasticity] for each in experiments)
        known = [account for account in first if all(account in other for other in others)]
    else:
        return []
    return list(dict.fromkeys(resolve(a, known, where, what) for a in block.rate or block.accounts or known))


def _places(block: Varied, where: str, scenarios: Sequence[Scenario]) -> dict[str, tuple[int, ...]]:
    """By scenario, the places of the shocks or targets that a block sizes.

    A scenario that lacks the shock or the target is left as it is, unless the block names it.
    """
    if (wanted := block.shock or block.target) is None:
        return {scenario.name: () for scenario in scenarios}
    found = {}
    for scenario in scenarios:
        names = _names_in(scenario, block.kind)
        places = tuple(i for i, own in enumerate(names) if match(wanted, {*own, str(i + 1)}))
        if len(places) > 1 and not block.relative:
            raise InputError(
                Message(
                    "sweep.several",
                    'scenario "{scenario}" has {count} {kind}s on "{wanted}". Pick one by its number, as in '
                    "{key} = {number}, or scale all with relative = true.",
                    scenario=scenario.name,
                    count=len(places),
                    kind=_kind(block),
                    wanted=wanted,
                    key=block.kind,
                    number=str(places[0] + 1),
                ).at(where)
            )
        if places:
            found[scenario.name] = places
    if not found or (block.scenarios and len(found) < len(scenarios)):
        lacking = [scenario for scenario in scenarios if scenario.name not in found]
        known = [name for scenario in lacking for own in _names_in(scenario, block.kind) for name in own]
        raise InputError(
            Message(
                "sweep.absent",
                'there is no {kind} "{wanted}" in {names}. {advice}',
                kind=_kind(block),
                wanted=wanted,
                names=listing(s.name for s in lacking),
                advice=suggest(wanted, known),
            ).at(where)
        )
    return found


def _kind(block: Varied) -> Message:
    return Message("sweep.shock", "shock") if block.shock else Message("sweep.target", "target")


def _names_in(scenario: Scenario, kind: str) -> list[list[str]]:
    if kind == "target":
        return [[target.variable] for target in scenario.target]
    return [[name for name in (shock.parameter, shock.label) if name] for shock in scenario.shock]


def is_general(dimension: Dimension[Varied]) -> bool:
    """Whether it is an elasticity for all accounts, which gives way to one for named accounts."""
    return bool(dimension.block.elasticity and not dimension.block.accounts)


def _refuse_overlap(first: Dimension[Varied], second: Dimension[Varied]) -> None:
    a, b = first.block, second.block
    shared = [name for name in first.scenarios if name in second.scenarios]
    if a.kind != b.kind or a.elasticity != b.elasticity or is_general(first) != is_general(second):
        clash = False
    elif isinstance(a, Axis) and isinstance(b, Axis) and a.closure:
        clash = bool(shared) and a.closure == b.closure
    else:
        clash = bool(shared) and not set(first.accounts).isdisjoint(second.accounts)
        clash = clash or any(set(first.scenarios[name]) & set(second.scenarios[name]) for name in shared)
    if clash:
        raise InputError(
            Message(
                "sweep.varied_twice",
                '"{name}" is already varied by {other}. Remove one of the two, or give them different '
                "`accounts` or `scenarios`.",
                name=second.name,
                other=first.where,
            ).at(second.where)
        )
    if first.name == second.name:
        raise InputError(
            Message(
                "sweep.same_name",
                '{other} is also called "{name}". Give it a `name`.',
                other=first.where,
                name=first.name,
            ).at(second.where)
        )
