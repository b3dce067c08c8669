"""Reads the paths of a dynamic study: lists, tables by year, and columns of a spreadsheet."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from statistics import fmean
from typing import Any

from cge.common import InputError, Message, located
from cge.files import DIGITS, cell_text, read_records
from cge.model import PARAMETERS, VARIABLES
from cge.scenarios.study.yearly import Yearly

# A Solar Hijri year begins in March of the Gregorian year that is this much later.
HIJRI_LAG = 621
_HIJRI, _GREGORIAN = range(1300, 1600), range(1900, 2300)
_YEAR_HEADINGS = {"year": ("سال", "سال مالی", "fiscal year", "date")}

# The ends are outside. Beyond them, a rate was surely typed in per cent, or as an index.
_GROWTH = (-0.5, 0.5)
_RATES = {
    **dict.fromkeys(("gdp_growth", "population_growth", "labour_growth", "productivity_growth"), _GROWTH),
    "depreciation": (-1e-300, 1.0),
    "inflation": (-0.5, 2.0),
}
_BY_ACCOUNT = ("labour_growth", "depreciation")
_ANY = (-math.inf, math.inf)


class PathReader:
    """Gives a study's content with each path as a `Yearly`. `files` are the spreadsheets that it has read."""

    def __init__(self, content: Mapping[str, Any], find: Callable[[str], Path]) -> None:
        self.content, self.files, self._find = dict(content), list[Path](), find
        dynamics = content.get("dynamics")
        if not isinstance(dynamics, Mapping):
            return
        first, count = dynamics.get("first_year", 1), dynamics.get("years")
        if type(first) is type(count) is int and 0 < count <= 200:  # else the schema says what is wrong
            self._years = range(first, first + count)
            self.content["dynamics"] = self._baseline(dynamics)
            self.content |= _each(content, "scenario", self._scenario)

    def _baseline(self, dynamics: Mapping[str, Any]) -> dict[str, Any]:
        found = dict(dynamics)
        for key in (key for key in _RATES if key in dynamics):
            with located(f"dynamics.{key}"):
                found[key] = self._rate(dynamics[key], _RATES[key], key in _BY_ACCOUNT)
        with located("dynamics"):
            return found | self._changes(dynamics, self._years, self._years[1:])

    def _rate(self, given: Any, limits: tuple[float, float], may_be_by_account: bool) -> Any:
        if may_be_by_account and isinstance(given, Mapping) and not self._is_one_path(given):
            return {name: self._rate(each, limits, False) for name, each in given.items()}
        return self._path(given, self._years[1:], limits, fmean)

    def _is_one_path(self, table: Mapping[Any, Any]) -> bool:
        """Tells years from accounts, whose names may be numbers too."""
        years = {self._in_our_calendar(_year(key)) for key in table}
        is_dated = None not in years and self._years[0] > 1 and bool(years & {*self._years})
        return is_dated or isinstance(table.get("file"), str | Path)

    def _scenario(self, scenario: Mapping[str, Any], number: int) -> dict[str, Any]:
        years = _span(scenario, self._years)
        with located(Message("place.scenario", 'scenario "{name}"', name=str(scenario.get("name", number)))):
            return {**scenario, **self._changes(scenario, years, years)}

    def _changes(self, holder: Mapping[str, Any], of_shocks: range, of_targets: range) -> dict[str, Any]:
        def shock(given: Mapping[str, Any], number: int) -> dict[str, Any]:
            parameter, years = PARAMETERS.get(str(given.get("parameter"))), _span(given, of_shocks)
            limits = (-1.5, 1.0) if parameter and parameter.unit == "rate" else _ANY
            level = 1.0 if parameter and parameter.unit in ("index", "price") else 0.0
            keys = {"set": (limits, level), "add": (limits, 0.0), "multiply": (_ANY, 1.0)}
            with located(Message("place.shock", "shock {number}", number=number)):
                return self._with_paths(given, years, keys)

        def target(given: Mapping[str, Any], number: int) -> dict[str, Any]:
            result = VARIABLES.get(str(given.get("variable")))
            limits = (-1.0, 5.0 if result.name == "debt_to_gdp" else 1.0) if result else _ANY
            keys = dict.fromkeys(
                ("value", "change"), (limits if result and result.unit == "rate" else _ANY, 0.0)
            )
            with located(Message("place.target", "target {number}", number=number)):
                return self._with_paths(given, _span(given, of_targets), keys | {"change_pct": (_ANY, 0.0)})

        return _each(holder, "shock", shock) | _each(holder, "target", target)

    def _with_paths(
        self, given: Mapping[str, Any], years: range, keys: dict[str, tuple[tuple[float, float], float]]
    ) -> dict[str, Any]:
        found = dict(given)
        for key, (limits, neutral) in keys.items():
            if key in given:
                with located(key):
                    found[key] = self._path(given[key], years, limits, _furthest_from(neutral))
        return found

    def _path(
        self, given: Any, years: range, limits: tuple[float, float], typical: Callable[[list[float]], float]
    ) -> Any:
        if hasattr(given, "to_dict"):  # a pandas Series, by year
            given = given.to_dict()
        if not isinstance(given, list | tuple | Mapping):
            return given
        if not years:
            return 0.0
        if not isinstance(given, Mapping):
            values = _listed(given, years)
        else:
            values = self._dated(self._column(given) if "file" in given else given.items(), years)
        path = {year: _checked(values[year], year, limits) for year in years}
        return Yearly.of(path, typical(list(path.values())))

    def _dated(self, pairs: Iterable[tuple[Any, Any]], years: range) -> dict[int, Any]:
        values: dict[int, Any] = {}
        for label, value in pairs:
            if (year := self._in_our_calendar(_year(label))) is None:
                fault = Message(
                    "path.no_year",
                    '"{label}" is not a year. Give a list, a table by year, or a `file` and its `column`.',
                    label=str(label),
                )
                raise InputError(fault)
            if year in years and year in values:
                raise InputError(Message("path.twice", "{year} is given twice. Keep one.", year=year))
            values[year] = value
        for year in years:
            if (value := values.get(year)) is None or value != value:
                raise InputError(
                    Message(
                        "path.missing_year",
                        "there is no value for {year}, and the path needs every year from {first} to {last}. "
                        "Add it, or correct `first_year`, `years`, `start` or `end`.",
                        year=year,
                        first=years[0],
                        last=years[-1],
                    )
                )
        return values

    def _in_our_calendar(self, year: int | None) -> int | None:
        if year is None:
            return None
        if year in _HIJRI and self._years[0] in _GREGORIAN:
            return year + HIJRI_LAG
        return year - HIJRI_LAG if year in _GREGORIAN and self._years[0] in _HIJRI else year

    def _column(self, given: Mapping[str, Any]) -> list[tuple[str, float | None]]:
        file, column, sheet = given["file"], cell_text(given.get("column", "")), given.get("sheet")
        is_known = given.keys() <= {"file", "column", "sheet", "percent"}
        if not (
            isinstance(file, str | Path) and column and is_known and given.get("percent") in (None, 0, 1)
        ):
            raise InputError(
                Message(
                    "path.column",
                    'write a column as {{ file = "forecast.xlsx", column = "growth" }}. It may also have a '
                    "`sheet`, and percent = true.",
                )
            )
        self.files.append(path := self._find(str(file)))
        sheet = None if sheet is None else str(sheet)
        records = read_records(path, sheet=sheet, columns=["year", column], aliases=_YEAR_HEADINGS)
        found = []
        for record in records:  # A row without a year is a unit, a source or a note.
            if self._in_our_calendar(_year(record["year"])) in self._years:
                value = record.number(column)
                is_in_percent = given.get("percent") and not re.search("[%٪]", record[column])
                found.append((record["year"], value / 100 if value and is_in_percent else value))
        return found


