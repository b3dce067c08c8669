"""What a reader should know about a scenario before using its numbers."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial
from typing import Any

import numpy as np

from cge.common import Array, Message, NoSolution, joined, listing
from cge.model import (
    BLOCKS,
    PARAMETERS,
    SETTINGS,
    Context,
    Economy,
    Settings,
    Values,
    acting_choices,
    unmet_needs,
    unusual_settings,
)
from cge.sam import doubtful_stocks
from cge.scenarios.running.experiment import Experiment
from cge.scenarios.running.overlaps import overridden, taxed_in_layers
from cge.scenarios.running.ranges import (
    of_shock,
    unusual_findings,
    unusual_goal,
    unusual_in_baseline,
    unusual_shock,
)
from cge.scenarios.running.shocks import ModelShock
from cge.scenarios.study.schema import Study
from cge.solve import Solution

_AT_A_CORNER = Message(
    "corner.any", "This is a corner solution: prices and wages in a market that has closed mean nothing."
)
_CORNERS: dict[str, Callable[[Message], Message]] = {
    "exports": lambda names: Message(
        "corner.exports",
        "Exports of {names} cease: the world price, after tax, does not cover their margins.",
        names=names,
    ),
    "output": lambda names: Message(
        "corner.output",
        "Production ceases in {names}: the price does not cover the cost, with taxes.",
        names=names,
    ),
    "supply": lambda names: Message(
        "corner.supply", "Stocks and by-products meet all home demand for {names}.", names=names
    ),
    "surplus": lambda names: Message(
        "corner.surplus",
        "Some of {names} finds no buyer even at a price of zero, and is discarded.",
        names=names,
    ),
    "idle": lambda names: Message(
        "corner.idle", "Some of {names} is idle even at a wage of zero.", names=names
    ),
}


def doubtful_shocks(experiment: Experiment) -> list[Message]:
    """Warns of shocks and goals that may not do what their author meant."""
    found, inputs = list[Message | None](), experiment.before
    for number, shock in enumerate(experiment.shocks):
        before, inputs = inputs, shock.apply(inputs)
        faults = [_no_change(shock, before)] if np.array_equal(before, inputs) else _faults(experiment, shock)
        faults = [*faults, *overridden(experiment, number), *taxed_in_layers(experiment, number)]
        found += [*(of_shock(number, fault) for fault in faults), unusual_shock(experiment, number)]
    found += [unusual_goal(target, experiment.economy.base.gdp) for target in experiment.scenario.target]
    return [*filter(None, found), *unusual_in_baseline(experiment)]


def _no_change(shock: ModelShock, before: Array) -> Message:
    name = shock.shock.parameter
    if shock.shock.multiply and not shock.levels(before).any():
        return Message(
            "shock.times_zero",
            'leaves "{name}" as it was: it is 0 in the base year, so use `set` or `add`.',
            name=name,
        )
    return Message("shock.no_change", 'leaves "{name}" as it was.', name=name)


def _faults(experiment: Experiment, applied: ModelShock) -> Iterator[Message]:
    ctx, shock = experiment.economy.context, applied.shock
    name, parameter = shock.parameter, PARAMETERS[shock.parameter]
    if any(id(ctx.parameters[name][i]) in ctx.freed for i in applied.items):
        yield Message(
            "shock.undone",
            'moves "{name}", but a target or `balanced_by` then moves it again, and may undo the shock.',
            name=name,
        )
    if shock.add is None and (payers := _split_off(ctx, name, applied.items)):
        yield Message(
            "shock.split_off",
            'leaves alone the part of "{name}" on {accounts} that this study counts as another tax, such as '
            '"corporate_tax" or "income_tax". To move that part, shock that tax too.',
            name=name,
            accounts=listing(payers),
        )
    if parameter.warns and (fault := parameter.warns(ctx, applied.items, shock.set)):
        yield fault


def _split_off(ctx: Context, tax: str, items: list[Any]) -> list[str]:
    """Lists the payers for whom another tax has taken over some of what the SAM records under this one."""
    in_sam = ctx.base.taxes.get(tax, {})
    return [in_sam[i].payer for i in items if i in in_sam and ctx.taxed[tax][i].rate != in_sam[i].rate]


def doubtful_settings(study: Study, experiments: Sequence[Experiment]) -> list[list[Message]]:
    """Warns, for each scenario, of settings that are unusual or that do nothing."""
    idle = idle_settings(experiments, is_dynamic=bool(study.dynamics))
    return [
        [*_unusual(study, each), *unused, *_acting_otherwise(study, each)]
        for each, unused in zip(experiments, idle, strict=True)
    ]


def _acting_otherwise(study: Study, experiment: Experiment) -> Iterator[Message]:
    for name, word in acting_choices(experiment.economy, is_dynamic=bool(study.dynamics)).items():
        yield Message(
            "closure.acts_as",
            '{key} = "{chosen}" acts here as "{word}": it needs {need}.',
            key=f"closure.{name}",
            chosen=getattr(experiment.scenario.closure, name),
            word=word,
            need=SETTINGS[name].needs,
        )


@contextmanager
def blaming_slips(study: Study, experiment: Experiment) -> Iterator[None]:
    """Adds to a failure the unusual numbers of its study, since a slip is the commonest cause."""
    try:
        yield
    except NoSolution as error:
        shocks = [unusual_shock(experiment, number) for number in range(len(experiment.shocks))]
        slips = [
            *filter(None, shocks),
            *_unusual(study, experiment),
            *doubtful_stocks(experiment.economy.base.sam),
        ]
        causes = [Message("usual.unsolved", "This may be why: {warning}", warning=slip) for slip in slips]
        raise NoSolution(joined([error.message, *causes], "\n") if causes else error.message) from None


def _unusual(study: Study, experiment: Experiment) -> Iterator[Message]:
    # A scenario's sections already hold what it takes from the study's.
    sections = dict(study) | dict(experiment.scenario)
    for name, section in sections.items():
        if isinstance(section, Settings) and name != "data":  # which may hold tables
            yield from unusual_settings(name, section, experiment.economy.base.gdp)


def idle_settings(experiments: Sequence[Experiment], *, is_dynamic: bool) -> list[list[Message]]:
    """Warns, for each scenario, of settings that do nothing there, unless another one uses the same."""
    unmet_in = cache(partial(unmet_needs, is_dynamic=is_dynamic))
    needs = [unmet_in(experiment.economy) for experiment in experiments]
    chosen = [
        _chosen("closure", each.scenario.closure) | _chosen("elasticities", each.scenario.elasticities)
        for each in experiments
    ]
    pairs = list(zip(chosen, needs, strict=True))
    used = [(key, value) for settings, unmet in pairs for key, value in settings.items() if key not in unmet]
    return [
        [
            Message("closure.idle", "{key} has no effect: it needs {need}.", key=key, need=unmet[key])
            for key, value in own.items()
            if key in unmet and (key, value) not in used
        ]
        for own, unmet in pairs
    ]


def _chosen(section: str, settings: Settings) -> dict[str, object]:
    usual = type(settings)()
    return {f"{section}.{name}": value for name, value in settings if value != getattr(usual, name)}


def corner_warnings(economy: Economy, solution: Solution, *, singly: bool = False) -> list[Message]:
    """Gives a sentence for each kind of corner, or with `singly` for each account."""
    if not solution.barrier:
        return []
    found, corners = [_AT_A_CORNER], economy.corners(solution)
    for kind, sentence in _CORNERS.items():
        names = list(dict.fromkeys(corner.account for corner in corners if corner.kind == kind))
        groups = [[name] for name in names] if singly else [names]
        found += [sentence(listing(group)) for group in groups if group]
    return found


def cautions(economy: Economy, solution: Solution) -> list[Message]:
    """Warns of equilibria that the equations allow, but that a reader should not take as they stand."""
    by_key = dict(zip(economy.keys, economy.values(solution).tolist(), strict=True))
    values = Values(by_key, lambda item: economy.given(item, solution))
    checks = [check for block in BLOCKS.values() for check in block.cautions]
    of_blocks = [warning for check in checks for warning in check(economy.context, values)]
    return [*corner_warnings(economy, solution), *of_blocks, *unusual_findings(economy, values)]
