"""The report's section on a sweep's random draws: intervals, what drives them, and what failed."""

from cge.model import Key
from cge.reports.cge.figures import APPRECIABLE, Case, Measure, unit_of
from cge.reports.cge.further import (
    MAIN,
    Row,
    figure,
    for_scenarios,
    grouped,
    head,
    key_in,
    main_keys,
    rows_of,
    section,
    setting,
    short_name,
)
from cge.reports.cge.further_sheets import as_table
from cge.reports.cge.projection import fans
from cge.reports.cge.shapes import in_focus, largest, swept_note
from cge.reports.cge.view import View, decimals_for, sentences
from cge.reports.kit import Bars, Block, Column, Details, Section, Series, Table
from cge.scenarios import Sweep

MOST_SETTINGS, MOST_FAILURES = 6, 10
_BY_ACCOUNT = ("utility", "instrument_stock", "investment", "output", "price")


def sensitivity(view: View) -> list[Section]:
    rows = [row for row in rows_of(view, "intervals") if row["draws"]]
    keys = main_keys(map(key_in, rows))
    main = [row for row in rows if key_in(row) in keys]
    blocks: list[Block] = [_table(view, main)] if main else []
    blocks += fans(view)
    if len(grouped(main, "scenario")) > 1:
        for key in keys:
            own = [row for row in main if key_in(row) == key]
            labels = [view.named[row["scenario"]].label for row in own]
            blocks += _whiskers(view, short_name(view, key), labels, own, None)
    blocks += for_scenarios(view, rows, _by_account)
    blocks += for_scenarios(view, rows_of(view, "importance"), _importance)
    if rows_of(view, "ranges"):
        blocks.append(Details(view("further.ranges"), [as_table(view, "ranges")]))
    if rows_of(view, "failures"):
        blocks.append(as_table(view, "failures", MOST_FAILURES, columns=3))
    return section(view, "intervals", blocks)


def robustness(view: View, case: Case) -> str:
    """The finding that says how far the others can be trusted."""
    rows = {
        key_in(row): row
        for row in rows_of(view, "intervals", MAIN)
        if row["scenario"] == case.name and row["draws"]
    }
    main = {key: rows[key] for key in main_keys(rows) if rows[key]["low"] or rows[key]["high"]}
    if case("cpi").moves:  # the findings give prices in real terms, but their intervals are nominal
        main = {key: row for key, row in main.items() if unit_of(key[0]) != "price"}
    if not main:
        return ""
    spans = [_span(view, key, row) for key, row in main.items()]
    doubtful = [short_name(view, key) for key, row in main.items() if _is_doubtful(row)]
    draws, listed = next(iter(main.values()))["draws"], view("semicolon").join(spans)
    return sentences(
        view("further.interval_finding", draws=draws, width=interval_width(view), intervals=listed),
        view("further.sign_finding", names=view.say.join(doubtful)) if doubtful else "",
    )


def _span(view: View, key: Key, row: Row) -> str:
    name, measure = short_name(view, key), measure_in(row)
    if _is_slight(row):
        return view("further.interval_slight", variable=name)
    ends = {
        end: view(f"unit.{measure}", value=view.rounded(row[end], measure, signed=True), unit=view.money)
        for end in ("low", "high")
    }
    return view("further.interval_item", variable=name, **ends)


def _is_slight(row: Row) -> bool:
    return measure_in(row) == "percent" and max(abs(row["low"]), abs(row["high"])) < APPRECIABLE


def _is_doubtful(row: Row) -> bool:
    return row["low"] < 0 < row["high"] and not _is_slight(row)


def measure_in(row: Row) -> Measure:
    return "percent" if row["measure"] == "change_pct" else "amount"


def interval_width(view: View) -> str:
    sweep = view.run.study.sweep
    return view("unit.percent", value=100 * (sweep or Sweep()).interval)


