"""A household survey: its file, and its records set beside the SAM's households."""

from dataclasses import dataclass, field
from functools import cached_property
from hashlib import sha256
from pathlib import Path
from typing import Any

import numpy as np

from cge.common import Array, InputError, Message, listing, suggest
from cge.files import Columns, in_row, name_key
from cge.model.calibration.benchmark import Benchmark

MOST_RECORDS = 2_000_000

_NEEDED = ("weight", "size", "spending")
_OPTIONAL = ("group", "taxable_income", "deposits")
_ALIASES = {
    "group": ("household group", "account", "household", "گروه"),
    "weight": ("sample weight", "sampling weight", "wgt", "وزن"),
    "size": ("household size", "hhsize", "family size", "members", "بعد خانوار", "بعد"),
    "spending": ("expenditure", "consumption", "هزینه", "مخارج"),
    "taxable_income": ("درآمد مشمول مالیات",),
    "deposits": ("سپرده",),
}
# Columns whose heading is one of these words and then an account, such as income_labour.
_BY_ACCOUNT = {"income": ("income", "درآمد"), "share": ("share", "سهم")}
OTHER_INCOME = "other"


@dataclass(frozen=True, eq=False)
class SurveyFile:
    """A survey as it was read. Amounts are for the whole record, which is usually one household."""

    source: str
    group_names: list[str]  # as they are typed
    groups: Array  # each record's place among them
    row_numbers: Array
    columns: dict[str, Array]
    by_account: dict[str, dict[str, Array]]  # incomes and budget shares, by the name in their heading
    matched: dict[Benchmark, "Survey"] = field(default_factory=dict)

    @cached_property
    def digest(self) -> str:
        named = [*self.columns.items(), *(x for table in self.by_account.values() for x in table.items())]
        found = sha256(repr((self.group_names, [name for name, _ in named])).encode())
        for values in (self.groups.astype(float), *(values for _, values in named)):
            found.update(values.tobytes())
        return found.hexdigest()

    def __repr__(self) -> str:
        return f"survey {self.digest}"

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"matched": {}}

    def on(self, base: Benchmark) -> "Survey":
        if base not in self.matched:
            self.matched.clear()
            self.matched[base] = Survey(self, base)
        return self.matched[base]

    def refuse(self, fault: Message, records: Array) -> InputError:
        """Gives the error for the first of these records."""
        return InputError(fault.at(in_row(self.source, int(self.row_numbers[records.argmax()]))))


def read_survey(source: Path | Any, **options: Any) -> SurveyFile:
    """Reads a survey from a file or a DataFrame. `options` are `sheet`, `decimal` and `encoding`."""
    table = Columns(source, _NEEDED, _OPTIONAL, aliases=_ALIASES, **options)
    if not 0 < len(table) <= MOST_RECORDS:
        fault = Message(
            "survey.size",
            "the survey has {count:,} records, and must have from 1 to {most:,}. "
            "Fill in the rows under its header, or draw a sample and scale up its weights.",
            count=len(table),
            most=MOST_RECORDS,
        )
        raise InputError(fault.at(table.source))
    places = dict(table.places)
    names, groups = (
        table.names(places.pop("group")) if "group" in places else ([""], np.zeros(len(table), int))
    )
    by_account = {
        kind: {name: np.nan_to_num(table.numbers(c)) for name, c in _headed(table, words).items()}
        for kind, words in _BY_ACCOUNT.items()
    }
    columns = {name: table.numbers(c) for name, c in places.items()}
    columns |= {name: np.nan_to_num(columns[name]) for name in _OPTIONAL if name in columns}
    file = SurveyFile(table.source, names, groups, table.row_numbers, columns, by_account)
    _check(file)
    return file


def _headed(table: Columns, words: tuple[str, ...]) -> dict[str, int]:
    found: dict[str, int] = {}
    for c, heading in enumerate(table.headings):
        for word in words if c not in table.places.values() else ():
            start, rest = heading[: len(word)], heading[len(word) :]
            name = rest.strip("_ :.")
            if start.casefold() == word and name and name != rest and found.setdefault(name, c) != c:
                fault = Message(
                    "files.repeated_column", 'two columns are headed "{column}". Keep one.', column=heading
                )
                raise InputError(fault.at(table.source))
    return found


