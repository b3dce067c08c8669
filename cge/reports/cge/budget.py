"""The fiscal table and the external table, in money and as shares of GDP."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from cge.model import Key
from cge.reports.cge.figures import Case, Figure, total
from cge.reports.cge.further import years_of
from cge.reports.cge.shapes import in_focus, nominal_note
from cge.reports.cge.view import View, decimals_for, sentences
from cge.reports.kit import Badge, Block, Cell, Column, Table

MOST_YEARS = 11  # what a page holds

_FISCAL = (
    *("government_revenue", "government_spending", "primary_balance", "budget_balance"),
    *("budget_financing", "public_debt"),
)
_EXTERNAL = ("current_account", "external_balance", "foreign_debt")


class Line(NamedTuple):
    label: str
    keys: list[Key]  # the results that it adds up

    def figure(self, case: Case) -> Figure:
        return total(case(*key) for key in self.keys)


def budget(view: View) -> list[Block]:
    return [*_tables(view, view.focus), *_by_year(view, view.focus, MOST_YEARS)]


def budget_sheets(view: View) -> list[Table]:
    """Each table for every scenario, one under another."""
    by_case = [[*_tables(view, case), *_by_year(view, case)] for case in view.cases]
    sheets = []
    for key, first in {table.key: table for tables in by_case for table in tables}.items():
        rows = [
            (case.label, *row)
            for case, tables in zip(view.cases, by_case, strict=True)
            for table in tables
            if table.key == key
            for row in table.rows
        ]
        unit = view("budget.of_gdp") if key == "fiscal_years" else view.level_caption("gdp")
        columns = [view("head.scenario"), *first.columns]
        sheets.append(replace(first, columns=columns, rows=rows, unit=unit, note=_note(view, key), frozen=2))
    return sheets


def _lines(view: View, cases: Sequence[Case], variables: Sequence[str]) -> Iterator[Line]:
    """Gives each result's total and then its parts, but for those that are always 0."""
    for variable in variables:
        keys = [(variable, *index) for index in cases[0].of(variable)]
        if keys and variable != "external_balance":
            yield Line(Badge(view.variable(variable)), keys)
        for key in keys:
            figures = [case(*key) for case in cases]
            if key[1] and any(abs(f.base) > 1e-9 * view.base.size or f.moves for f in figures):
                yield Line(view.index(key)[0], [key])


def _tables(view: View, case: Case) -> list[Table]:
    static = case.outcome.static()
    return [
        _table(view, case, key, lines, static if key == "fiscal" else None)
        for key, variables in (("fiscal", _FISCAL), ("external", _EXTERNAL))
        if (lines := list(_lines(view, [case], variables)))
    ]


def _table(view: View, case: Case, key: str, lines: list[Line], static: dict[Key, float] | None) -> Table:
    gdp, rows = case("gdp"), list[list[Cell]]()
    for line in lines:
        figure = line.figure(case)
        share = figure.over(gdp)
        rows.append([line.label, figure.base, figure.value, figure.change])
        if static is not None:
            unmoved = figure._replace(value=sum(static.get(k, math.nan) for k in line.keys))
            rows[-1].append(unmoved.change if unmoved.known else None)
        rows[-1] += [100 * share.base, 100 * share.value, share.points]
    places = decimals_for((line.figure(case).change for line in lines), 4, most=decimals_for([gdp.base], 7))
    heads = [
        *(Column(view(f"head.{name}"), places) for name in ("base", "after")),
        Column(view("head.change"), places, signed=True),
        *([] if static is None else [Column(view("budget.static"), places, signed=True)]),
        *(Column(view(f"budget.{name}_share"), 2) for name in ("base", "after")),
        Column(view("budget.points"), 2, signed=True),
    ]
    unit = in_focus(view, view.level_caption("gdp"))
    note = sentences(_note(view, key), nominal_note(view, ["gdp"]))
    return Table(view(f"budget.{key}"), ["", *heads], rows, unit=unit, note=note, key=key)


def _note(view: View, key: str) -> str:
    if key == "external":
        return view("budget.external_note")
    invests = any(case("government_spending", "investment").known for case in view.cases)
    return sentences(
        view("budget.static_note") if key == "fiscal" else "",
        "" if invests else view("budget.no_investment"),
        "" if view.focus("public_debt").known else view("budget.no_debt"),
    )


def _by_year(view: View, case: Case, most: int | None = None) -> list[Table]:
    """The fiscal table of a dynamic run, with years across. The baseline's balance and debt close it."""
    years = list(years_of(view, (*_FISCAL, "gdp")).get(case.name, {}).values())
    if most and years:
        years = years[:: -((len(years) - 1) // most + 1)][::-1]
    if not years or not (lines := list(_lines(view, years, _FISCAL))):
        return []
    rows: list[Sequence[Cell]] = [
        (line.label, *(100 * line.figure(year).over(year("gdp")).value for year in years)) for line in lines
    ]
    for name in ("budget_balance", "public_debt"):
        if case(name).known:
            label = view("aside", name=view.variable(name), value=view("budget.baseline"))
            rows.append((label, *(100 * year(name).over(year("gdp")).base for year in years)))
    heads = [Column(year.label, 2) for year in years]
    title, unit = view("budget.fiscal_years"), in_focus(view, view("budget.of_gdp"), case)
    return [Table(title, ["", *heads], rows, unit=unit, note=_note(view, "fiscal_years"), key="fiscal_years")]
