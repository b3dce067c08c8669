"""Holds the values of a grid, and the ends of a draw, against the usual range of what they vary."""

from collections.abc import Iterator
from typing import Any

from cge.common import Message
from cge.model import A_YEARLY_RATE, PERFECT, Closure, elasticity_named, unusual_settings, usual_of
from cge.scenarios.running.experiment import Experiment
from cge.scenarios.running.ranges import unusual_goal, unusual_shock
from cge.scenarios.study.sweep import Axis
from cge.scenarios.sweep.dimensions import Dimension


def unusual_values(dimension: Dimension[Any], experiment: Experiment) -> list[Message]:
    """Warns of the first unusual value that a dimension takes, if it has one."""
    block = dimension.block
    values = block.values if isinstance(block, Axis) else (block.high, block.low)
    for value in values:
        for doubt in filter(None, _doubts(dimension, experiment, value)):
            return [Message("usual.in_sweep", "In {where}: {warning}", where=dimension.where, warning=doubt)]
    return []


def _doubts(dimension: Dimension[Any], experiment: Experiment, value: Any) -> Iterator[Message | None]:
    block, gdp = dimension.block, experiment.economy.base.gdp
    if block.kind == "closure":
        yield from unusual_settings(f"closure.{block.closure}", value, gdp, usual_of(Closure, block.closure))
        return
    places = dimension.scenarios[experiment.scenario.name]
    for i, central in enumerate(dimension.central(experiment)):
        size = value * central if block.relative else value
        if block.shock:
            yield unusual_shock(experiment, places[i], size)
        elif block.target:
            yield unusual_goal(experiment.scenario.target[places[i]], gdp, size)
        elif block.rate:
            yield A_YEARLY_RATE.doubt(dimension.accounts[i], size, gdp)
        elif central < PERFECT:
            yield elasticity_named(block.elasticity).usual.doubt(
                f"elasticities.{block.elasticity}", size, gdp
            )
