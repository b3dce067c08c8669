"""The report's sections on why results come about, and on what a tax costs and raises."""

import math
from collections.abc import Iterable, Mapping, Sequence

from cge.reports.cge.figures import Case
from cge.reports.cge.further import (
    Row,
    figure,
    for_scenarios,
    grouped,
    head,
    key_in,
    main_keys,
    rows_of,
    section,
    short_name,
)
from cge.reports.cge.further_sheets import shock_label
from cge.reports.cge.shapes import MOST_BARS, MOST_COLUMNS, biggest, in_focus, nominal_note
from cge.reports.cge.view import View, decimals_for, sentences
from cge.reports.kit import Block, Cell, Column, Lines, Panel, Section, Series, Stacks, Table
from cge.scenarios import distinct, shock_names

MOST_PARTS = 10
_COSTS = ("marginal_cost", "at_base", "revenue_yield", "lost_consumption", "lost_saving", "portfolio_loss")
_CURVES = {
    "revenue": ("static_revenue", "revenue", "total_revenue"),
    "welfare": ("equivalent_variation", "real_disposable_income"),
}

# By the label of a result, each part's contribution to its percentage change.
Parts = dict[str, dict[str, float]]


def analysis_sections(view: View) -> list[Section]:
    return [
        *section(view, "subtotals", for_scenarios(view, rows_of(view, "subtotals"), _subtotals)),
        *section(view, "sources", for_scenarios(view, rows_of(view, "sources"), _sources)),
        *section(view, "marginal_cost", _marginal_cost(view)),
        *section(view, "revenue_curve", _revenue_curves(view)),
    ]


def _subtotals(view: View, case: Case, rows: list[Row]) -> list[Block]:
    rows = [row for row in rows if row["contribution_pct"] is not None]
    keys = main_keys(map(key_in, rows))
    shocks = {name: shock_label(view, case, name) for name in grouped(rows, "shock")}
    main = _parts((short_name(view, key_in(r)), shocks[r["shock"]], r) for r in rows if key_in(r) in keys)
    title = view("further.parts_of", variable=view("further.main"))
    note = nominal_note(view, (key[0] for key in keys), [case])
    blocks = _decomposed(view, case, "subtotals", title, main, note)
    output = _parts(
        (view.label(r["account"]), shocks[r["shock"]], r) for r in rows if r["variable"] == "output"
    )
    title = view("further.parts_of", variable=view.variable("output"))
    return [*blocks, *_decomposed(view, case, "subtotals_output", title, output)[:1]]


def _sources(view: View, case: Case, rows: list[Row]) -> list[Block]:
    def source(row: Row) -> str:
        name = view.word(row["source"], "source", "variable")
        is_factor = row["source"] in ("factor_price", "factor_income") and len(view.base.factors) <= 4
        return view("pair", name=name, value=view.label(row["of"])) if is_factor and row["of"] else name

    blocks = []
    for variable in ("real_disposable_income", "price"):
        own = [row for row in rows if row["variable"] == variable and row["contribution_pct"] is not None]
        parts = _parts((view.label(row["account"]), source(row), row) for row in own)
        title = view("further.sources_of", variable=view.variable(variable))
        note = nominal_note(view, [variable], [case])
        blocks += _decomposed(view, case, f"sources_{variable}", title, parts, note)
    return blocks


def _parts(rows: Iterable[tuple[str, str, Row]]) -> Parts:
    parts: Parts = {}
    for result, part, row in rows:
        own = parts.setdefault(result, {})
        own[part] = own.get(part, 0.0) + row["contribution_pct"]
    return parts


