"""The shapes of chart and table that most topics share."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from cge.model import AMOUNTS, Key
from cge.reports.cge.figures import ABSENT, Case, Figure, Measure, measure_of, unit_of
from cge.reports.cge.view import View, decimals_for, sentences
from cge.reports.kit import Bars, Block, Cell, Column, Details, LeftOut, Series, Table, finite

MOST_BARS, MOST_ROWS = 15, 20
MOST_OPEN_ROWS, MOST_FOLDED_ROWS = 60, 120
MOST_COLUMNS = 6  # of scenarios, which is what a page holds
MOST_LISTED = 24  # scenarios whose every result the report shows

_OFTEN_ZERO = ("tax_revenue", "static_tax_revenue", "interest_tax_revenue", "imports", "exports")

B = TypeVar("B", bound=Bars)
T = TypeVar("T")


def bars(
    view: View,
    key: str,
    series: Mapping[str, Mapping[str, Figure]],
    variable: str,
    title: str = "",
    note: str = "",
) -> list[Block]:
    """The changes in named series of figures by account. Where none moves, a line says so."""
    measure = measure_of(variable)
    # What starts from nothing has no percentage, and an account with none at all would be an empty row.
    measured = (
        a
        for figures in series.values()
        for a, f in figures.items()
        if f.base or f.moves or measure != "percent"
    )
    accounts = list(dict.fromkeys(measured))
    values = {name: [f.get(a, ABSENT).measured(measure) for a in accounts] for name, f in series.items() if f}
    title = title or view(f"exhibit.{key}")
    if not any(figure.moves for figures in series.values() for figure in figures.values()):
        return [view("unchanged", names=title)] if accounts else []
    chart = Bars(
        title,
        view.labels(accounts),
        [Series(name, changes) for name, changes in values.items()],
        unit=in_focus(view, view.change_caption(measure, variable)),
        note=sentences(note, nominal_note(view, [variable])),
        decimals=decimals_for((change for changes in values.values() for change in changes), least=1),
        key=key,
    )
    return [largest(view, chart, MOST_BARS if len(values) == 1 else MOST_BARS * 2 // 3)]


def largest(view: View, chart: B, most: int = MOST_BARS) -> B:
    """A chart cut to its largest bars.

    A few more than `most` are all shown, since they keep their own order, as deciles should.
    """
    if len(chart.labels) <= most * 4 // 3:
        return chart
    note = view.say("kit.largest", shown=most, total=len(chart.labels))
    return replace(chart.largest(most), note=sentences(note, chart.note))


class Caption(str):
    """The unit of a chart or table that shows one scenario, with that one's name."""

    scenario: str


def in_focus(view: View, unit: str, case: Case | None = None) -> str:
    """A chart's unit, with the scenario that it shows."""
    parts = [unit, *([view("in_scenario", name=(case or view.focus).label)] if len(view.cases) > 1 else [])]
    if view.year is not None and case is None:
        parts.append(view("in_year", year=view.say.digits(str(view.year))))
    caption = Caption(view("semicolon").join(map(view.say.embed, parts)))
    caption.scenario = (case or view.focus).name
    return caption


def in_year(view: View, unit: str) -> str:
    """The unit of a chart or table of every scenario, with the year that a dynamic run shows."""
    if view.year is None:
        return unit
    return view("semicolon").join([unit, view("in_year", year=view.say.digits(str(view.year)))])


def nominal_note(view: View, variables: Iterable[str], cases: Sequence[Case] = ()) -> str:
    """Says that values are nominal, where consumer prices move, with one scenario's deflator."""
    cpi, *others = (case("cpi") for case in cases or [view.focus])
    if not is_nominal(variables) or not any(figure.moves for figure in (cpi, *others)):
        return ""
    if others:
        return view("nominal")
    ratio = view.say.number(cpi.value / cpi.base, decimals_for([cpi.percent / 100], least=3))
    return view("deflate", change=view.size(cpi.percent, "percent", signed=True), ratio=ratio)


def swept_note(view: View, variables: Iterable[str], cases: Sequence[Case]) -> str:
    """Says that a sweep's values are nominal. It gives no deflator, since each draw has its own."""
    return view("nominal") if is_nominal(variables) and any(case("cpi").moves for case in cases) else ""


def is_nominal(variables: Iterable[str]) -> bool:
    return any(unit_of(variable) in ("money", "price") for variable in variables)


def by_account(view: View, key: str, variables: Sequence[str]) -> list[Table]:
    """The focus scenario's changes: a row for each account, and a column for each variable."""
    columns = {name: figures for name in variables if (figures := view.focus.by_account(name))}
    if not columns:
        return []
    accounts = list(dict.fromkeys(account for figures in columns.values() for account in figures if account))
    measures = {name: measure_of(name) for name in columns}
    changes = {n: {a: f.measured(measures[n]) for a, f in figures.items()} for n, figures in columns.items()}
    first = next(iter(columns))
    shown, note = biggest(view, accounts, lambda a: changes[first].get(a, 0.0), MOST_ROWS)
    heads = [
        Column(
            view("aside", name=view.variable(name), value=view.change_unit(measures[name], name)),
            decimals_for(changes[name].values(), least=1),
            signed=True,
        )
        for name in columns
    ]
    rows = [
        [label, *(changes[n].get(a) for n in columns)]
        for a, label in zip(shown, view.labels(shown), strict=True)
    ]
    note = sentences(note, nominal_note(view, columns))
    title, unit = view(f"exhibit.{key}"), in_focus(view, view("head.change"))
    return [Table(title, ["", *heads], rows, unit=unit, note=note, key=key)]


