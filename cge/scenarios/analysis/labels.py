"""Names for a scenario's shocks and targets in tables."""

from cge.common import listing
from cge.model import TAXES
from cge.scenarios.study.schema import Scenario, Selection


def is_tax(chosen: Selection) -> bool:
    return chosen.parameter in TAXES


def describe(chosen: Selection) -> str:
    accounts = f": {listing(chosen.accounts, 3)}" if chosen.accounts else ""
    return chosen.parameter + accounts + (f" by {listing(chosen.by, 3)}" if chosen.by else "")


def shock_names(scenario: Scenario) -> list[str]:
    return [shock.label or describe(shock) for shock in scenario.shock]


def goal_names(scenario: Scenario) -> list[str]:
    """Names for the targets' goals, which subtotals show beside the shocks."""
    return ["target: " + " ".join([target.variable, *(target.of or ())]) for target in scenario.target]


def distinct(names: list[str]) -> list[str]:
    """Tells names that repeat apart, by their number in the list."""
    return [f"{name} ({i})" if names.count(name) > 1 else name for i, name in enumerate(names, start=1)]