def _check(file: SurveyFile) -> None:
    shares = file.by_account["share"]
    amounts = {name: values for name, values in file.columns.items() if name != "taxable_income"}
    for name, values in (amounts | {f"share_{c}": values for c, values in shares.items()}).items():
        if (blank := np.isnan(values)).any():
            fault = Message("survey.blank", "{column} is blank. Fill it in, or delete the row.", column=name)
            raise file.refuse(fault, blank)
        if (negative := values < 0).any():
            fault = Message(
                "survey.negative",
                "{column} is {value:g}, and cannot be negative. Correct it, or delete the row.",
                column=name,
                value=float(values[negative][0]),
            )
            raise file.refuse(fault, negative)
    if len(file.groups) > 3 and all(
        np.isclose(x[-1], x[:-1].sum()) for x in map(file.columns.__getitem__, _NEEDED)
    ):
        fault = Message("survey.total", "this row is the total of the others, and not a record. Delete it.")
        raise file.refuse(fault, file.row_numbers == file.row_numbers[-1])
    if (empty := file.columns["size"] == 0).any():
        fault = Message("survey.nobody", "size is 0. Give the number of people, or delete the row.")
        raise file.refuse(fault, empty)
    # Rounded shares may pass 1 a little.
    if shares and (over := (together := np.sum([*shares.values()], axis=0)) > 1.02).any():
        fault = Message(
            "survey.shares",
            "the budget shares add up to {total:g}. Give fractions of spending that add up to 1 or less.",
            total=float(together[over][0]),
        )
        raise file.refuse(fault, over)


class Survey:
    """A survey's records, each in one of the SAM's households."""

    def __init__(self, file: SurveyFile, base: Benchmark) -> None:
        self.file, self.source = file, file.source
        named = [_household(file, base, i) for i in range(len(file.group_names))]
        self.households = [h for h in base.households if h in named]
        self.group = np.array([self.households.index(h) for h in named], dtype=np.int32)[file.groups]
        self.members = {h: np.flatnonzero(self.group == i) for i, h in enumerate(self.households)}
        self.weight, self.size, self.spending = (file.columns[name] for name in _NEEDED)
        spent = self.totals(self.spending)
        if not spent.all():
            fault = Message(
                "survey.no_spending",
                'the records of "{group}" have no spending, or no weight. Correct them.',
                group=self.households[spent.argmin()],
            )
            raise InputError(fault.at(self.source))
        consumed = [base.institutions[h].consumption.total for h in self.households]
        # What one unit of a group's amounts in the survey stands for in the SAM.
        self.scale: Array = np.array(consumed) / spent

        payers = [*base.factors, *base.institutions, *base.of_kind("transfer", "world"), OTHER_INCOME]
        self.incomes = self._by_account("income", payers)
        self.shares = self._by_account("share", [*base.supplied, *base.sell_directly])

    def totals(self, amounts: Array) -> Array:
        """Adds up records' amounts by group, with their weights."""
        return np.bincount(self.group, self.weight * amounts, len(self.households))

    def column(self, name: str, user: str) -> Array:
        """Gives an optional column, which the setting or parameter `user` cannot do without."""
        if name not in self.file.columns:
            fault = Message(
                "survey.no_column",
                'there is no column headed "{column}", which {user} needs. Add it.',
                column=name,
                user=user,
            )
            raise InputError(fault.at(self.source))
        return self.file.columns[name]

    def _by_account(self, kind: str, known: list[str]) -> dict[str, Array]:
        found: dict[str, Array] = {}
        for name, values in self.file.by_account[kind].items():
            if (account := _find(name, known)) is None:
                fault = Message(
                    "survey.no_account",
                    'the column "{kind}_{name}" names no account that fits it. Rename it. {advice}',
                    kind=kind,
                    name=name,
                    advice=suggest(name, known),
                )
                raise InputError(fault.at(self.source))
            found[account] = found.get(account, 0) + values
        return found


def _find(name: str, known: list[str]) -> str | None:
    alike = [name] if name in known else [each for each in known if name_key(each) == name_key(name)]
    return alike[0] if len(alike) == 1 else None


def _household(file: SurveyFile, base: Benchmark, i: int) -> str:
    name, households = file.group_names[i], base.households
    if found := _find(name, households) if name else households[0] if len(households) == 1 else None:
        return found
    if name:
        fault = Message(
            "survey.no_household",
            'the group "{name}" is not a household of the SAM. {advice}',
            name=name,
            advice=suggest(name, households),
        )
    else:
        fault = Message(
            "survey.no_group",
            'the record has no group. In a column headed "group", name one of these households: {names}.',
            names=listing(households),
        )
    raise file.refuse(fault, file.groups == i)
