"""The tables in `inputs/`, and the first guess that they give."""

from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from cge.common.errors import InputError
from cge.common.messages import suggest
from cge.files.records import Record, read_records
from cge.sam.reading.accounts import ACCOUNT_OPTIONS, read_accounts
from cge.sam.table import Account

SOURCES = ("paper", "Central Bank", "World Bank", "assumed")
HOLDS = ("exact", "rounding", "ceiling", "near", "compare")
FACTORS = ("labour", "mixed_income", "capital")

# ("cell", row, column), or the opening ("assets" or "liabilities", instrument, institution)
Key = tuple[str, str, str]


@dataclass(frozen=True, kw_only=True)
class Target:
    place: str
    measure: str
    account: str
    by: str
    value: float
    rounding: float  # half of the last printed digit
    hold: str
    source: str
    note: str


@dataclass(frozen=True, kw_only=True)
class Inputs:
    accounts: tuple[Account, ...]
    targets: tuple[Target, ...]
    guess: dict[Key, float]
    central_bank: Path  # its balance sheet


def load(folder: Path) -> Inputs:
    described = (column for column in ACCOUNT_OPTIONS if column != "check")
    records = _table(folder / "accounts.csv", "account", "kind", *described)
    accounts = read_accounts(records, "accounts.csv", [record["account"] for record in records], set())
    columns = ("measure", "account", "by", "value", "hold", "note")
    targets = tuple(map(_target, _table(folder / "targets.csv", *columns)))
    names = [account.name for account in accounts]
    guess = {
        ("cell", _choice(record, "row", (*names, "value_added")), _choice(record, "column", names)): _value(
            record
        )
        for record in _table(folder / "first-guess.csv", "row", "column", "value")
    }
    stated = {(target.measure, target.account, target.by): target.value for target in targets}
    activities = [account.name for account in accounts if account.kind == "activity"]
    mix = _table(folder / "input-mix.csv", "commodity", *activities)
    for activity in activities:
        guess |= _production(activity, guess, stated, mix)
    guess |= _trade(stated) | _finance(folder / "finance.csv", names)
    _table(central_bank := folder / "central-bank.csv")
    return Inputs(
        accounts=tuple(accounts),
        targets=targets,
        guess={key: value for key, value in guess.items() if value},
        central_bank=central_bank,
    )


def _table(path: Path, *columns: str) -> list[Record]:
    records = read_records(path, columns=(*columns, "source"))
    for record in records:
        _choice(record, "source", SOURCES)
    return records


def _choice(record: Record, column: str, choices: tuple[str, ...] | list[str]) -> str:
    if record[column] not in choices:
        raise InputError(
            f'{record.place}: {column} is "{record[column]}". {suggest(record[column], choices)}'
        )
    return record[column]


def _value(record: Record, column: str = "value") -> float:
    return record.number(column) or 0.0


def _target(record: Record) -> Target:
    return Target(
        place=record.place,
        measure=record["measure"],
        account=record["account"],
        by=record["by"],
        value=_value(record),
        rounding=float(Decimal(5).scaleb(-1 - len(record["value"].partition(".")[2]))),
        hold=_choice(record, "hold", HOLDS),
        source=record["source"],
        note=record["note"],
    )


def _production(
    activity: str, guess: dict[Key, float], stated: dict[Key, float], mix: list[Record]
) -> dict[Key, float]:
    """The activity's column and its sales, from its guessed value added and the paper's shares."""
    value_added = guess.pop(("cell", "value_added", activity))
    cost = value_added / stated["value_added_share", activity, ""]
    column = {factor: value_added * stated["factor_share", factor, activity] for factor in FACTORS}
    column |= {record["commodity"]: (cost - value_added) * _value(record, activity) for record in mix}
    sales = cost + guess.get(("cell", "production_tax", activity), 0.0)
    cells = {("cell", row, activity): value for row, value in column.items()}
    return cells | {("cell", activity, activity.replace("a_", "c_", 1)): sales}


def _trade(stated: dict[Key, float]) -> dict[Key, float]:
    cells = {}
    for (measure, commodity, _), share in stated.items():
        if measure == "import_share" and share:
            cells["cell", "world", commodity] = share * stated["imports", "", ""]
        if measure == "export_share" and share:
            cells["cell", commodity, "world"] = share * stated["exports", "", ""]
    return cells


def _finance(path: Path, names: list[str]) -> dict[Key, float]:
    guess = {}
    columns = ("instrument", "institution", "assets", "liabilities", "asset_flow", "liability_flow")
    for record in _table(path, *columns):
        instrument, institution = _choice(record, "instrument", names), _choice(record, "institution", names)
        guess["assets", instrument, institution] = _value(record, "assets")
        guess["liabilities", instrument, institution] = _value(record, "liabilities")
        guess["cell", instrument, f"k_{institution}"] = _value(record, "asset_flow")
        guess["cell", f"k_{institution}", instrument] = _value(record, "liability_flow")
    return guess
