"""A comparison in the reader's language, as blocks that a terminal or a page can show."""

from collections.abc import Iterator, Sequence
from typing import Any

from cge.common import MISSING, Language
from cge.model import LABELS
from cge.reports.comparison.differences import Differences
from cge.reports.comparison.results import Result
from cge.reports.comparison.settings import Setting
from cge.reports.kit import Block, Bullets, Column, Notice, Page, Section, Table

MOST_NAMES = 8
MOST_HEADLINES = 60
_DIGITS_OF_A_HASH = 12


def page_of(found: Differences, say: Language, most: int) -> Page:
    """Words a comparison, with `most` of the largest differences."""
    first, second = found.runs
    caveats = dict.fromkeys(filter(None, (run.record.caveat for run in found.runs)))
    opening: list[Block] = [
        Bullets([say("compare.first_is", name=first.name), say("compare.second_is", name=second.name)]),
        *(Notice(text) for text in (*caveats, *map(say.worded, found.notes))),
    ]
    parts: dict[str, Sequence[Block]] = {
        "inputs": [*_settings(found, found.inputs, say)] or [_same_inputs(found, say)],
        "assumptions": [*_settings(found, found.assumptions, say)] or [say("compare.same")],
        "results": [*_headlines(found, say), *_results(found, say, most), *_cells(found, say, most)],
        "unmatched": [Bullets([*_unmatched(found, say)])] if found.unmatched else [],
    }
    sections = [Section(say(f"compare.{name}"), blocks) for name, blocks in parts.items() if blocks]
    return Page(say("compare.title"), sections, findings=opening)


def _same_inputs(found: Differences, say: Language) -> str:
    """A SAM that was given in Python has no file to compare."""
    return say("compare.same" if all(run.record.inputs for run in found.runs) else "compare.no_files")


def _settings(found: Differences, settings: Sequence[Setting], say: Language) -> Iterator[Table]:
    """A table in which a difference that several scenarios share stands once."""
    users: dict[tuple[str, ...], list[str]] = {}
    for each in settings:
        values = (_value(say, each.path, value) for value in (each.first, each.second))
        users.setdefault((_name(say, each.path), *values), []).append(each.scenario)
    rows = [
        [*cells, say("run.all") if len(names) == len(found.pairs) or names == [""] else _some(say, names)]
        for cells, names in users.items()
    ]
    heads = [say("run.head.setting"), say("compare.first"), say("compare.second"), say("run.topic.scenarios")]
    width = 3 + any(row[3] != say("run.all") for row in rows)
    if rows:
        yield Table("", heads[:width], [row[:width] for row in rows])


def _word(say: Language, name: str, *groups: str) -> str:
    return say.first([f"{group}.{name}" for group in groups], LABELS, "run.") or name


def _name(say: Language, path: Sequence[str]) -> str:
    section, key, *rest = [*path, ""]
    match section:
        case "closure":
            name = _word(say, key, "closure")
        case "elasticities":
            name = say("run.stated.elasticity", name=_word(say, key, "elasticity"))
        case "shocks" | "targets" | "order":
            name = say(f"compare.{section}", name=_word(say, key, "variable"))
        case _:
            name = say.first([f"compare.key.{section}", f"key.{section}"], {}) or section
            label = say.first([f"compare.key.{section}_{key}", f"key.{section}.{key}"], {}) or key
            name = say("run.pair", name=name, value=label) if key else name
    within = say("kit.comma").join(say("run.others") if part == "default" else part for part in rest if part)
    return say("run.aside", name=name, value=within) if within else name


def _value(say: Language, path: Sequence[str], value: Any) -> str:
    """Gives numbers as the study has them, in full, so that no two that differ read alike."""
    match value:
        case None | "" | []:
            return MISSING
        case bool():
            return say("run.stated.yes" if value else "compare.no")
        case str() if path[0] == "file":
            return value[:_DIGITS_OF_A_HASH]
        case str() if path[0] == "closure":
            return _word(say, value, "choice")
        case str():
            return say.texts.get(f"key_word.{'.'.join(path)}.{value}", value)
        case list():
            return say("run.semicolon").join(_value(say, path, item) for item in value)
        case dict():
            pairs = (
                say("run.pair", name=say.texts.get(f"compare.key.{key}", key), value=_value(say, path, item))
                for key, item in value.items()
                if item not in (None, "")
            )
            return say("kit.comma").join(pairs)
    return "\u200e" * (say.rtl and value < 0) + say.digits(f"{value:.12g}")


