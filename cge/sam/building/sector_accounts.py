"""Gathers the sector accounts by their SNA codes: transactions, financial flows and balance sheets."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import numpy as np

from cge.common import Array, InputError, Message, located
from cge.files import DIGITS, cell_text
from cge.sam.building.books import Books
from cge.sam.building.chart import SECTOR_CODES, SECTORS, WORLD
from cge.sam.building.mapping import TABLES, Sources, Table, require_known, require_type
from cge.sam.wording import Amount

_CODE = re.compile(r"A?(F\d*)|([BDP]\d+(?:[XA]\d+)?)G?(N|R|P|F)?|(NP)")
_OTHER_CODES = {
    "K2": "NP",
    "D2-D3": "D2X3",
    "D21-D31": "D21X31",
    "D29-D39": "D29X39",
    "B2+B3": "B2A3",
    "B2G+B3G": "B2A3",
}
_OTHER_SECTORS = {"S1M": "S14_15", "S14_S15": "S14_15", "S14+S15": "S14_15", "S14/15": "S14_15"}
PAID, RECEIVED = 0, 1  # and likewise assets and liabilities


@dataclass
class SectorTable:
    """Holds each code's figures, with a row for each side and a column for each of `SECTORS`."""

    items: dict[str, Array] = field(default_factory=dict)

    def __contains__(self, code: str) -> bool:
        return code in self.items

    def __getitem__(self, code: str) -> Array:
        """Returns a code's figures. One that the table lacks is the sum of its parts, if it has any."""
        if code in self.items:
            return self.items[code].copy()
        return sum((self[part] for part in self.parts(code)), np.zeros((2, len(SECTORS))))

    def parts(self, code: str) -> list[str]:
        """Returns the codes, one digit longer, under which the table has any figures."""
        below = (other for other in self.items if re.fullmatch(rf"{code}\d+", other))
        return sorted({other[: len(code) + 1] for other in below})

    def finest(self, code: str, rounding: float) -> list[str]:
        """Returns the code's parts if they add up to it, and else the code itself."""
        parts = self.parts(code)
        return (
            parts if parts and np.abs(sum(self[p] for p in parts) - self[code]).max() <= rounding else [code]
        )

    def balance(self, code: str) -> Array:
        """Returns a balancing item, such as saving, on whichever side it is printed."""
        paid, received = self[code]
        return np.where(paid != 0, paid, received)


def sna_code(text: str) -> str:
    """Returns a code in one spelling, so that "B.8g" is B8 and "AF.2" is F2, or "" if it is no code."""
    plain = re.sub(r"[\s.*]", "", text.translate(DIGITS).upper())
    found = _CODE.fullmatch(_OTHER_CODES.get(plain, plain))
    return "".join(filter(None, found.groups())) if found else ""


def sector_code(text: str) -> str:
    plain = re.sub(r"[\s.]", "", text.upper())
    return _OTHER_SECTORS.get(plain, plain)


def read_sector_table(sources: Sources, kind: str, books: Books) -> SectorTable | None:
    """Reads all the tables of one kind as one, and checks that sectors add up to the total economy."""
    figures: dict[tuple[str, int, str], float] = {}
    for table in sources.of(kind):
        _add_figures(table, figures)
    if not sources.of(kind):
        return None
    found = SectorTable()
    given = {sector for _, _, sector in figures}
    for (code, side, sector), amount in figures.items():
        item = found.items.setdefault(code, np.zeros((2, len(SECTORS))))
        if sector != "S1" and not (sector in ("S14", "S15") and "S14_15" in given):
            item[side, SECTOR_CODES[sector]] += amount
    for (code, side, sector), total in figures.items():
        # Taxes on products belong to no sector, and so neither does all of GDP.
        if sector == "S1" and total and not re.match(r"B1|D[23]|P[12]", code):
            identity = Message(
                "sam_build.sectors_add_up",
                "In {code}, the sum of the sectors and the total economy should be equal",
                code=code,
            )
            books.require(identity, found.items[code][side, :WORLD].sum(), total, len(SECTORS))
    return found


def _add_figures(table: Table, figures: dict[tuple[str, int, str], float]) -> None:
    columns = table.lines("codes").columns
    rows = table.lines("rows").rows or range(len(table.grid.rows))
    codes = {r: code for r in rows for c in columns if (code := sna_code(cell_text(table.grid.rows[r][c])))}
    if not codes:
        raise table.refusal(
            Message(
                "sam_build.no_codes", 'give the column that holds codes such as D1 or F2, as in codes = "A".'
            ),
            "codes",
        )
    for side, key in enumerate(TABLES[table.kind][2:]):
        with located(table.place):
            require_type(key, table.keys.get(key), dict)
            require_known([*map(sector_code, table.keys[key])], (*SECTOR_CODES, "S1"))
        for sector, letters in table.keys[key].items():
            columns = table.lines(key, letters).columns
            for row, code in codes.items():
                amount, at = sum(table.number(row, column) for column in columns), side
                # Capital transfers paid are often printed among those received, with a minus.
                if code in ("D9R", "D9P") or (code == "D9" and amount < 0):
                    code, at, amount = "D9", RECEIVED if code == "D9R" else PAID, abs(amount)
                earlier = figures.setdefault((code, at, sector_code(sector)), 0.0)
                if earlier and amount and earlier != amount and not re.match(r"B|P[12]|D[23]", code):
                    raise InputError(
                        Message(
                            "sam_build.code_twice",
                            "{code} of {sector} is {amount} here, but {earlier} above. Narrow `rows` in the "
                            "mapping to one year and one table.",
                            code=code,
                            sector=sector,
                            amount=Amount(amount),
                            earlier=Amount(earlier),
                        ).at(table.grid.place(row, columns[0]))
                    )
                figures[code, at, sector_code(sector)] = earlier or amount
