"""The report's sections on the runs of a file, their steady states and their moments."""

from collections.abc import Iterator, Sequence

import numpy as np

from cge.dsge import Run
from cge.reports.dsge.tables import basis, tidy
from cge.reports.dsge.view import MOST_PANELS, View, differing
from cge.reports.kit import Block, Cell, Column, Details, Section, Series, Stacks, Table

_MOST_ROWS, _MOST_SHOCKS, _MOST_SETTINGS = 60, 8, 8


def variants(view: View) -> Iterator[Section]:
    tables = [
        runs_table(view, runs[:_MOST_ROWS]) for runs in (view.stochastic, view.foreseen) if len(runs) > 1
    ]
    if tables:
        yield Section(view("runs"), tables)


def runs_table(view: View, runs: Sequence[Run]) -> Table:
    changed = differing(runs)
    shown = dict(list(changed.items())[:_MOST_SETTINGS])
    moments = "moments" in runs[0].data
    heads = [view("head.run"), view("head.line"), *shown, *[view("moments")] * moments]
    rows = [
        [
            view.name(run),
            run.place.line,
            *(row[at] for row in shown.values()),
            *([basis(view, run)] if moments else []),
        ]
        for at, run in enumerate(runs)
    ]
    meanings = [
        f"{view.say('run.pair', name=name, value=view.labels[name])}."
        for name in shown
        if name in view.labels
    ]
    rest = view("also_differ", names=view.join(list(changed)[len(shown) :])) if changed != shown else ""
    return Table(
        view("differences"),
        heads,
        rows,
        note=view.sentences(*meanings, rest, "" if moments else view("paths_differ")),
    )


def _listed(runs: Sequence[Run], key: str) -> list[str]:
    return list(dict.fromkeys(name for run in runs for name in run.grids[key].rows))


def _by_variable(view: View, title: str, names: list[str], columns: dict[str, list], **more: str) -> Table:
    rows: list[list[Cell]] = [
        [view.label(name), *(column[at] for column in columns.values())] for at, name in enumerate(names)
    ]
    cut = view("first_variables", shown=_MOST_ROWS, total=len(rows)) if len(rows) > _MOST_ROWS else ""
    gaps = any(np.isnan(column).any() for column in columns.values())
    note = view.sentences(more.get("note", ""), view("dash") if gaps else "", cut)
    heads: list[Column | str] = [view("head.variable"), *map(Column, columns)]
    return Table(title, heads, rows[:_MOST_ROWS], unit=more.get("unit", ""), note=note)


def _values(run: Run, key: str, names: list[str]) -> list:
    return tidy([run.data[key].get(name, np.nan) for name in names])


def steady_states(view: View) -> Iterator[Section]:
    """Tabulates the steady states. A `steady` that a later command only repeats is left out."""
    solved = [*view.stochastic, *view.results.of("steady")]
    if not solved:
        return
    names = _listed(view.stochastic or solved, "steady_state")
    distinct: list[Run] = []
    for run in solved:
        levels = _values(run, "steady_state", names)
        if not any(np.allclose(levels, _values(one, "steady_state", names), 1e-8, 1e-12) for one in distinct):
            distinct.append(run)
    runs, cut = view.first(distinct)
    title = view("table.steady_state")
    columns = {
        view.name(run) if len(runs) > 1 else title: _values(run, "steady_state", names) for run in runs
    }
    if not np.any(list(columns.values())):
        yield Section(title, [view("all_zero")])
        return
    note = view.sentences(view("repeats") if 1 < len(distinct) < len(solved) else "", cut)
    yield Section(title, [_by_variable(view, "", names, columns, unit=view("unit.levels"), note=note)])


def moments(view: View) -> Iterator[Section]:
    if not view.stochastic:
        return
    runs, cut = view.first(view.stochastic)
    names, kinds = _listed(runs, "moments"), list(dict.fromkeys(basis(view, run) for run in runs))
    unit = kinds[0] if len(kinds) == 1 else view("see_runs")
    if len(runs) > 1:
        title, columns = view("head.std"), {view.name(run): _values(run, "std", names) for run in runs}
    else:
        title, columns = "", {view(f"head.{key}"): _values(runs[0], key, names) for key in ("mean", "std")}
        if "autocorrelations" in runs[0].grids:
            columns[view("head.persistence")] = [runs[0].data["autocorrelation"][name][0] for name in names]
    note = view.sentences(view("logs_as_percent") if all(run.data["loglinear"] for run in runs) else "", cut)
    blocks: list[Block] = [_by_variable(view, title, names, columns, unit=unit, note=note)]
    charts = [chart for run in runs for chart in _sources(view, run)]
    blocks += [*charts[:1], *([Details(view("other_runs"), charts[1:])] if charts[1:] else [])]
    yield Section(view("moments"), blocks)


def _sources(view: View, run: Run) -> Iterator[Stacks]:
    every = run.data.get("variance_decomposition", {})
    varying = [
        name for name in run.data["variables"] if np.isfinite([*every.get(name, {0: np.nan}).values()]).all()
    ]
    names, shocks = varying[: 2 * MOST_PANELS], [name for name, size in run.data["shock_std"].items() if size]
    if not names or len(shocks) < 2:
        return
    shares = {shock: np.array([every[name][shock] for name in names]) for shock in shocks}
    largest = sorted(shocks, key=lambda shock: -shares[shock].sum())[:_MOST_SHOCKS]
    series = [Series(view.label(shock), shares[shock].tolist()) for shock in shocks if shock in largest]
    if others := [shares[shock] for shock in shocks if shock not in largest]:
        series.append(Series(view.say("run.others"), np.sum(others, axis=0).tolist()))
    unit = view("unit.variance")
    yield Stacks(
        view("sources"),
        [view.label(name) for name in names],
        series,
        decimals=0,
        unit=view.say("run.aside", name=unit, value=view.name(run)) if len(view.stochastic) > 1 else unit,
        note=view("first_variables", shown=len(names), total=len(varying)) if varying != names else "",
    )
