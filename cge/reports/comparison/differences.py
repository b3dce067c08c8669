"""All that differs between two stored runs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from cge.common import InputError, Message, step
from cge.model import Key
from cge.reports.comparison.figures import FURTHER, Table, further_table, results_of
from cge.reports.comparison.results import Cell, Result, aligned, cells, headline_levels, headlines, results
from cge.reports.comparison.settings import Setting, inputs, of_scenario, of_study
from cge.reports.comparison.stored import Stored, open_run

TOLERANCE = 1e-6
ROUNDED_TOLERANCE = 1e-5  # Excel saves very large and very small numbers to six digits.


class Unmatched(NamedTuple):
    """What only one run has."""

    kind: str  # scenario, variable, account, result, table or rows
    name: str
    run: str  # first or second


@dataclass
class Differences:
    runs: tuple[Stored, Stored]
    tolerance: float
    pairs: dict[str, str]  # the second run's scenario for each of the first's
    year: int | None = None  # of the results, in dynamic runs
    compared: int = 0  # results
    inputs: list[Setting] = field(default_factory=list)
    assumptions: list[Setting] = field(default_factory=list)
    headlines: list[Result] = field(default_factory=list)
    results: list[Result] = field(default_factory=list)
    cells: list[Cell] = field(default_factory=list)
    unmatched: list[Unmatched] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)


@step(Message("progress.comparing", "Comparing the runs"))
def find_differences(first: Path, second: Path, tolerance: float = TOLERANCE) -> Differences:
    if not 0 <= tolerance < 1:
        fault = Message(
            "compare.tolerance", "The tolerance is a share from 0 up to 1, such as 1e-6. Correct it."
        )
        raise InputError(fault)
    runs = open_run(first), open_run(second)
    found = Differences(runs, tolerance, {})
    _pair_scenarios(found)
    ours, theirs = (run.record for run in runs)
    found.inputs += inputs(ours, theirs)
    found.assumptions += of_study(ours, theirs)
    others = {scenario.name: scenario for scenario in theirs.scenarios}
    for own in (own for own in ours.scenarios if own.name in found.pairs):
        found.assumptions += of_scenario(own.name, own, others[found.pairs[own.name]])
    tables = [results_of(run) for run in runs]
    _allow_for_rounding(found)
    paths = _compare_further(found)
    _compare_results(found, tables, paths)
    found.notes[:0] = dict.fromkeys(note for run in runs for note in run.notes)
    return found


def _pair_scenarios(found: Differences) -> None:
    ours, theirs = ({each.name: None for each in run.record.scenarios} for run in found.runs)
    found.pairs = {name: name for name in ours if name in theirs}
    if not found.pairs and len(ours) == len(theirs) == 1:
        [first], [second] = ours, theirs
        found.pairs = {first: second}
        found.notes.append(
            Message(
                "compare.paired",
                'Each run has one scenario, so "{first}" is compared with "{second}".',
                first=first,
                second=second,
            )
        )
        return
    _note_unmatched(found, "scenario", ours, theirs)
    if not found.pairs:
        found.notes.append(Message("compare.no_pair", "No scenario has the same name in both runs."))


def _note_unmatched(found: Differences, kind: str, first: Iterable[str], second: Iterable[str]) -> None:
    ours, theirs = dict.fromkeys(first), dict.fromkeys(second)
    found.unmatched += [Unmatched(kind, name, "first") for name in ours if name not in theirs]
    found.unmatched += [Unmatched(kind, name, "second") for name in theirs if name not in ours]


def _allow_for_rounding(found: Differences) -> None:
    for run in found.runs:
        if run.is_rounded and found.tolerance < ROUNDED_TOLERANCE:
            note = Message(
                "compare.rounded",
                "results.csv has fewer digits than fcge writes, as when a spreadsheet has saved it. The "
                "tolerance is widened for that.",
            )
            found.notes.append(note.at(run.name))
            found.tolerance = ROUNDED_TOLERANCE


def _paired(found: Differences, first: Table, second: Table) -> tuple[Table, Table]:
    """Keeps the scenarios that both runs have, under the first's names."""
    names = {theirs: ours for ours, theirs in found.pairs.items()}
    ours = {row: figures for row, figures in first.items() if row[0] in found.pairs}
    theirs = {(names[row[0]], *row[1:]): figures for row, figures in second.items() if row[0] in names}
    return ours, aligned(ours, theirs)