def _decomposed(view: View, case: Case, key: str, title: str, parts: Parts, note: str = "") -> list[Block]:
    """Shows each result's parts as a chart, and as a table that adds them up."""
    places = decimals_for((part for own in parts.values() for part in own.values()), 4, least=2, most=6)
    if not any(round(part, places) for own in parts.values() for part in own.values()):
        return []
    unit = in_focus(view, view("further.parts_unit"), case)

    def movers(most: int) -> tuple[list[str], dict[str, list[float]], str]:
        results, cut = biggest(view, list(parts), lambda result: sum(parts[result].values()), most)
        return (
            results,
            _largest_parts(view, {result: parts[result] for result in results}),
            sentences(cut, note),
        )

    results, series, remark = movers(MOST_BARS)
    drawn = [Series(name, values) for name, values in series.items()]
    chart = Stacks(title, results, drawn, unit=unit, note=remark, decimals=places - 1, key=key)
    results, series, remark = movers(MOST_COLUMNS)
    heads = [Column(""), *(Column(result, places, signed=True) for result in results)]
    series[view("total")] = [math.fsum(parts[result].values()) for result in results]
    rows: list[Sequence[Cell]] = [(name, *values) for name, values in series.items()]
    return [chart, Table(title, heads, rows, unit=unit, note=remark, totals=1, key=f"{key}_table")]


def _largest_parts(view: View, parts: Mapping[str, Mapping[str, float]]) -> dict[str, list[float]]:
    """Each part's contributions to the results. Beyond a few, the smallest are added together."""
    names = dict.fromkeys(name for own in parts.values() for name in own)
    series = {name: [own.get(name, 0.0) for own in parts.values()] for name in names}
    if len(series) > MOST_PARTS:
        small = sorted(series, key=lambda name: -max(map(abs, series[name])))[MOST_PARTS - 1 :]
        series[view("others")] = [*map(sum, zip(*(series.pop(name) for name in small), strict=True))]
    return series


def _marginal_cost(view: View) -> list[Block]:
    rows = rows_of(view, "marginal_cost")
    heads = [Column(head(view, name), 3) for name in ("scenario", "shock", *_COSTS)]
    cases = [view.named[row["scenario"]] for row in rows]
    cells: list[Sequence[Cell]] = [
        (case.label, shock_label(view, case, row["shock"]), *(figure(row[name]) for name in _COSTS))
        for case, row in zip(cases, rows, strict=True)
    ]
    notes = [
        view("pair", name=str(own[0]), value=view.say.worded(row["note"]))
        for own, row in zip(cells, rows, strict=True)
        if row["note"]
    ]
    unit, note = view("further.cost_unit"), sentences(view("further.cost_note"), *notes)
    return (
        [Table(view("further.marginal_cost"), heads, cells, unit=unit, note=note, key="marginal_cost")]
        if rows
        else []
    )


def _revenue_curves(view: View) -> list[Block]:
    curves = grouped(rows_of(view, "revenue_curve"), "scenario", "shock")
    return [
        block
        for (name, shock), rows in curves.items()
        for block in _curve(view, view.named[name], shock, rows)
    ]


def _curve(view: View, case: Case, shock: str, rows: list[Row]) -> list[Block]:
    operation = case.scenario.shock[distinct(shock_names(case.scenario)).index(shock)].operation
    x = [row["amount"] * (1 if operation == "multiply" else 100) for row in rows]
    series = {
        n: Series(head(view, n), [figure(row[n]) for row in rows])
        for group in _CURVES.values()
        for n in group
    }
    panels = [Panel(view(f"further.{name}"), [series[n] for n in group]) for name, group in _CURVES.items()]
    title, x_label = (
        view("further.curve_of", shock=shock_label(view, case, shock)),
        view(f"further.{operation}"),
    )
    unit = in_focus(
        view, view("further.curve_unit" if view.year is None else "projection.change", unit=view.money), case
    )

    remarks: dict[str, list[str]] = {}
    for size, row in zip(x, rows, strict=True):
        peak = row["peak"] and view("further.peak", name=head(view, row["peak"])) + "."
        for remark in filter(None, [peak, view.say.worded(row["note"] or "")]):
            remarks.setdefault(remark, []).append(view.say.number(size))
    note = sentences(
        *(
            view("further.at", sizes=view.some(sizes), remark=text)
            for text, sizes in list(remarks.items())[:4]
        )
    )
    places = decimals_for((value for one in series.values() for value in one.values), 4)
    heads = [Column(x_label), *(Column(one.name, places, signed=True) for one in series.values())]
    cells = list(zip(x, *(one.values for one in series.values()), strict=True))
    return [
        Lines(
            title, x, panels, unit=unit, note=note, x_label=x_label, markers=len(x) < 30, key="revenue_curve"
        ),
        Table(title, heads, cells, unit=unit, note=note, key="revenue_curve_table"),
    ]
