"""Finds debt that explodes and assets that run out, and says so with the year."""

from collections.abc import Sequence

import numpy as np

from cge.common import Array, Message, listing
from cge.model import Economy, Key
from cge.scenarios.dynamics.year import SolvedYear

# How far debt must have risen, ever faster, as a share of GDP: to explain a failure, and to warn without one.
EXPLAINS_A_FAILURE, ALARMING = 0.1, 0.3
# A stock that falls this many times as much as last year, and is then gone, is taken to have run out.
LAST_FALLS = 2
LEAST_CHANGE = 1e-4  # in the budget balance, as a share of GDP

_DEBT = ("debt_to_gdp", "", "")


def causes(years: Sequence[SolvedYear]) -> list[Message]:
    """Says what the years so far show of why the next has no equilibrium."""
    return [*_exploding(years, EXPLAINS_A_FAILURE), *_running_out(years)] if years else []


def warnings(years: Sequence[SolvedYear]) -> list[Message]:
    found = _exploding(years, ALARMING)
    if _DEBT in years[0].economy.place and (repaid := np.flatnonzero(_series(years, [_DEBT]) < -1e-9)).size:
        found.append(
            Message(
                "limits.repaid",
                "Public debt is paid off in {year}. From then on it is negative: an asset that earns "
                "its rate.",
                year=years[repaid[0]].year,
            )
        )
    return found


def _series(years: Sequence[SolvedYear], keys: list[Key]) -> Array:
    return np.vstack([year.results(keys) for year in years])


def _exploding(years: Sequence[SolvedYear], least: float) -> list[Message]:
    if _DEBT not in years[0].economy.place:
        return []
    ratio = _series(years, [_DEBT])[:, 0]
    rises, since = np.diff(ratio), len(ratio) - 1
    while since and rises[since - 1] > 0 and (since == len(rises) or rises[since - 1] < rises[since] - 1e-9):
        since -= 1
    if len(rises) - since < 2 or ratio[-1] - ratio[since] < least:
        return []
    return [
        Message(
            "limits.explodes",
            "Public debt explodes: from {before:.0%} of GDP in {since}, it rises faster every year, to "
            "{after:.0%} in {year}. Narrow the deficit, or add a target for debt_to_gdp with a `speed`.",
            before=float(ratio[since]),
            since=years[since].year,
            after=float(ratio[-1]),
            year=years[-1].year,
        )
    ]


def _running_out(years: Sequence[SolvedYear]) -> list[Message]:
    economy, year = years[0].economy, years[-1].year + 1
    keys = [key for key in economy.keys if key[0] in ("holdings", "total_investment")]
    # Each in real terms, and the opening stock stands for the year before the first.
    real = _series(years, keys) / [
        [y.result("cpi")[0] if key[0] == "holdings" else 1.0 for key in keys] for y in years
    ]
    opening = dict(zip(economy.base.holdings, years[0].stocks.holdings[0].tolist(), strict=True))
    before = real[-2] if len(years) > 1 else np.array([opening.get(key[1:], 0.0) for key in keys])
    is_gone = (real[-1] > 0) & (real[-1] < LAST_FALLS * (before - real[-1]))
    ending = [key for key, gone in zip(keys, is_gone, strict=True) if gone]
    held: dict[str, list[str]] = {}
    for _, instrument, holder in ending:
        held.setdefault(holder, []).append(instrument)
    return [
        Message(
            "limits.runs_out",
            'An asset runs out in {year}: what "{holder}" holds of {names}.',
            year=year,
            holder=holder,
            names=listing(names),
        )
        if holder
        else Message("limits.no_saving", "Saving runs out in {year}: none is left for investment.", year=year)
        for holder, names in held.items()
    ]


def advice(economy: Economy) -> list[Message]:
    if economy.context.external != "foreign_saving" or economy.base.world not in economy.base.investors:
        return []
    return [
        Message(
            "dynamics.foreign_saving",
            "With foreign saving fixed year after year, the world can run out of claims on the country. Try "
            'external = "capital_flows" under [closure].',
        )
    ]


def debt_left_out(baseline: Sequence[SolvedYear], scenario: Sequence[SolvedYear]) -> list[Message]:
    """Warns where the deficit changes, and no stock records it."""
    base = scenario[0].economy.base
    if not base.government or _DEBT in scenario[0].economy.place or base.instruments:
        return []
    for usual, own in zip(baseline, scenario, strict=True):
        before, after = (year.result("budget_balance") / year.result("cpi") for year in (usual, own))
        if abs(after - before) > LEAST_CHANGE * abs(usual.result("real_gdp")):
            return [
                Message(
                    "limits.no_debt",
                    "The deficit changes from {year}, but piles up no debt and no interest. Add [debt], with "
                    "its `stock` and `rate`.",
                    year=own.year,
                )
            ]
    return []
