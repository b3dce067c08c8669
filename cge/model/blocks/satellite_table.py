"""The [satellites] section: amounts such as emissions or jobs, each tied to a flow of the base year."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated, Any, NamedTuple, Self

from pydantic import Field, field_serializer, model_validator

from cge.common import InputError, Message, listing, words
from cge.files import checked_mark, fold, read_records
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.payments import Amounts, total
from cge.model.context import Context
from cge.model.names import match, resolve
from cge.model.records.block import Block
from cge.model.records.closures import Section
from cge.model.records.entries import Entry
from cge.model.records.numbers import Number, Settings

block = Block()

OUTPUT = "output"
Use = tuple[str, str]  # a good, a factor or "" for output, and the account that uses or makes it

_HEADINGS = {
    "satellite": ("name", "indicator", "حساب اقماری"),
    "of": ("account", "input", "good", "commodity", "حساب"),
    "by": ("user", "buyer", "activity", "مصرف‌کننده"),
    "amount": ("value", "quantity", "مقدار"),
}


class Row(NamedTuple):
    satellite: str
    of: str
    by: str
    amount: float
    place: str


class Satellites(Settings):
    table: Annotated[Any, Entry("file")] = None  # a file, or in the API a DataFrame. Once read, its rows
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    amounts: dict[str, dict[str, Number | dict[str, Number]]] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _has_amounts(self) -> Self:
        if not (isinstance(self.table, str | Path | tuple) or hasattr(self.table, "columns")) and (
            self.table is not None or not self.amounts
        ):
            raise ValueError(
                Message(
                    "satellites.none",
                    '[satellites] needs a file, as in table = "satellites.csv", or its `amounts`.',
                )
            )
        return self

    @field_serializer("table")
    def _without_places(self, table: Any) -> Any:
        return [list(row[:4]) for row in table] if isinstance(table, tuple) else table and str(table)

    def rows(self) -> Iterator[Row]:
        yield from self.table or ()
        for name, amounts in self.amounts.items():
            for of, given in amounts.items():
                by_user = given if isinstance(given, dict) else {"": given}
                yield from (Row(name, of, by, x, f"satellites.amounts.{name}") for by, x in by_user.items())


def _with_table(chosen: Satellites, find: Callable[[Any], Path]) -> Satellites:
    if chosen.table is None or isinstance(chosen.table, tuple):
        return chosen
    records = read_records(
        find(chosen.table) if isinstance(chosen.table, str | Path) else chosen.table,
        columns=("satellite", "of", "amount"),
        optional=("by",),
        aliases=_HEADINGS,
        sheet=chosen.sheet,
        decimal=checked_mark(chosen.decimal),
        encoding=chosen.encoding,
    )
    if not records:
        fault = Message("satellites.no_rows", "the table has no rows under its header. Fill it in.")
        raise InputError(fault.at("satellites.table"))
    for record in records:
        for column in (column for column in ("satellite", "of", "amount") if not record[column]):
            fault = Message("satellites.blank", "`{column}` is blank. Fill it in.", column=column)
            raise InputError(fault.at(record.place))
    rows = (Row(r["satellite"], r["of"], r["by"], r.number("amount") or 0.0, r.place) for r in records)
    return chosen.model_copy(update={"table": tuple(rows)})


def _as_applied(ctx: Context, section: Satellites) -> dict[str, Any]:
    """Gives each account's total in place of its many rows."""
    return {"table": None, "amounts": {name: sum(uses.values()) for name, uses in ctx.satellites.items()}}


SATELLITES = block.add(Section("satellites", Satellites, read=_with_table, as_applied=_as_applied))


def _flows(base: Benchmark) -> dict[str, Amounts]:
    """Gives the base values that an amount can be tied to, by what is used or made and then by account."""
    outputs = {a: activity.output for a, activity in base.activities.items()}
    return {"": outputs} | base.purchases | {f: base.factors[f].uses for f in base.employed}


def tied_amounts(base: Benchmark, chosen: Satellites | None) -> dict[str, dict[Use, float]]:
    """Gives each satellite's base amounts. One with no `by` is shared among the users that no row names."""
    if chosen is None:
        return {}
    flows, given = _flows(base), dict[str, dict[Use, Row]]()
    for row in chosen.rows():
        rows = given.setdefault(match(row.satellite, given) or row.satellite, {})
        if (use := _use(row, flows)) in rows:
            fault = Message(
                "satellites.twice", "this amount is also given in {other}. Keep one.", other=rows[use].place
            )
            raise InputError(fault.at(row.place))
        rows[use] = row
    found: dict[str, dict[Use, float]] = {}
    for name, rows in given.items():
        found[name] = {}
        for (of, by), row in rows.items():
            users = {b: x for b, x in flows[of].items() if (b == by if by else (of, b) not in rows)}
            if row.amount and not users:
                raise _no_user(row, by, flows[of])
            found[name] |= {(of, b): row.amount * x / total(users) for b, x in users.items() if row.amount}
    return found


def _use(row: Row, flows: dict[str, Amounts]) -> Use:
    what = words("a good, a factor, an activity or `output`", fa="کالا، عامل تولید، فعالیت یا `output`")
    inputs = [name for name in flows if name]
    if fold(row.of) == OUTPUT and not match(row.of, inputs):
        of = ""
    elif (of := resolve(row.of, dict.fromkeys([*inputs, *flows[""]]), row.place, what)) not in inputs:
        if row.by:
            fault = Message(
                "satellites.output_has_no_user",
                '"{name}" is an activity, so the amount goes with its output. Leave `by` blank, or name its '
                "product.",
                name=of,
            )
            raise InputError(fault.at(row.place))
        return "", of
    users = dict.fromkeys(b for amounts in flows.values() for b in amounts)
    user = words("an activity, a consumer or an investment good", fa="فعالیت، مصرف‌کننده یا کالای سرمایه‌ای")
    return of, resolve(row.by, users, row.place, user) if row.by else ""


def _no_user(row: Row, by: str, users: Amounts) -> InputError:
    if not by:
        fault = Message("satellites.none_left", "other rows already name all its users. Remove this one.")
    else:
        fault = Message(
            "satellites.not_used",
            'the SAM shows no "{of}" for "{by}". Move the amount to one of {names}.',
            of=row.of,
            by=by,
            names=listing(users),
        )
    return InputError(fault.at(row.place))
