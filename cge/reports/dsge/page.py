"""The report and the workbook."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from cge.dsge import Run
from cge.reports.dsge import moments, responses, rules
from cge.reports.dsge.estimation import ESTIMATING, estimation_blocks
from cge.reports.dsge.tables import full_tables, parameters, within_limits
from cge.reports.dsge.view import View
from cge.reports.kit import (
    Badge,
    Block,
    Bullets,
    Cell,
    Chart,
    Column,
    Details,
    Gallery,
    Notice,
    Page,
    Section,
    Table,
    write_workbook,
)

_ON_A_PAGE, _WIDEST, _MOST_RUNS = 1500, 14, 1000


def write(view: View, folder: Path, formats: list[str]) -> None:
    whole = page(view)
    if "html" in formats:
        (folder / "report.html").write_text(whole.html(view.say), encoding="utf-8", newline="\n")
    if "xlsx" in formats:
        write_workbook(folder / "results.xlsx", _sheets(view, whole), view.say)


def page(view: View) -> Page:
    results = view.results
    sections = [
        *_estimates(view),
        *moments.variants(view),
        *rules.rules(view),
        *_welfare(view),
        *responses.responses(view),
        *responses.paths(view),
        *responses.regimes(view),
        *moments.moments(view),
        *moments.steady_states(view),
        *_details(view),
    ]
    switches = ", ".join(f"{name} = {value}" for name, value in results.defines.items())
    subtitle = view("switches", switches=switches) if switches else ""
    opening: list[Block] = [*map(Notice, _cautions(view)), Bullets(_findings(view))]
    return Page(view("title", file=results.file), sections, subtitle=subtitle, findings=opening)


def _own_runs(view: View) -> list[Run]:
    return [run for run in view.results.runs if run.command not in ESTIMATING]


def _estimates(view: View) -> Iterator[Section]:
    for run in view.results.runs:
        if run.command in ESTIMATING:
            yield Section(view(f"command.{run.command}"), estimation_blocks(run, view.say, view.labels))


def _welfare(view: View) -> Iterator[Section]:
    if runs := view.first([run for run in view.results.runs if "welfare" in run.grids])[0]:
        # Policies differ in welfare by little beside its level, so it has seven digits.
        size = np.nanmax(np.abs([*runs[0].data["welfare"].values(), 1e-9]))
        decimals = max(6 - int(np.floor(np.log10(size))), 0)
        heads = [Column(view(f"head.{name}"), decimals) for name in runs[0].data["welfare"]]
        rows = [
            [view.name(run), *run.data["welfare"].values()]
            for run in runs
            if len(run.data["welfare"]) == len(heads)
        ]
        yield Section(
            view("table.welfare"), [Table("", [view("head.run"), *heads], rows, note=view("note.welfare"))]
        )


def _cautions(view: View) -> list[str]:
    results = view.results
    stopped = [view("stopped", reason=results.stopped)] if results.stopped else []
    # Any remark on a path is a caution, such as that it fell short of its terminal values.
    unfinished = dict.fromkeys(note for run in view.foreseen for note in run.notes)
    origin = [view("bundled")] if results.bundled else []
    return [*stopped, *origin, *map(view.message, [*results.warnings, *unfinished])]


def _findings(view: View) -> list[str]:
    found = [rules.finding(view, run) for run in view.first(view.results.of("osr"))[0]]
    if runs := view.stochastic:
        counts = {"variables": len(runs[0].data["steady_state"]), "shocks": len(runs[0].data["shock_std"])}
        found += [*_policy(view, runs[0]), view("solved", **counts)]
        found += _volatility(view, runs[0].data["variables"][0])
    if view.foreseen:
        found.append(view("foreseen", periods=view.foreseen[0].data["periods"]))
    for run in view.first(view.results.of("occbin_solver"), 2)[0]:
        found += [
            view("binds", name=name, count=int(binds.sum()), periods=len(binds), run=view.name(run))
            for name, binds in run.data["binds"].items()
        ]
    commands = dict.fromkeys(run.command for run in view.results.runs)
    return [*found, view("commands", names=view.join(commands) or view.say("run.none"))]


def _policy(view: View, run: Run) -> Iterator[str]:
    """Says that a planner sets policy, and where the instruments come to rest."""
    if not (policy := run.data.get("policy")):
        return
    levels = {name: run.data["steady_state"][name] for name in policy["instruments"]}
    resting = [
        view("rests_at", name=view.label(name), level=level)
        for name, level in levels.items()
        if abs(level) > 1e-10
    ]
    yield view.sentences(view(f"under_{policy['kind']}"), *resting)


def _volatility(view: View, name: str) -> Iterator[str]:
    """Gives findings on the volatility of the first variable listed, which is taken to matter most."""
    first = view.stochastic[0]
    kind = [first.data.get(key) for key in ("loglinear", "hp_filter", "bandpass_filter", "moments")]
    sizes = {
        view.number(run): run.data["std"][name]
        for run in view.stochastic
        if [run.data.get(key) for key in ("loglinear", "hp_filter", "bandpass_filter", "moments")] == kind
        and np.isfinite(run.data["std"].get(name, np.nan))
    }
    if len(sizes) == len(view.stochastic) and max(sizes.values()) > min(sizes.values()) * (1 + 1e-6):
        least, most = (pick(sizes, key=sizes.__getitem__) for pick in (min, max))
        ends = {"low": sizes[least], "least": least, "high": sizes[most], "most": most}
        yield view("volatility", name=view.label(name), **ends)
    shares = first.data.get("variance_decomposition", {}).get(name, {})
    if len(shares) > 1 and np.isfinite([*shares.values()]).all():
        shock = max(shares, key=shares.__getitem__)
        text = view(
            "main_source", name=view.label(name), shock=view.label(shock), share=round(shares[shock], 1)
        )
        yield view.sentences(text, view("for_run") * (len(view.stochastic) > 1))


def _notes(view: View) -> list[str]:
    """Gives each note once, under the names of its runs unless all of that command's have it."""
    holders: dict[str, list[Run]] = {}
    for run in _own_runs(view):
        for note in run.notes if "paths" not in run.grids else ():
            holders.setdefault(note, []).append(run)
    return [
        view.message(note)
        if len(runs) == len(view.results.of(runs[0].command))
        else view.say("run.aside", name=view.message(note), value=view.join(map(view.name, runs)))
        for note, runs in holders.items()
    ]