def _some(say: Language, names: Sequence[str]) -> str:
    rest = len(names) - MOST_NAMES
    return say.join([*names[:MOST_NAMES], say("run.more", count=rest)] if rest > 1 else names)


def _changes(found: Differences, say: Language, rows: Sequence[tuple[str, Result]], **texts: Any) -> Table:
    """A table of results with their change in each run, and the gap between their bases if there is any."""
    heads: list[Column | str] = [say("run.head.scenario"), say("run.head.variable"), say("run.head.unit")]
    heads += [Column(say(f"compare.{name}"), signed=True) for name in ("first", "second", "difference")]
    units = {"percent": say("run.unit.in_percent"), "points": say("run.unit.in_points")}
    cells: list[list[Any]] = [
        [r.scenario, name, units.get(r.measure, say("compare.amount")), r.first, r.second, r.difference]
        for name, r in rows
    ]
    gaps = [r.base_second / r.base_first - 1 if r.base_first and r.differs else 0.0 for _, r in rows]
    if max(map(abs, gaps)) > found.tolerance:
        heads.append(Column(say("compare.base_gap"), signed=True))
        cells = [
            [*row, 100 * gap * (abs(gap) > found.tolerance)] for row, gap in zip(cells, gaps, strict=True)
        ]
    start = int(len(found.pairs) == 1)
    unit = say("run.subtitle")
    if found.year is not None:
        unit = say("run.subtitle_dynamic", year=say.digits(str(found.year)))
    return Table(columns=heads[start:], rows=[row[start:] for row in cells], unit=unit, **texts)


def _headlines(found: Differences, say: Language) -> Iterator[Block]:
    differing = dict.fromkeys(result.scenario for result in found.headlines if result.differs)
    rows = [(_word(say, r.variable, "headline"), r) for r in found.headlines if r.scenario in differing]
    if rows:
        note = say("compare.real")
        if len(rows) > MOST_HEADLINES:
            note += " " + say("compare.shown", shown=MOST_HEADLINES, total=len(rows))
        yield _changes(found, say, rows[:MOST_HEADLINES], title=say("compare.headlines"), note=note)
    if same := [*dict.fromkeys(r.scenario for r in found.headlines if r.scenario not in differing)]:
        yield say("compare.same_headlines", names=_some(say, same))


def _results(found: Differences, say: Language, most: int) -> Iterator[Block]:
    rows = []
    for result in found.results[:most]:
        name, index = _word(say, result.variable, "variable"), ", ".join(filter(None, result[2:4]))
        rows.append((say("run.aside", name=name, value=index) if index else name, result))
    if rows:
        yield _changes(found, say, rows, title=say("compare.largest"), note=say("compare.ranking"))
    if found.compared or found.headlines:
        wording = "count" if found.results else "none_differs" if found.compared else "tolerance"
        yield say(
            f"compare.{wording}", count=len(found.results), total=found.compared, tolerance=found.tolerance
        )


def _cells(found: Differences, say: Language, most: int) -> Iterator[Table]:
    heads = [say(f"compare.{name}") for name in ("row", "column", "first", "second")]
    for name in dict.fromkeys(cell.table for cell in found.cells):
        own = [cell for cell in found.cells if cell.table == name]
        rows: list[list[Any]] = [
            [c.row, _word(say, c.column, "column", "head"), *c[3:]] for c in own[: (most + 1) // 2]
        ]
        note = say("compare.shown_largest", shown=len(rows), total=len(own)) * (len(rows) < len(own))
        title = say("run.aside", name=_word(say, name, "further"), value=f"{name}.csv")
        yield Table(title, [*heads, Column(say("compare.difference"), signed=True)], rows, note=note)


def _unmatched(found: Differences, say: Language) -> Iterator[str]:
    groups: dict[tuple[str, str], list[str]] = {}
    for kind, name, run in found.unmatched:
        groups.setdefault((kind, run), []).append(name)
    for (kind, run), names in groups.items():
        yield say(f"compare.only_{run}", kind=say(f"compare.kind.{kind}"), names=_some(say, names))
