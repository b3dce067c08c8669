"""Gathers the figures of supply, use and input-output tables, from however many sheets hold them."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from cge.common import Array, InputError, Message, listing
from cge.files import address, cell_text, name_key
from cge.sam.building.books import Books
from cge.sam.building.mapping import FINAL_USES, VALUATION, VALUE_ADDED, Lines, Sources, Table
from cge.sam.wording import Amount

_CODE = re.compile(r"([A-Z]{1,2}|(?:CPA_)\S+|[\w./-]*\d[\w./-]*)(?:\s+|$)[-–:]?\s*(.*)")
_BY_USER = (*VALUE_ADDED, "value_added", "imports", "tariff", "sales_tax", "subsidies", "nonresidents")
_AXES = {
    "products": Message("sam_build.products", "products"),
    "activities": Message("sam_build.activities", "activities"),
}


@dataclass(frozen=True)
class Heading:
    """Names a product or an activity by its code, or by its label if it has no code."""

    code: str
    label: str


@dataclass
class SupplyUse:
    """Holds the tables. The users are the activities, and after them the final uses."""

    products: list[Heading]
    activities: list[Heading]
    make: Array | None = None  # by product and activity; an input-output table has none
    use: Array = field(init=False)  # by product and user
    by_product: dict[str, Array] = field(default_factory=dict)  # imports, taxes and margins
    by_user: dict[str, Array] = field(default_factory=dict)  # value added, and rows of imports and taxes

    def user(self, name: str) -> int:
        return len(self.activities) + FINAL_USES.index(name)


def split_code(text: str) -> Heading:
    """Parts a heading such as "01 Agriculture" into its code and its label."""
    found = _CODE.fullmatch(text)
    return Heading(found[1], found[2]) if found else Heading(text, "")


def read_supply_use(sources: Sources, books: Books) -> SupplyUse:
    """Reads every table, and lines up their products and activities with those of the first."""
    tables = sources.of("supply", "use", "input_output", "imported_use")
    _require_tables(sources)
    known = {axis: next(filter(None, (_headings(t, axis) for t in tables))) for axis in _AXES}
    found = SupplyUse(known["products"], known["activities"])
    found.use = np.zeros((len(found.products), len(found.activities) + len(FINAL_USES)))
    seen: dict[tuple[bool, str, str], Table] = {}
    for table in tables:
        _require_once(table, seen)
        products, activities = (_matched(table, axis, known[axis], books) for axis in _AXES)
        _add_table(found, table, products, activities, books)
    return found


def _require_tables(sources: Sources) -> None:
    def has_matrix(kind: str) -> bool:
        return any(table.lines("products") and table.lines("activities") for table in sources.of(kind))

    if [*map(has_matrix, ("supply", "use", "input_output"))] not in (
        [True, True, False],
        [False, False, True],
    ):
        raise InputError(
            Message(
                "sam_build.no_tables",
                "a SAM needs either a [[supply]] and a [[use]] table, or an [[input_output]] table, each "
                "with "
                "its `products` and `activities`. Say where they are; docs/building-a-sam.md shows how.",
            ).at(sources.name)
        )


def _require_once(table: Table, seen: dict[tuple[bool, str, str], Table]) -> None:
    """Refuses a line with two meanings, and a block that two tables give."""
    roles = [key for key in table.keys if key not in ("file", "sheet", "labels")]
    taken: dict[str, str] = {}
    for role in roles:
        lines = table.lines(role)
        for line in (*(str(r + 1) for r in lines.rows), *(address(0, c)[:-1] for c in lines.columns)):
            if line in taken:
                raise table.refusal(
                    Message(
                        "sam_build.line_twice",
                        "{line} is already under `{other}`. Keep one.",
                        line=line,
                        other=taken[line],
                    ),
                    role,
                )
            taken[line] = role
    for axis in set(_AXES) & set(roles):
        for role in set(roles) - {axis}:
            crosses = bool(table.lines(axis).rows) != bool(table.lines(role).rows)
            kind = table.kind if role in (*_AXES, *FINAL_USES) else ""
            if crosses and (other := seen.setdefault((axis == "products", kind, role), table)) is not table:
                raise table.refusal(
                    Message(
                        "sam_build.block_twice",
                        "these figures are already taken from {source}. Keep one.",
                        source=other.grid.source,
                    ),
                    role,
                )


def _headings(table: Table, axis: str) -> list[Heading]:
    lines, labels, cells = table.lines(axis), table.lines("labels"), table.grid.rows
    if lines.rows and lines.columns:
        raise table.refusal(Message("sam_build.rows_or_columns", "give either rows or columns."), axis)
    texts = [[cells[r][c] for c in labels.columns] for r in lines.rows]
    texts += [[cells[r][c] for r in labels.rows] for c in lines.columns]
    headings = []
    for number, parts in enumerate(texts, 1):
        first, *rest = [text for text in map(cell_text, parts) if text] or [str(number)]
        heading = split_code(first)
        headings.append(Heading(heading.code, rest[-1] if rest else heading.label))
    counts = Counter(name_key(heading.code) for heading in headings)
    return [
        Heading(f"{h.code}_{number}", h.label or h.code) if counts[name_key(h.code)] > 1 else h
        for number, h in enumerate(headings, 1)
    ]


def _matched(table: Table, axis: str, known: list[Heading], books: Books) -> list[int]:
    """Returns the place of each of a table's products or activities among those that are known."""
    own, place = _headings(table, axis), {name_key(h.code): i for i, h in enumerate(known)}
    strange = [h.code for h in own if name_key(h.code) not in place]
    if not strange:
        return [place[name_key(h.code)] for h in own]
    if len(own) != len(known) or any(place.get(name_key(h.code), i) != i for i, h in enumerate(own)):
        raise table.refusal(
            Message(
                "sam_build.other_lines",
                "{source} has {count} {what} where the first table has {known}, and that one lacks {names}. "
                "Leave totals out, and use tables of one classification.",
                source=table.grid.source,
                count=len(own),
                what=_AXES[axis],
                known=len(known),
                names=listing(strange, 4),
            ),
            axis,
        )
    books.assume(
        Message(
            "sam_build.by_position",
            "the {what} of {source} are in the order of the first table's, though these are named "
            "otherwise: {names}.",
            what=_AXES[axis],
            source=table.grid.source,
            names=listing(strange, 4),
        )
    )
    return list(range(len(known)))


