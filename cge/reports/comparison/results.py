"""Finds the figures in which two runs differ."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from cge.model import AMOUNTS, Key
from cge.reports.cge import Case, Figure, Measure, measure_of, unit_of
from cge.reports.comparison.figures import Row, Table, loosely

Levels = Mapping[Key, Sequence[float]]  # each result's base and value

# A result counts as at least this large, so that what is 0 but for noise does not differ.
LEAST_SHARE_OF_GDP, LEAST_RATE, LEAST_INDEX = 1e-3, 0.01, 1e-3


class Result(NamedTuple):
    """A result in both runs. `first` and `second` are its changes, in the unit of `measure`."""

    scenario: str
    variable: str
    account: str
    by: str
    measure: Measure
    first: float
    second: float
    difference: float
    base_first: float
    base_second: float
    value_first: float
    value_second: float
    differs: bool


class Cell(NamedTuple):
    """A figure of a further table that differs."""

    table: str
    row: str
    column: str
    first: float
    second: float
    difference: float


class _StoredCase(Case):
    """Stored results, as far as the headlines need them."""

    def __init__(self, levels: Levels) -> None:
        self.figures = {}
        for (variable, account, by), (base, value) in levels.items():
            self.figures.setdefault(variable, {})[account, by] = Figure(base, value, abs(base))


def headline_levels(levels: Levels) -> dict[str, Sequence[float]]:
    return {name: figure[:2] for name, figure in _StoredCase(levels).headlines.items() if figure.known}


def headlines(
    scenario: str,
    first: Mapping[str, Sequence[float]],
    second: Mapping[str, Sequence[float]],
    tolerance: float,
) -> Iterator[Result]:
    gdp = abs(first.get("gdp", [0.0])[0])
    for name in (name for name in first if name in second and any((*first[name], *second[name]))):
        pair = first[name], second[name]
        is_amount = name == "interest_tax" or not (pair[0][0] and pair[1][0])
        least = LEAST_INDEX if name == "exchange_rate" else LEAST_SHARE_OF_GDP * gdp
        yield _result((scenario, name, "", ""), "amount" if is_amount else "percent", pair, least, tolerance)


def results(scenario: str, first: Levels, second: Levels, tolerance: float) -> Iterator[tuple[float, Result]]:
    """Gives each result that differs, after the weight by which it is ranked.

    That is the gap between the two changes, in points. An amount's counts as a share of GDP.
    """
    gdp = abs(first.get(("real_gdp", "", ""), [0.0])[0])
    for key in (key for key in first if key in second and first[key] != second[key]):
        pair, unit = (first[key], second[key]), unit_of(key[0])
        least = LEAST_SHARE_OF_GDP * gdp if unit in AMOUNTS else LEAST_RATE if unit == "rate" else LEAST_INDEX
        measure = measure_of(key[0], (Figure(base, value, 0.0) for base, value in pair))
        if (result := _result((scenario, *key), measure, pair, least, tolerance)).differs:
            scale = 100 / (gdp if unit in AMOUNTS and gdp else max(*map(abs, pair[0]), 1.0))
            yield abs(result.difference) * (scale if measure == "amount" else 1.0), result


def _result(
    names: tuple[str, str, str, str],
    measure: Measure,
    pair: Sequence[Sequence[float]],
    least: float,
    tolerance: float,
) -> Result:
    (base_1, value_1), (base_2, value_2) = pair
    size = max(least, *map(abs, (base_1, value_1, base_2, value_2)))
    differs = max(abs(base_2 - base_1), abs(value_2 - value_1)) > tolerance * size
    first, second = (Figure(base, value, size).measured(measure) for base, value in pair)
    # Where only the bases differ, the changes are equal but for rounding error.
    gap = second - first if differs and not math.isclose(first, second, rel_tol=1e-9) else 0.0
    return Result(*names, measure, first, second, gap, base_1, base_2, value_1, value_2, differs)


def cells(name: str, columns: Sequence[str], first: Table, second: Table, tolerance: float) -> list[Cell]:
    """Gives a further table's figures that differ, with the largest for their size first."""
    found = []
    for row in (row for row in first if row in second):
        for column, ours, theirs in zip(columns, first[row], second[row], strict=True):
            gap = abs(theirs - ours) / max(abs(ours), abs(theirs), 1.0)
            if gap > tolerance or math.isnan(ours) != math.isnan(theirs):
                cell = Cell(name, " / ".join(filter(None, row)), column, ours, theirs, theirs - ours)
                found.append((math.inf if math.isnan(gap) else gap, cell))
    return [cell for _, cell in sorted(found, key=lambda each: -each[0])]


def aligned(first: Table, second: Table) -> Table:
    """Gives the second table under the first's names, where they differ only as a spreadsheet saves them."""

    def loose(row: Row) -> Row:
        return row[0], *map(loosely, filter(None, " / ".join(row[1:]).split(" / ")))

    alike = {loose(row): row for row in first if row not in second}
    return {row if row in first or not alike else alike.get(loose(row), row): x for row, x in second.items()}