def _assumed(view: View) -> str:
    return view("further.assumed") if any(row["source"] for row in rows_of(view, "ranges")) else ""


def _note(view: View, rows: list[Row]) -> str:
    return sentences(view("further.interval_note"), _assumed(view), _nominal(view, rows))


def _nominal(view: View, rows: list[Row]) -> str:
    cases = [view.named[row["scenario"]] for row in rows]
    return swept_note(view, (row["variable"] for row in rows), cases)


def _table(view: View, rows: list[Row]) -> Table:
    names = ("central", "low", "high")
    places = decimals_for(
        (row[name] for row in rows if measure_in(row) == "percent" for name in names), 4, least=2
    )
    heads = [
        *(Column(view(f"head.{name}")) for name in ("scenario", "variable")),
        *(Column(head(view, name), places, signed=True) for name in names),
        Column(head(view, "same_sign"), 3),
        Column(head(view, "draws")),
    ]
    cells = [
        (
            view.named[row["scenario"]].label,
            view(
                "aside",
                name=short_name(view, key_in(row)),
                value=view.change_unit(measure_in(row), row["variable"]),
            ),
            *(row[name] for name in (*names, "same_sign", "draws")),
        )
        for row in rows
    ]
    unit = view("further.interval_unit", width=interval_width(view))
    return Table(
        view("further.interval_table"), heads, cells, unit=unit, note=_note(view, rows), key="intervals"
    )


def _whiskers(view: View, name: str, labels: list[str], rows: list[Row], case: Case | None) -> list[Block]:
    central, low, high = ([figure(row[column]) for row in rows] for column in ("central", "low", "high"))
    if not any([*central, *low, *high]) or len({row["measure"] for row in rows}) > 1:
        return []
    variable = rows[0]["variable"]
    is_mixed = measure_in(rows[0]) == "percent" and len({unit_of(row["variable"]) for row in rows}) > 1
    captions = (
        view.change_caption(measure_in(rows[0]), "" if is_mixed else variable),
        view("further.interval_unit", width=interval_width(view)),
    )
    unit = ". ".join(captions)
    chart = Bars(
        view("further.interval_of", variable=name),
        labels,
        [Series(name, central, low, high)],
        unit=in_focus(view, unit, case) if case else unit,
        note=_nominal(view, rows),
        decimals=decimals_for([*low, *high], 2, least=2 * (measure_in(rows[0]) == "percent")),
        key=f"interval_{variable}" + "_by_scenario" * (case is None),
    )
    return [largest(view, chart)]


def _by_account(view: View, case: Case, rows: list[Row]) -> list[Block]:
    percent = [row for row in rows if measure_in(row) == "percent"]
    keys, blocks = main_keys(map(key_in, percent)), []
    if len(grouped(rows_of(view, "ranges"), "scenario")) == 1:
        main = [row for row in percent if key_in(row) in keys]
        labels = [short_name(view, key_in(row)) for row in main]
        blocks += _whiskers(view, view("further.main"), labels, main, case)
    for variable, own in grouped(percent, "variable").items():
        if variable in _BY_ACCOUNT and len(own) > 1:
            labels = view.labels(row["account"] for row in own)
            blocks += _whiskers(view, view.variable(variable), labels, own, case)
    return blocks


def _importance(view: View, case: Case, rows: list[Row]) -> list[Block]:
    results: dict[Key, list[Row]] = {}
    for row in rows:
        results.setdefault(key_in(row), []).append(row)
    charts = [
        Bars(
            view("further.importance_of", variable=short_name(view, key)),
            [setting(view, row["parameter"]) for row in results[key]],
            [Series(head(view, "first_order"), [100 * row["first_order"] for row in results[key]])],
            unit=in_focus(view, view("further.importance_unit"), case),
            decimals=0,
            key=f"importance_{key[0]}",
        )
        for key in main_keys(results)
    ]
    return [largest(view, chart, MOST_SETTINGS) for chart in charts]
