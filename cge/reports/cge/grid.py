"""The report's section on a sweep's grid."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from cge.model import Key
from cge.reports.cge.figures import ABSENT, Case, Figure, Measure, measure_of
from cge.reports.cge.further import (
    MAIN,
    Row,
    for_scenarios,
    key_in,
    main_keys,
    rows_of,
    section,
    setting,
    short_name,
)
from cge.reports.cge.further_sheets import as_table
from cge.reports.cge.shapes import in_focus, swept_note
from cge.reports.cge.view import View, decimals_for, sentences
from cge.reports.kit import Block, Column, Lines, Panel, Section, Series, Table

MOST_POINTS, MOST_LINES, MOST_FAILURES = 40, 8, 10

Points = dict[tuple[Any, ...], dict[Key, Figure]]


def grid_sections(view: View) -> list[Section]:
    blocks = for_scenarios(view, rows_of(view, "grid", MAIN) or rows_of(view, "grid"), _scenario)
    if rows_of(view, "grid_failures"):
        blocks.append(as_table(view, "grid_failures", MOST_FAILURES))
    return section(view, "grid", blocks)


def _scenario(view: View, case: Case, rows: list[Row]) -> list[Block]:
    columns = list(rows[0])
    axes = [name for name in columns[1 : columns.index("variable")] if rows[0][name] is not None]
    points: Points = {}
    for row in rows:
        result = Figure(row["base"], row["value"], abs(row["base"]) or view.base.size)
        points.setdefault(tuple(row[axis] for axis in axes), {})[key_in(row)] = result
    measures = {
        key: measure_of(key[0], (figures.get(key, ABSENT) for figures in points.values()))
        for key in main_keys(map(key_in, rows))
    }
    return [*_lines(view, case, axes, points, measures), _table(view, case, axes, points, measures)]


def _title(view: View, key: Key, measure: Measure) -> str:
    return view("aside", name=short_name(view, key), value=view.change_unit(measure, key[0]))


def _nominal(view: View, case: Case, keys: Iterable[Key]) -> str:
    return swept_note(view, (key[0] for key in keys), [case])


def _choice(view: View, value: Any) -> str:
    return view.word(value, "choice", "variable") if isinstance(value, str) else view.say.number(value)


def _table(
    view: View, case: Case, axes: Sequence[str], points: Points, measures: dict[Key, Measure]
) -> Table:
    shown = dict(list(points.items())[:MOST_POINTS])
    changes = {key: [f.get(key, ABSENT).measured(m) for f in shown.values()] for key, m in measures.items()}
    heads = [
        *(Column(setting(view, axis)) for axis in axes),
        *(Column(_title(view, k, m), decimals_for(changes[k]), signed=True) for k, m in measures.items()),
    ]
    rows = [
        (*(_choice(view, v) if isinstance(v, str) else v for v in point), *figures)
        for point, *figures in zip(shown, *changes.values(), strict=True)
    ]
    cut = view("further.first_rows", shown=len(shown), total=len(points), file="grid.csv")
    note = sentences(cut * (len(shown) < len(points)), _nominal(view, case, measures))
    unit = in_focus(view, view("head.change"), case)
    return Table(view("further.grid_table"), heads, rows, unit=unit, note=note, key="grid_table")


def _lines(
    view: View, case: Case, axes: Sequence[str], points: Points, measures: dict[Key, Measure]
) -> list[Block]:
    """Charts the grid along its longest numeric setting, with a line for each choice of the others."""
    values = [{point[at] for point in points} for at in range(len(axes))]
    numeric = [
        at for at, own in enumerate(values) if all(not isinstance(v, str) and math.isfinite(v) for v in own)
    ]
    if not numeric:
        return []
    along = max(numeric, key=lambda at: len(values[at]))
    others = list(dict.fromkeys((*point[:along], *point[along + 1 :]) for point in points))
    if len(others) > MOST_LINES:
        return []
    x, comma = sorted(values[along]), view.say("kit.comma")

    def line(rest: tuple[Any, ...], key: Key) -> Series:
        figures = (points.get((*rest[:along], value, *rest[along:]), {}).get(key, ABSENT) for value in x)
        return Series(
            comma.join(_choice(view, v) for v in rest), [f.measured(measures[key]) for f in figures]
        )

    panels = [Panel(_title(view, k, m), [line(rest, k) for rest in others]) for k, m in measures.items()]
    names = comma.join(setting(view, axis) for at, axis in enumerate(axes) if at != along)
    chart = Lines(
        view("further.grid_table"),
        x,
        panels,
        unit=in_focus(view, view("head.change"), case),
        note=sentences(
            view("further.lines_by", names=names) if names else "", _nominal(view, case, measures)
        ),
        x_label=setting(view, axes[along]),
        markers=True,
        key="grid",
    )
    return [chart]
