"""The statements that set values: parameters, `initval`, `endval`, `histval` and `shocks`."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from cge.common import InputError, Message, listing
from cge.dsge.commands.record import command
from cge.dsge.commands.values import DependsOnSkipped, number, value_of
from cge.dsge.language.errors import placed
from cge.dsge.language.keywords import Role
from cge.dsge.language.options import FLAG
from cge.dsge.language.syntax import Expression, Number, Row, Statement, symbols_in
from cge.dsge.numerics.simulation import check_size
from cge.dsge.state import KnownShock, State

KNOWN_SHOCKS_UNUSED = Message(
    "dsge.known_shocks_unused", "The shocks given by periods and values play no part in this command."
)


@dataclass
class Surprises:
    """The values in `shocks(surprise)`, each of which people learn only when it comes."""

    given: list[KnownShock] = field(default_factory=list)


@command("=", Role.SETS, None)
def assign(state: State, statement: Statement) -> None:
    (row,) = statement.rows
    name = row.names[0]
    try:
        state.set_parameter(
            name, state.overrides[name] if name in state.overrides else number(state, row.cells[0]), row.place
        )
    except DependsOnSkipped as reason:
        from cge.dsge.matlab.signals import Unknown  # most files have no MATLAB

        state.unreliable[name], state.workspace[name] = str(reason), Unknown(str(reason))
        return
    value = state.workspace[name] = state.parameters[state.system.names.parameters[name]]
    if not np.isfinite(value) and not isinstance(row.cells[0], Number):
        state.warn(
            Message(
                "dsge.not_finite",
                "{name} has no finite value, as {reason}.",
                name=name,
                reason=_why_not(state, row.cells[0]),
            ).at(row.place.message)
        )


def _why_not(state: State, expression: Expression) -> str:
    positions = state.system.names.parameters
    read = dict.fromkeys(one.name for one in symbols_in(expression) if one.name in positions)
    unset = [name for name in read if np.isnan(state.parameters[positions[name]])]
    return (
        Message("dsge.used_before_set", "it uses {names} before that is set", names=listing(unset))
        if unset
        else Message(
            "dsge.bad_arithmetic", "it divides by zero, or takes the log or root of a negative number"
        )
    )


def _finite(state: State, expression: Expression, row: Row) -> float:
    if not np.isfinite(value := number(state, expression)):
        raise InputError(placed(row.place, f"this has no value, as {_why_not(state, expression)}."))
    return value


@command("initval", Role.SETS, {"all_values_required": FLAG}, rows="assignment")
def initval(state: State, block: Statement) -> None:
    """Sets the values of variables and shocks from which a steady state or a path is sought."""
    names = state.system.names
    for row in block.rows:
        if len(row.names) > 1 or len(row.cells) > 1:
            raise InputError(placed(row.place, "expected NAME = VALUE. Dated values go in `histval`."))
        name = row.names[0]
        if name in names.shocks:
            state.exogenous[names.shocks[name]] = _finite(state, row.cells[0], row)
        else:
            # A closed form replaces these values, so they may use parameters that only it sets.
            value = (
                number(state, row.cells[0]) if state.system.closed_form else _finite(state, row.cells[0], row)
            )
            state.levels[names.position(name, "variable", row.place)] = value
    given = {row.names[0] for row in block.rows}
    if block.options and (
        missing := [name for name in (*names.own_variables, *names.shocks) if name not in given]
    ):
        raise InputError(
            placed(block.place, f"all values are required, but there is none for {listing(missing)}.")
        )


@command("endval", Role.SETS, {"all_values_required": FLAG}, rows="assignment")
def endval(state: State, block: Statement) -> None:
    """Sets the terminal values, and keeps those that they replace as the initial conditions."""
    state.initial = (state.levels.copy(), state.exogenous.copy())
    initval(state, block)


@command("histval", Role.SETS, {"all_values_required": FLAG}, rows="assignment")
def histval(state: State, block: Statement) -> None:
    names = state.system.names
    state.history = {}
    for row in block.rows:
        name = row.names[0]
        if name not in names.shocks:
            names.position(name, "variable", row.place)
        period = number(state, row.cells[1]) if len(row.cells) > 1 else np.nan
        if not (period <= 0 and period.is_integer()):
            raise InputError(placed(row.place, f"expected a period of 0 or less, as in {name}(0) = ..."))
        state.history[name, int(period)] = _finite(state, row.cells[0], row)


@command("shocks", Role.SETS, {"overwrite": FLAG, "surprise": FLAG}, rows="shock")
@command("mshocks", Role.SETS, {"overwrite": FLAG}, rows="shock")
def shocks(state: State, block: Statement) -> None:
    """Sets the shocks' sizes and foreseen values. Those of `mshocks` multiply the exogenous variable."""
    surprise = block.options.get("surprise")
    if surprise and block.options.get("overwrite"):
        state.memory(Surprises).given = []
    elif block.options.get("overwrite"):
        state.known_shocks = []
        if block.name == "shocks":
            state.covariance[:], state.measurement = 0, {}
            state.correlations = {}
    sizes: list[tuple[Row, float]] = []
    rows = iter(block.rows)
    for row in rows:
        if row.names and row.cells and (row.keyword == "var" or len(row.names) == 2):
            sizes.append((row, _finite(state, row.cells[0], row)))
            continue
        detail = next(rows, row) if row.keyword == "var" and len(row.names) == 1 else None
        if detail and detail.keyword == "stderr":
            sizes.append((row, _finite(state, detail.cells[0], detail) ** 2))
        elif detail and detail.keyword == "periods" and (values := next(rows, row)).keyword == "values":
            kept = state.memory(Surprises).given if surprise else state.known_shocks
            kept += _path(state, row, detail, values, block.name == "mshocks")
        else:
            raise InputError(
                placed(
                    row.place,
                    "expected `var e; stderr S;`, `var e = VARIANCE;`, `var e, u = COVARIANCE;`, "
                    "`corr e, u = R;` or `var e; periods ...; values ...;`.",
                )
            )
    _set_sizes(state, sizes)


