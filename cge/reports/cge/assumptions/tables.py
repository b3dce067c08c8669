"""The statements of all scenarios as tables, in which what several share is said once."""

from collections.abc import Sequence

from cge.reports.cge.assumptions.gathering import statements
from cge.reports.cge.assumptions.statement import Statement
from cge.reports.cge.policy import MOST_NAMES
from cge.reports.cge.shapes import folded_if_long
from cge.reports.cge.view import View, sentences
from cge.reports.kit import Block, Column, Table

MOST_USERS = 12  # scenarios, that one cell names
_WIDTH = 45  # letters of a value on a sheet, so that the sheet prints at a size that can be read
_SHEETS = ("closure", "elasticities", "dynamics")  # the topics that also have a sheet of their own


def assumption_blocks(view: View) -> list[Block]:
    """The report's section."""
    return [folded_if_long(table) for table in _by_topic(view)]


def assumption_sheets(view: View) -> list[Table]:
    """The workbook's sheets: every statement of every scenario, and then the report's tables of them."""
    rows = [
        [case.label, *row[:3], view("stated.yes") if row.is_default else ""]
        for case in view.cases
        for row in statements(view, case)
    ]
    heads: list[Column | str] = [
        view("head.scenario"),
        view("stated.topic"),
        view("head.setting"),
        Column(view("head.value"), width=_WIDTH),
        view("stated.default"),
    ]
    tables = [table for table in _by_topic(view) if table.key in _SHEETS]
    return [Table(view("stated.title"), heads, rows), *tables]


def _by_topic(view: View) -> list[Table]:
    # By section and key, the scenarios of which each statement is true.
    found: dict[str, dict[str, dict[Statement, list[str]]]] = {}
    for case in view.cases:
        for row in dict.fromkeys(statements(view, case)):
            key = row.item if row.section == "changes" else row.key
            found.setdefault(row.section, {}).setdefault(key, {}).setdefault(row, []).append(case.label)
    return [
        _table(view, section, [each for rows in keys.values() for each in rows.items()])
        for section, keys in found.items()
    ]


def _table(view: View, section: str, stated: Sequence[tuple[Statement, list[str]]]) -> Table:
    is_elasticity = section == "elasticities"
    merged: dict[tuple[str, str], list[str]] = {}
    for row, users in stated:
        merged.setdefault((row.item, row.value + " *" * (is_elasticity and row.is_default)), []).extend(users)
    rows = [[*cells, _users(view, users)] for cells, users in merged.items()]
    width = 2 + any(len(users) < len(view.cases) for users in merged.values())
    heads: list[Column | str] = [
        view("head.elasticity" if is_elasticity else "head.setting"),
        Column(view("head.value"), width=_WIDTH),
        view("topic.scenarios"),
    ]
    is_cut = any(MOST_USERS + 1 < len(users) < len(view.cases) - MOST_NAMES for users in merged.values())
    note = sentences(view("exhibit.elasticities_note") * is_elasticity, view("stated.in_workbook") * is_cut)
    key = section if section in ("changes", *_SHEETS) else f"section_{section}"
    title = view("stated.changes") if section == "changes" else stated[0][0].topic
    return Table(title, heads[:width], [row[:width] for row in rows], note=note, key=key)


def _users(view: View, labels: list[str]) -> str:
    """Names the scenarios, or those that are left out if that is much shorter."""
    others = len(view.cases) - len(labels)
    if not others:
        return view("all")
    if others <= MOST_NAMES and len(labels) > others + 1:
        users = set(labels)
        return view(
            "stated.all_but", names=_list(view, [c.label for c in view.cases if c.label not in users])
        )
    return _list(view, labels)


def _list(view: View, labels: list[str]) -> str:
    """Parts labels with semicolons, if they have commas of their own."""
    if not any(view.say("kit.comma") in label for label in labels[: MOST_USERS + 1]):
        return view.some(labels, MOST_USERS)
    rest = len(labels) - MOST_USERS
    return view("semicolon").join([*labels[:MOST_USERS], view("more", count=rest)] if rest > 1 else labels)