def biggest(view: View, items: Sequence[T], size: Callable[[T], float], most: int) -> tuple[list[T], str]:
    """All the items; or the largest movers, largest first, and a note that says so."""
    if len(items) <= most:
        return list(items), ""
    ranked = sorted(items, key=lambda item: -abs(size(item)) if math.isfinite(size(item)) else 0)
    return ranked[:most], sentences(
        view.say("kit.largest", shown=most, total=len(items)), view("in_workbook")
    )


def keys_of(view: View, variable: str) -> list[Key]:
    """A variable's keys in any scenario, but for taxes and trade that are zero in all."""
    found = (
        (variable, *index)
        for case in view.cases
        for index, figure in case.of(variable).items()
        if figure.base or figure.moves or variable not in _OFTEN_ZERO
    )
    return list(dict.fromkeys(found))


def measure_across(view: View, key: Key) -> Measure:
    return measure_of(key[0], (case(*key) for case in view.cases))


def across(view: View, key: str, title: str, keys: Sequence[Key], *, named: bool = True) -> list[Block]:
    """A row for each result, with its base and its change in every scenario.

    Percentages and amounts never share a table. Many scenarios take several, of which a page shows a few.
    """
    groups: dict[Measure, list[Key]] = {}
    for result in keys:
        groups.setdefault(measure_across(view, result), []).append(result)
    blocks: list[Block] = []
    sets = list(chunks(view.cases))
    shown, others = sets[: MOST_LISTED // MOST_COLUMNS], sets[MOST_LISTED // MOST_COLUMNS :]
    for measure, group in groups.items():
        table = partial(_changes(view, group, measure, named), title=title, key=key)
        blocks += map(table, shown)
        if others:
            text = view("some_scenarios", shown=sum(map(len, shown)), total=len(view.cases))
            blocks.append(LeftOut(text, partial(map, table, others)))
    return blocks


def _changes(view: View, keys: list[Key], measure: Measure, named: bool) -> Callable[..., Table]:
    """Gives the function that makes a table of some scenarios. All have the same rows and places."""
    sizes = {
        key: max(map(abs, finite(case(*key).measured(measure) for case in view.cases)), default=0)
        for key in keys
    }
    keys, cut = biggest(view, keys, sizes.__getitem__, MOST_FOLDED_ROWS)
    places = decimals_for((sizes[key] for key in keys), least=0 if measure == "amount" else 1)
    names = {key: (_row_name(view, key, named), _base(view, key)) for key in keys}
    is_mixed = measure == "percent" and len({unit_of(key[0]) for key in keys}) > 1
    unit = in_year(view, view.change_caption(measure, "" if is_mixed else keys[0][0]))

    def table(cases: Sequence[Case], **naming: Any) -> Table:
        heads = [
            Column(""),
            Column(view("head.base")),
            *(Column(c.label, places, signed=True) for c in cases),
        ]
        rows = [(*names[key], *(case(*key).measured(measure) for case in cases)) for key in keys]
        note = sentences(cut, _base_note(view, keys), nominal_note(view, (key[0] for key in keys), cases))
        return Table(columns=heads, rows=rows, unit=unit, note=note, **naming)

    return table


def folded(view: View, variables: Iterable[str]) -> list[Block]:
    """Every scenario's change in each variable, out of sight until the reader asks."""
    tables = [
        table
        for name in variables
        if (keys := keys_of(view, name))
        for table in across(view, f"all_{name}", view.variable(name), keys, named=False)
    ]
    return (
        [Details(view("every_scenario" if len(view.cases) > 1 else "every_account"), tables)]
        if tables
        else []
    )


def folded_if_long(table: Table) -> Block:
    return Details(table.title, [table]) if len(table.rows) > MOST_OPEN_ROWS else table


def chunks(items: Sequence[T], most: int = MOST_COLUMNS) -> Iterator[Sequence[T]]:
    size = math.ceil(len(items) / math.ceil(len(items) / most))
    return (items[start : start + size] for start in range(0, len(items), size))


def _row_name(view: View, key: Key, named: bool) -> str:
    return ("" if named else view.say("kit.comma").join(filter(None, view.index(key)))) or view.describe(key)


def _base(view: View, key: Key) -> Cell:
    base = next(case(*key).base for case in (view.focus, *view.cases) if case(*key).known)
    return view.level(key[0], base) if unit_of(key[0]) == "rate" else base


def _base_note(view: View, keys: Sequence[Key]) -> str:
    has_amounts = any(unit_of(key[0]) in AMOUNTS for key in keys)
    return view("base_note", unit=view.money) if has_amounts else ""