def _set_sizes(state: State, sizes: list[tuple[Row, float]]) -> None:
    """Sets variances, covariances and correlations. Variances come first, since correlations need them."""
    names, seen = state.system.names, set()
    for row, value in sorted(sizes, key=lambda size: len(size[0].names)):
        first, second = row.names[0], row.names[-1]
        if frozenset(row.names) in seen:
            raise InputError(placed(row.place, f"this block sets {', '.join(row.names)} twice. Remove one."))
        seen.add(frozenset(row.names))
        if (first == second and value < 0) or (row.keyword == "corr" and abs(value) > 1):
            limits = (
                "a correlation lies between -1 and 1"
                if row.keyword == "corr"
                else "a variance is not negative"
            )
            raise InputError(placed(row.place, f"{limits}, but this one is {value:g}."))
        if row.keyword == "corr":
            state.correlations[frozenset(row.names)] = value
        if first in names.variables and second in names.variables:
            if row.keyword == "corr":
                value *= np.sqrt(np.prod([state.measurement.get((name, name), 0) for name in row.names]))
            state.measurement[first, second] = state.measurement[second, first] = value
            continue
        i, j = (names.position(name, "shock", row.place) for name in (first, second))
        if names.deterministic & {first, second}:
            raise InputError(placed(row.place, "a varexo_det has no variance. Declare it with varexo."))
        if row.keyword == "corr":
            value *= np.sqrt(state.covariance[i, i] * state.covariance[j, j])
        state.covariance[i, j] = state.covariance[j, i] = value


def _path(state: State, row: Row, periods: Row, values: Row, multiplies: bool) -> Iterator[KnownShock]:
    shock = state.system.names.position(row.names[0], "shock", row.place)
    if len(periods.cells) != len(values.cells):
        raise InputError(
            placed(
                values.place,
                f"there are {len(values.cells)} values for {len(periods.cells)} periods or "
                f"ranges. "
                "Give one for each, and put expressions in brackets.",
            )
        )
    for (first, last), expression in zip(periods.cells, values.cells, strict=True):
        if not (0 <= first <= last and first.is_integer() and last.is_integer()):
            raise InputError(placed(periods.place, "expected whole periods, such as 1 or 2:5."))
        check_size(int(last), 1)
        dates, amounts = range(int(first), int(last) + 1), np.ravel(value_of(state, expression))
        if len(amounts) not in (1, len(dates)) or not np.isfinite(amounts).all():
            raise InputError(
                placed(values.place, f"expected one finite value, or one for each of {len(dates)} periods.")
            )
        for period, amount in zip(dates, np.broadcast_to(amounts, len(dates)), strict=True):
            yield KnownShock(shock, period, float(amount), multiplies, periods.place)
