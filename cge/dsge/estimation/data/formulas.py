"""New series from those in a file, by formulas such as `hp(log(gdp))` or `100*diff(log(cpi))`."""

import ast
import operator
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.linalg import solveh_banded

from cge.common import Array, InputError, suggest
from cge.dsge.estimation.data.series import Series
from cge.dsge.numerics.simulation import hp_bands
from cge.files import DIGITS

_OPERATORS: dict[type, Callable] = {
    ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv,
    ast.Pow: operator.pow, ast.USub: operator.neg, ast.UAdd: operator.pos,
}  # fmt: skip
SMOOTHING = {1: 100, 4: 1600, 12: 14_400}  # by periods in a year
_LONGEST = 1000


def hp_cycle(series: Array, smoothing: float) -> Array:
    """Gives the series less its Hodrick-Prescott trend, which runs on through missing values."""
    seen = ~np.isnan(series)
    if seen.sum() < 3:
        raise InputError("the HP filter needs at least 3 values.")
    centred, bands = series - series[seen].mean(), hp_bands(seen.astype(float), smoothing)
    return centred - solveh_banded(bands, np.where(seen, centred, 0), lower=True)


def _lag(series: Array, periods: float = 1) -> Array:
    if not (float(periods).is_integer() and abs(periods) < len(series)):
        raise InputError(f"a lag is a whole number of periods within the sample, not {periods:g}.")
    blank = np.full(len(series), np.nan)
    return np.concatenate((blank, series, blank))[len(series) - int(periods) :][: len(series)]


def _detrend(series: Array) -> Array:
    seen, time = ~np.isnan(series), np.arange(len(series))
    if seen.sum() < 3:
        raise InputError("a trend needs at least 3 values.")
    return series - np.polyval(np.polyfit(time[seen], series[seen], 1), time)


def _hp(per_year: int, series: Array, smoothing: float | None = None) -> Array:
    if smoothing is None and per_year not in SMOOTHING:
        raise InputError("the data have no dates, so give the smoothing, as in hp(x, 1600) for quarters.")
    if smoothing is not None and not 0 < smoothing <= 1e10:
        raise InputError(f"the HP filter's smoothing is above 0 and at most 1e10, not {smoothing:g}.")
    return hp_cycle(series, smoothing or SMOOTHING[per_year])


class Formulas:
    """The formulas that make new series from a file's columns.

    Each is arithmetic on columns, with a name in quotes if it has spaces. Nothing is run as code.
    """

    def __init__(self, formulas: Mapping[str, str]) -> None:
        self._texts = dict(formulas)
        self._trees = {name: _parse(name, text) for name, text in formulas.items()}

    @property
    def columns(self) -> list[str]:
        nodes = [node for tree in self._trees.values() for node in ast.walk(tree)]
        functions = {node.func for node in nodes if isinstance(node, ast.Call)}
        return list(
            dict.fromkeys(name for node in nodes if node not in functions and (name := _column(node)))
        )

    def apply(self, series: Series) -> Series:
        """Computes the new series. Periods at the ends that are left with no value at all are dropped."""
        columns = []
        for name, tree in self._trees.items():
            try:
                with np.errstate(all="ignore"):
                    columns.append(_value(tree, series) + np.zeros(len(series.values)))
            except InputError as error:
                raise InputError(f"{name}={self._texts[name]}: {error}") from None
        values = np.column_stack(columns)
        if not len(filled := np.flatnonzero(~np.isnan(values).all(axis=1))):
            raise InputError(
                f"{series.source}: the formulas leave no value. Check the columns that they use."
            )
        calendar = series.calendar.later(int(filled[0]))
        return replace(
            series, names=list(self._trees), values=values[filled[0] : filled[-1] + 1], calendar=calendar
        )


def _parse(name: str, text: str) -> ast.expr:
    try:
        if len(text) <= _LONGEST:
            tree = ast.parse(
                text.translate(DIGITS).replace("^", "**").replace("\u200c", "").strip(), mode="eval"
            ).body
            if any(map(_column, ast.walk(tree))):
                return tree
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        pass
    raise InputError(
        f"{name}={text[:80]}: expected a formula of columns, such as hp(log(gdp)), of at most {_LONGEST:,} "
        "characters. Put a name in quotes if it has spaces."
    )


def _column(node: ast.AST) -> str:
    if isinstance(node, ast.Name):
        return node.id
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else ""


def _value(node: ast.expr, series: Series) -> Array:
    if name := _column(node):
        return series.values[:, series.names.index(name)]
    match node:
        case ast.Constant(value=int() | float() as number) if abs(number) < 1e300:
            return np.array(float(number))
        case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
            return _OPERATORS[type(op)](_value(operand, series))
        case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
            return _checked(_OPERATORS[type(op)], [_value(left, series), _value(right, series)], node, series)
        case ast.Call(ast.Name(name), arguments, []):
            return _call(name.lower(), [_value(argument, series) for argument in arguments], node, series)
    raise InputError(f"cannot work out {ast.unparse(node)}. Use columns, numbers, + - * / ^ and functions.")


def _call(name: str, arguments: list[Array], node: ast.expr, series: Series) -> Array:
    elementwise = {"log": np.log, "ln": np.log, "exp": np.exp}
    over_time: dict[str, Callable] = {
        "lag": _lag,
        "diff": lambda x, periods=1: x - _lag(x, periods),
        "hp": partial(_hp, series.calendar.per_year),
        "demean": lambda x: x - np.nansum(x) / (~np.isnan(x)).sum(),
        "detrend": _detrend,
    }
    if name not in (known := [*elementwise, *over_time]):
        raise InputError(f'there is no function "{name}". {suggest(name, known)}')
    forms, takes_number = [np.ndim(argument) for argument in arguments], name in ("lag", "diff", "hp")
    if name in elementwise and len(arguments) == 1:
        return _checked(elementwise[name], arguments, node, series)
    if name in elementwise or not (forms == [1] or (forms == [1, 0] and takes_number)):
        raise InputError(f"{name} takes one series{', and then perhaps a number' * takes_number}.")
    return over_time[name](arguments[0], *map(float, arguments[1:]))


def _checked(function: Callable, arguments: list[Array], node: ast.expr, series: Series) -> Array:
    """Refuses a result that is not defined, so that the log of a negative number does not pass for a missing
    value.
    """
    result = function(*arguments)
    if (faulty := ~np.isfinite(result) & ~np.isnan(sum(arguments))).any():
        raise InputError(
            f"{ast.unparse(node)} has no finite value in period "
            f"{series.calendar.label(int(faulty.argmax()))} of {series.source}. Look for a zero or a "
            "negative number there."
        )
    return result