def _add_table(
    found: SupplyUse, table: Table, products: list[int], activities: list[int], books: Books
) -> None:
    product_lines, activity_lines = table.lines("products"), table.lines("activities")
    users = {user: table.lines(user) for user in FINAL_USES}

    def crossing(lines: Lines) -> Array:
        """Returns the amounts on these lines, for every user."""
        amounts = np.zeros((len(lines.rows or lines.columns), found.use.shape[1]))
        if (block := table.block(lines, activity_lines)).size:
            amounts[:, activities] = block
        for user, columns in users.items():
            amounts[:, found.user(user)] = table.block(lines, columns).sum(axis=1)
        return amounts

    def add(to: dict[str, Array], role: str, amounts: Array) -> None:
        # Offices differ on whether what is deducted is printed with a minus.
        deducted = role.endswith("subsidies") or role == "imports"
        amounts = -amounts if deducted and amounts.sum() < 0 else amounts
        to[role] = to.get(role, 0) + amounts

    matrix = np.zeros(found.use.shape)
    if products:
        matrix[products] = crossing(product_lines)
    if table.kind != "supply":
        found.use += matrix
    elif products and activities:
        found.make = matrix[:, : len(found.activities)]
    if table.kind == "imported_use":
        add(found.by_product, "imports", matrix.sum(axis=1))
    if products and activities and bool(product_lines.rows) == bool(activity_lines.rows):
        raise table.refusal(
            Message(
                "sam_build.parallel",
                "one of `products` and `activities` must be rows, and the other columns.",
            )
        )
    for role in dict.fromkeys((*VALUATION, *_BY_USER)):
        lines = table.lines(role)
        across, along = Lines([], lines.columns), Lines(lines.rows, [])
        if product_lines.columns or activity_lines.rows:
            across, along = along, across
        if (across and not (products and role in VALUATION)) or (along and role not in _BY_USER):
            raise table.refusal(
                Message(
                    "sam_build.wrong_way",
                    "this line runs the wrong way, and so crosses no figures. Give a row for a column, or "
                    "the reverse.",
                ),
                role,
            )
        if across:
            amounts = np.zeros(len(found.products))
            amounts[products] = table.block(product_lines, across).sum(axis=1)
            add(found.by_product, role, amounts)
            if not amounts.any() and (total := table.block(table.lines("value_added"), across).sum()):
                books.adjust(
                    Message(
                        "sam_build.only_a_total",
                        "`{role}` has a total of {total} but no figures by product, and is left out.",
                        role=role,
                        total=Amount(total),
                    )
                )
        if along:
            add(found.by_user, role, crossing(along).sum(axis=0))
