"""Reads a run's further tables, which dynamics, analysis and sweeps add."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cge.model import Key
from cge.reports.cge.figures import Case
from cge.reports.cge.view import View
from cge.reports.kit import Block, Chart, Details, Section, Table

Row = dict[str, Any]

MOST_MAIN = 6
MOST_SCENARIOS = 8  # that get charts of their own
MAIN = ("real_gdp", "utility", "total_investment", "exchange_rate", "real_tax_revenue", "property_price")


def rows_of(view: View, name: str, variables: Iterable[str] | None = None) -> list[Row]:
    if (table := view.run.tables.get(name)) is None:
        return []
    rows = table.rows
    if variables is not None:
        wanted, at = set(variables), table.columns.index("variable")
        rows = [row for row in rows if row[at] in wanted]
    return [dict(zip(table.columns, row, strict=True)) for row in rows]


def key_in(row: Row) -> Key:
    return row["variable"], row["account"] or "", row.get("by") or ""


def grouped(rows: Iterable[Row], *columns: str) -> dict[Any, list[Row]]:
    """Groups rows by the value in one column, or by the tuple of those in several."""
    groups: dict[Any, list[Row]] = {}
    for row in rows:
        values = tuple(row[column] for column in columns)
        groups.setdefault(values[0] if len(values) == 1 else values, []).append(row)
    return groups


def years_of(view: View, variables: Iterable[str] | None = None) -> dict[str, dict[int, Case]]:
    """By scenario, each year as a case of its own."""
    found: dict[str, dict[int, Case]] = {}
    for (name, year), rows in grouped(rows_of(view, "paths", variables), "scenario", "year").items():
        base, value = (np.array([row[column] for row in rows]) for column in ("base", "value"))
        outcome = replace(
            view.named[name].outcome, keys=[*map(key_in, rows)], base=base, value=value, year=year
        )
        found.setdefault(name, {})[year] = Case(outcome, view.base, view.say.digits(str(year)))
    return found


def figure(cell: float | None) -> float:
    return math.nan if cell is None else cell


def main_keys(keys: Iterable[Key]) -> list[Key]:
    """The headline results among these, with the first and last household; or else the first few."""
    every = list(dict.fromkeys(keys))
    found = []
    for variable in MAIN:
        own = [key for key in every if key[0] == variable]
        found += [*own[:1], *own[1:][-1:]]
    return (found or every)[:MOST_MAIN]


def short_name(view: View, key: Key) -> str:
    """A result's name, which leaves out the household if there is only one."""
    is_alone = key[0] == "utility" and len(view.base.households) == 1
    return view.variable(key[0]) if is_alone else view.describe(key)


def for_scenarios(
    view: View, rows: Iterable[Row], show: Callable[[View, Case, list[Row]], Sequence[Block]]
) -> list[Block]:
    """The focus scenario's blocks, or else the first's, and then the others' folded away."""
    groups = sorted(grouped(rows, "scenario").items(), key=lambda group: group[0] != view.focus.name)
    shown = [
        (view.named[name], blocks)
        for name, own in groups[:MOST_SCENARIOS]
        if (blocks := show(view, view.named[name], own))
    ]
    others: list[Block] = [
        replace(block, key=f"{block.key}_{case.name}") if isinstance(block, Table | Chart) else block
        for case, blocks in shown[1:]
        for block in blocks
    ]
    more = [view("in_workbook")] if len(groups) > MOST_SCENARIOS else []
    folded = [Details(view("further.other_scenarios"), [*others, *more])] if others else []
    return [*(shown[0][1] if shown else ()), *folded]


def section(view: View, name: str, blocks: Sequence[Block]) -> list[Section]:
    return [Section(view(f"further.{name}"), blocks, name)] if blocks else []


def head(view: View, column: str) -> str:
    text = view.word(column, "column", "head", "variable")
    return setting(view, column) if text == column else text


def setting(view: View, name: str) -> str:
    """A swept setting in words. A name that the user chose stays as it is."""
    found = re.fullmatch(
        r"(?:rate|([\w.]+?)_(elasticity|shock|target|closure))(_multiple)?(?:\[(.*)\])?", name
    )
    if not found:
        return name
    subject, kind, multiple, accounts = found.groups()
    if kind == "elasticity":
        text = view("aside", name=view("head.elasticity"), value=view.word(subject, "elasticity"))
    else:
        text = (
            view.word(subject, "closure" if kind == "closure" else "variable")
            if kind
            else view("parameter.rate")
        )
    if accounts:
        text = view("pair", name=text, value=view.some(view.labels(accounts.split(", "))))
    return view("further.multiple", name=text) if multiple else text
