"""Sums a scenario up over its years: present values, and cumulative multipliers."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from cge.common import Array
from cge.model import PARAMETERS, VARIABLES, Key
from cge.scenarios.dynamics.course import Course, figures_of_baseline
from cge.scenarios.dynamics.year import SolvedYear

COLUMNS = {
    "present_values": ("scenario", "variable", "account", "discount_rate", "base", "value", "change"),
    "multipliers": ("scenario", "year", "discount_rate", "fiscal_impulse", "gdp_change", "multiplier"),
}
# A reform whose net cost is below this share of what it moves is revenue-neutral, and has no multiplier.
LEAST_IMPULSE = 0.2

_SUMMED = ("real_gdp", "real_tax_revenue", "primary_balance", "budget_balance", "equivalent_variation")
_OUTLAYS = ("government_consumption", "public_investment")

Path = Sequence[tuple[SolvedYear, SolvedYear]]


def _discounts(course: Course, path: Path) -> Array:
    return (1 + course.settings.discount_rate) ** -np.arange(len(path), dtype=float)


def present_values(course: Course, path: Path) -> Iterator[tuple[Any, ...]]:
    """Discounts real amounts to the first year. Nothing is counted beyond the last."""
    economy = course.experiment.economy
    keys = [key for name in _SUMMED for key in economy.keys if key[0] == name]
    is_nominal = np.array([VARIABLES[key[0]].unit == "money" for key in keys])
    before = np.vstack([figures_of_baseline(y, keys) / y.result("cpi") ** is_nominal for y, _ in path])
    after = np.vstack([y.results(keys) / y.result("cpi") ** is_nominal for _, y in path])
    name, rate, discounts = (
        course.experiment.scenario.name,
        course.settings.discount_rate,
        _discounts(course, path),
    )
    for key, base, value in zip(
        keys, (discounts @ before).tolist(), (discounts @ after).tolist(), strict=True
    ):
        change = value - base if abs(value - base) > 1e-8 * economy.base.size else 0.0
        yield name, key[0], key[1], rate, base, value, change


def multipliers(
    course: Course, path: Path, static: Callable[[int], dict[Key, float]]
) -> Iterator[tuple[Any, ...]]:
    """Gives the change in real GDP so far, over the static estimate of the real primary deficit so far."""
    scenario, base = course.experiment.scenario, course.experiment.economy.base
    moved = [change.parameter for change in (*scenario.shock, *scenario.target)]
    if not base.government or not any(
        PARAMETERS[name].can_balance_budget or name in _OUTLAYS for name in moved
    ):
        return
    sums = np.zeros(3)
    for age, ((usual, own), discount) in enumerate(zip(path, _discounts(course, path), strict=True)):
        estimate, cpi = static(age), usual.result("cpi")[0]
        changes = dict(zip(estimate, ([*estimate.values()] - usual.results(estimate)[0]) / cpi, strict=True))
        gross = sum(abs(change) for key, change in changes.items() if key[1])
        gain = (own.result("real_gdp") - usual.result("real_gdp"))[0]
        sums += discount * np.array([-changes["primary_balance", "", ""], gain, gross])
        impulse, gdp, gross = sums.tolist()
        if gross > 1e-8 * base.size:
            ratio = gdp / impulse if abs(impulse) > LEAST_IMPULSE * gross else None
            yield scenario.name, own.year, course.settings.discount_rate, impulse, gdp, ratio