def _calibrated(view: View) -> list[Run]:
    return [*view.stochastic, *view.foreseen] or view.results.of("steady")


def _details(view: View) -> Iterator[Section]:
    runs, notes = _own_runs(view), _notes(view)
    shown = {view(f"table.{key}") for key in ("optimal_rule", "loss", "searches", "frontier", "summary")}
    tables = [
        *full_tables(view, runs, _ON_A_PAGE, _WIDEST),
        *parameters(view, view.first(_calibrated(view))[0]),
    ]
    folded = [Details(one.title, [replace(one, title="")]) for one in tables if one.title not in shown]
    if runs:
        yield Section(view("details"), [*([Bullets(notes)] if notes else []), *folded, view("elsewhere")])


def _sheets(view: View, whole: Page) -> Iterator[Table | Gallery]:
    cautions = _cautions(view)
    rows: list[list[Cell]] = [[Badge(view.say("run.head.warning"), "mixed"), text] for text in cautions]
    rows += [["", text] for text in _findings(view)]
    rows += [[view.say("run.head.note"), text] for text in _notes(view)]
    heads = ["", view.say("run.exhibit.findings")]
    yield Table(whole.title, heads, rows, unit=whole.subtitle, name=view.say("run.topic.summary"))
    estimates = Page("", list(_estimates(view))).exhibits()
    sheets: list[Table | Gallery] = [
        *(moments.runs_table(view, runs) for runs in (view.stochastic, view.foreseen) if len(runs) > 1),
        *full_tables(view, _own_runs(view)),
        *(within_limits(view, item) for item in estimates if isinstance(item, Table)),
        *parameters(view, _calibrated(view)[:_MOST_RUNS]),
    ]
    if charts := [item for item in whole.exhibits() if isinstance(item, Chart)]:
        sheets.append(Gallery(view.say("run.topic.charts"), charts))
    caution = view.say("run.see_warnings") if cautions else ""
    yield from (replace(sheet, note=view.sentences(sheet.note, caution)) for sheet in sheets)