def _each(
    holder: Mapping[str, Any], key: str, read: Callable[[Mapping[str, Any], int], Any]
) -> dict[str, Any]:
    if not isinstance(items := holder.get(key), list | tuple):
        return {}
    return {key: [read(item, i) if isinstance(item, Mapping) else item for i, item in enumerate(items, 1)]}


def _span(given: Mapping[str, Any], years: range) -> range:
    """Gives the years in which a change is in force. Dates outside the run are refused later."""
    start, end = given.get("start"), given.get("end")
    return range(start if type(start) is int else years.start, end + 1 if type(end) is int else years.stop)


def _year(label: Any) -> int | None:
    """Reads 2025, "2025/26", "FY2025", "2026f" or "۱۴۰۴". A year that spans two takes the first."""
    found = re.fullmatch(r"\D{0,4}(\d{1,4})(?:\.0|\s*[-–/]\s*\d{2,4})?\D{0,12}", str(label).translate(DIGITS))
    return int(found[1]) if found else None


def _furthest_from(neutral: float) -> Callable[[list[float]], float]:
    return lambda values: max(values, key=lambda value: abs(value - neutral))


def _listed(values: list[Any] | tuple[Any, ...], years: range) -> dict[int, Any]:
    if len(values) == len(years):
        return dict(zip(years, values, strict=True))
    if len(values) < len(years):
        advice = Message("path.add", "Add the values from {year} on.", year=years[len(values)])
    else:
        advice = Message(
            "path.remove", "Remove any before {first} or after {last}.", first=years[0], last=years[-1]
        )
    raise InputError(
        Message(
            "path.length",
            "the list has {count} values, but needs {needed}: one for each year from {first} to {last}. "
            "{advice}",
            count=len(values),
            needed=len(years),
            first=years[0],
            last=years[-1],
            advice=advice,
        )
    )


def _checked(value: Any, year: int, limits: tuple[float, float]) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
        fault = Message(
            "path.not_a_number",
            'the value for {year} is "{value}". Write a finite number, without quotes.',
            year=year,
            value=str(value),
        )
        raise InputError(fault)
    if limits[0] < value < limits[1]:
        return float(value)
    if not limits[0] < value / 100 < limits[1]:
        fault = Message(
            "path.out_of_range",
            "the value for {year} is {value:g}, but it must be a fraction between {low:g} and {high:g}.",
            year=year,
            value=value,
            low=round(limits[0], 9) + 0.0,
            high=limits[1],
        )
        raise InputError(fault)
    raise InputError(
        Message(
            "path.in_percent",
            "the value for {year} is {value:g}, which would be {value:,.0%}. Rates are fractions: for "
            "{value:g}%, write {fraction:g}. For a file's column in per cent, add percent = true.",
            year=year,
            value=value,
            fraction=value / 100,
        )
    )
