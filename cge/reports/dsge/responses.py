"""Impulse responses and perfect-foresight paths, with the runs of a file as lines on one chart."""

from collections.abc import Iterator, Sequence

import numpy as np

from cge.dsge import Run
from cge.reports.dsge.tables import tidy
from cge.reports.dsge.view import View, array
from cge.reports.kit import Block, Column, Panel, Section, Series, Table

_MOST_SHOCKS, _MOST_PERIODS = 20, 1000


def _padded(values: Sequence[float], length: int) -> list[float]:
    return [*np.asarray(values)[:length].tolist(), *[np.nan] * (length - len(values))]


def unit_of(run: Run) -> str:
    return "relative" if run.data.get("relative_irf") else "percent" if run.data["loglinear"] else "own_units"


def responses(view: View) -> Iterator[Section]:
    drawn, blocks = [run for run in view.stochastic if "irf" in run.grids], list[Block]()
    for unit in dict.fromkeys(map(unit_of, drawn)):  # lines in different units cannot share an axis
        runs, cut = view.first([run for run in drawn if unit_of(run) == unit])
        shocks = list(dict.fromkeys(shock for run in runs for shock in run.data["irf"]))
        variables = list(dict.fromkeys(name for run in runs for name in run.data["variables"]))
        for shock in shocks[:_MOST_SHOCKS]:
            panels, still = response_panels(view, runs, shock, variables)
            moving = [panel for panel in panels if panel.title not in still]
            title, length = view("responses_to", shock=view.label(shock)), len(panels[0].series[0].values)
            note = view.sentences(
                _size(view, runs, shock),
                view("only_run", number=view.number(runs[0]))
                if len(runs) == 1 < len(view.stochastic)
                else "",
                view("no_response", names=view.join(still)) if still else "",
                view("first_periods", shown=length) if length == _MOST_PERIODS else "",
                cut,
            )
            more = {"unit": view(f"unit.{unit}"), "note": note, "x_label": view("head.period")}
            blocks += view.charts(title, range(1, length + 1), moving, **more) or [f"{title}. {note}"]
        if len(shocks) > _MOST_SHOCKS:
            blocks.append(view("first_shocks", shown=_MOST_SHOCKS, total=len(shocks)))
    if blocks:
        yield Section(view("table.irf"), blocks)


def response_panels(
    view: View, runs: Sequence[Run], shock: str, variables: Sequence[str]
) -> tuple[list[Panel], list[str]]:
    """Gives a panel for each variable, and the titles of those that show only rounding error."""
    scale = 100 if unit_of(runs[0]) == "percent" else 1
    paths = {view.name(run): run.data["irf"][shock] for run in runs if shock in run.data["irf"]}
    length = min(max(len(path) for one in paths.values() for path in one.values()), _MOST_PERIODS)
    largest = max(np.abs(path).max() for one in paths.values() for path in one.values())
    panels, still = [], []
    for name in variables:
        own = {run: one[name] for run, one in paths.items() if name in one}
        series = [Series(run, _padded(scale * path, length)) for run, path in own.items()]
        panels.append(Panel(view.label(name), series))
        if max(np.abs(path).max() for path in own.values()) <= min(1e-12 * largest, 1e-10):
            still.append(view.label(name))
    return panels, still


def _size(view: View, runs: Sequence[Run], shock: str) -> str:
    sizes = dict.fromkeys(view.say.number(run.data["shock_std"][shock]) for run in runs)
    covariances = [run.solution._covariance for run in runs if run.solution]
    correlated = any(np.triu(covariance, 1).any() for covariance in covariances)
    size = "" if unit_of(runs[0]) == "relative" else view("shock_size", size=view.say.join(sizes))
    return view.sentences(size, view("correlated") if correlated else "")


def paths(view: View) -> Iterator[Section]:
    if not view.foreseen:
        return
    runs, cut = view.first(view.foreseen)
    length = min(max(len(run.grids["paths"].rows) for run in runs), _MOST_PERIODS)
    blocks: list[Block] = []
    for key in ("exogenous", "paths"):
        panels, still = [], []
        for name in runs[0].data[key]:
            values = np.concatenate([run.data[key][name] for run in runs])
            if np.ptp(values) <= 1e-9 * np.abs(values).max() + 1e-13:
                still.append(view.label(name))
            else:
                series = [Series(view.name(run), _padded(run.data[key][name], length)) for run in runs]
                panels.append(Panel(view.label(name), series))
        note = view.sentences(
            view("period_zero"),
            view.say("run.unchanged", names=view.join(still)) if still else "",
            view("first_periods", shown=length) if length == _MOST_PERIODS else "",
            cut,
        )
        more = {"unit": view("unit.levels"), "note": note, "x_label": view("head.period"), "from_zero": False}
        blocks += view.charts(view(f"table.{key}"), range(length), panels, **more)
    yield Section(view("foresight"), [*blocks, *(_milestones(view, run) for run in runs)])


def _milestones(view: View, run: Run) -> Table:
    grid = run.grids["summary"]
    rows = [[view.label(name), *row] for name, row in zip(grid.rows, tidy(array(grid)), strict=True)]
    heads = [Column(view.say.number(period)) for period in grid.columns]
    unit = view.name(run) if len(view.foreseen) > 1 else ""
    return Table(view("table.summary"), [view("head.variable"), *heads], rows, unit=unit)


def regimes(view: View) -> Iterator[Section]:
    """Draws each path under occasionally binding constraints beside the path without them."""
    runs, cut = view.first(view.results.of("occbin_solver"))
    blocks: list[Block] = []
    for run in runs:
        length = min(run.data["periods"], _MOST_PERIODS)
        panels = [
            Panel(
                view.label(name),
                [
                    Series(view(f"table.{kind}"), _padded(run.data[kind][name], length))
                    for kind in ("piecewise", "linear")
                ],
            )
            for name in run.data["piecewise"]
        ]
        note = view.sentences(view("first_periods", shown=length) if length == _MOST_PERIODS else "", cut)
        more = {"unit": view("unit.levels"), "note": note, "x_label": view("head.period"), "from_zero": False}
        blocks += view.charts(view.name(run), range(1, length + 1), panels, **more)
    if blocks:
        yield Section(view("regimes"), blocks)