def _compare_further(found: Differences) -> Sequence[Table]:
    """Compares the further tables, and gives those of the paths."""
    ours, theirs = ([name for name in FURTHER if f"{name}.csv" in run.files] for run in found.runs)
    _note_unmatched(found, "table", ours, theirs)
    paths: Sequence[Table] = ()
    for name in (name for name in ours if name in theirs):
        (our_keys, first), (their_keys, second) = (further_table(run, name) for run in found.runs)
        first, second = _paired(found, first, second if our_keys == their_keys else {})
        found.cells += cells(name, FURTHER[name][1], first, second, found.tolerance)
        for run, own, other in (("first", first, second), ("second", second, first)):
            if any(row not in other and any(figures) for row, figures in own.items()):
                found.unmatched.append(Unmatched("rows", name, run))
        paths = (first, second) if name == "paths" else paths
    return paths


def _compare_results(found: Differences, tables: Sequence[Table | None], paths: Sequence[Table]) -> None:
    years = [run.record.scenarios[0].year if run.record.scenarios else None for run in found.runs]
    found.year = years[0]
    if years[0] != years[1]:
        shared = set.intersection(*({row[1] for row in table} for table in paths)) if paths else set()
        if not (last := max(filter(str.isdigit, shared), key=int, default="")):
            found.year = None
            note = Message(
                "compare.other_years",
                "The runs end in different years and share no year of paths.csv, so no result is compared.",
            )
            found.notes.append(note)
            return
        found.year = int(last)
        tables = [{(row[0], *row[2:]): x for row, x in table.items() if row[1] == last} for table in paths]
        tables[1] = {(found.pairs[row[0]], *row[1:]): x for row, x in (tables[1] or {}).items()}
    ours, theirs = (_by_scenario(found, table) for table in _paired(found, tables[0] or {}, tables[1] or {}))
    _compare_headlines(found, ours, theirs)
    for run, table in zip(found.runs, tables, strict=True):
        if table is None:
            note = Message(
                "compare.no_figures",
                "this run kept neither results.csv nor results.xlsx, so at most the headlines are compared.",
            )
            found.notes.append(note.at(run.name))
    if None not in tables:
        ranked = [each for s in ours for each in results(s, ours[s], theirs[s], found.tolerance)]
        found.results = [result for _, result in sorted(ranked, key=lambda each: -each[0])]
        found.compared = sum(key in theirs[name] for name in ours for key in ours[name])
        _note_unmatched_results(found, ours, theirs)


ByScenario = dict[str, dict[Key, Sequence[float]]]


def _by_scenario(found: Differences, table: Table) -> ByScenario:
    each: ByScenario = {name: {} for name in found.pairs}
    for (name, variable, account, by), levels in table.items():
        each[name][variable, account, by] = levels
    return each


def _compare_headlines(found: Differences, ours: ByScenario, theirs: ByScenario) -> None:
    kept = [{each.name: each.headlines for each in run.record.scenarios} for run in found.runs]
    for name, other in found.pairs.items():
        first = headline_levels(ours[name]) or kept[0][name]
        second = headline_levels(theirs[name]) or kept[1][other]
        found.headlines += headlines(name, first, second, found.tolerance)


def _note_unmatched_results(found: Differences, ours: ByScenario, theirs: ByScenario) -> None:
    """Names whole variables and accounts that one run lacks, and then any other result that is not 0."""
    keys = [{key: None for own in each.values() for key in own} for each in (ours, theirs)]
    variables = [{key[0]: None for key in own} for own in keys]
    # A workbook leaves out taxes that are 0 throughout.
    known = {key[0] for each in (ours, theirs) for own in each.values() for key, x in own.items() if any(x)}
    _note_unmatched(found, "variable", *([name for name in own if name in known] for own in variables))
    shared = [[key for key in own if all(key[0] in each for each in variables)] for own in keys]
    accounts = [{name: None for key in own for name in key[1:] if name} for own in shared]
    everyone = [{name for key in own for name in key[1:]} for own in keys]
    for run, own, other, at in (("first", ours, theirs, 0), ("second", theirs, ours, 1)):
        lone = [
            (name, *key)
            for name in own
            for key, levels in own[name].items()
            if key not in other[name] and any(levels) and key[0] in variables[1 - at]
        ]
        named = {name for row in lone for name in row[2:]} - everyone[1 - at]
        found.unmatched += [Unmatched("account", name, run) for name in accounts[at] if name in named]
        rest = (row for row in lone if not named.intersection(row[2:]))
        found.unmatched += [Unmatched("result", " / ".join(filter(None, row)), run) for row in rest]
