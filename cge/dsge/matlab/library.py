"""The MATLAB functions that calibrations and steady-state files use. Several results come as a tuple."""

import math
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from cge.common import Array
from cge.dsge.language.evaluate import NUMERIC
from cge.dsge.language.keywords import words
from cge.dsge.matlab.arrays import column, matrix, shape, tidy, within_limit
from cge.dsge.matlab.parse import CannotRun
from cge.dsge.numerics.roots import Problem, find_root

# These print, draw or write, or tidy up after that. Nothing that a later command reads is changed.
PRESENTATION = words(
    """disp display fprintf printf sprintf puts fdisp fopen fclose fflush warning format clc more echo diary
    tic toc pause beep skipline figure subplot plot plot3 hold title sgtitle suptitle xlabel ylabel zlabel
    legend axis axes xlim ylim zlim xticks yticks xticklabels yticklabels xline yline hline vline grid box
    set text annotation line bar barh area fill patch scatter stem stairs hist histogram surf mesh contour
    contourf colormap colorbar semilogx semilogy loglog errorbar plotyy yyaxis view shading spy imagesc
    tiledlayout nexttile linkaxes orient drawnow shg close clf cla print saveas savefig exportgraphics save
    xlswrite csvwrite dlmwrite writetable writematrix mkdir dyntable dyn_latex_table dyn_saveas assert clear
    clearvars pkg addpath disp_dr send_irfs_to_workspace send_endogenous_variables_to_workspace
    send_exogenous_variables_to_workspace"""
)


def _each(function: Callable) -> Callable:
    return lambda *values: tidy(function(*(matrix(value).astype(float) for value in values)))


def _along(function: Callable, **keep: bool) -> Callable:
    """Makes a MATLAB function that works on each column, or on the one row."""

    def apply(value: Any, dimension: float = 0) -> Any:
        whole = matrix(value)
        return tidy(function(whole, axis=int(dimension) - 1 if dimension else int(len(whole) == 1), **keep))

    return apply


def _extreme(pairs: np.ufunc) -> Callable:
    return lambda *values: (
        _each(pairs)(*values) if len(values) == 2 else _along(pairs.reduce, keepdims=True)(*values)
    )


def _filled(value: float) -> Callable:
    def make(*sizes: Any) -> Any:
        lengths = [int(length) for size in sizes for length in matrix(size).ravel()] or [1]
        rows, columns = lengths * 2 if len(lengths) == 1 else lengths
        within_limit(rows * columns)
        return tidy(np.full((rows, columns), value))

    return make


def _size(value: Any, dimension: float = 0) -> Any:
    if isinstance(value, list) and dimension != 1:
        raise CannotRun("it asks for the shape of a cell array")
    return float(shape(value)[int(dimension) - 1]) if dimension else np.array([shape(value)], dtype=float)


def _text(value: Any) -> str:
    return value if isinstance(value, str) else str(value[0]) if len(value) == 1 else value.strip()


def _whole_number_text(value: float) -> str:
    if value % 1:
        raise CannotRun("it rounds a number to text")
    return str(int(value))


def _sprintf(form: str, *values: Any) -> str:
    """Formats text, but only where Python writes what MATLAB would: with a value of the right kind for each
    place.
    """
    kinds = [kind for kind in re.findall(r"%(?:%|[-+0 ]?\d{0,2}(?:\.\d\d?)?(.))", form) if kind]
    for kind, value in zip(kinds, values, strict=True):
        if kind not in ("s" if isinstance(value, str) else "efg" if value % 1 else "defgi") or "\\" in form:
            raise CannotRun("it formats text in a way that is not supported")
    return form % values


def _cell2struct(values: list, names: list[str], *_: float) -> dict[str, Any]:
    return dict(zip(names, values, strict=True))


def _strmatch(name: Any, names: list[str], exact: str = "") -> Any:
    name = _text(name)
    return column(
        [at for at, one in enumerate(names, 1) if one == name or (not exact and one.startswith(name))]
    )


def _strcmp(first: Any, second: Any) -> Any:
    if isinstance(first, str) and isinstance(second, str):
        return np.bool_(first == second)
    name, names = (first, second) if isinstance(first, str) else (second, first)
    return tidy(np.array([[one == _text(name)] for one in names]))


def _find(value: Any) -> Any:
    found = column(np.flatnonzero(matrix(value).ravel(order="F")) + 1)
    return found.T if len(matrix(value)) == 1 else found


def _repmat(value: Any, rows: float, columns: float) -> Any:
    within_limit(matrix(value).size * rows * columns)
    return tidy(np.tile(matrix(value), (int(rows), int(columns))))


def _diag(value: Any) -> Any:
    whole = matrix(value)
    within_limit(max(whole.shape) ** 2)
    return tidy(np.diagflat(whole) if 1 in whole.shape else whole.diagonal()[:, None])


def _norminv(share: float, mean: float = 0.0, sd: float = 1.0) -> float:
    from statistics import NormalDist

    return NormalDist(mean, sd).inv_cdf(share)


FUNCTIONS: dict[str, Callable] = {
    **{name: _each(function) for name, function in NUMERIC.items() if name.isalnum()},
    **{
        name: _each(getattr(np, name))
        for name in ("floor", "ceil", "isnan", "isinf", "isfinite", "log2")
    },
    **{name: _along(getattr(np, name), keepdims=True) for name in ("sum", "prod", "mean", "any", "all")},
    **{name: _along(getattr(np, name)) for name in ("cumsum", "cumprod")},
    **dict.fromkeys(("NaN", "nan"), _filled(np.nan)),
    **dict.fromkeys(("Inf", "inf"), _filled(np.inf)),
    **dict.fromkeys(("optimset", "optimoptions"), lambda *_: {}),
    **dict.fromkeys(("deblank", "strtrim", "char"), lambda value: _text(value).strip()),
    **dict.fromkeys(("num2str", "int2str"), _whole_number_text),
    **dict.fromkeys(("isoctave", "matlab_ver_less_than"), lambda *_: np.False_),
    "user_has_matlab_license": lambda _: np.True_,
    "norm": lambda value: np.linalg.norm(matrix(value), 2),
    "zeros": _filled(0.0),
    "ones": _filled(1.0),
    "eye": lambda *sizes: tidy(np.eye(*matrix(_filled(0.0)(*sizes)).shape)),
    "pi": lambda: math.pi,
    "eps": lambda: 2.0**-52,
    "true": lambda: np.True_,
    "false": lambda: np.False_,
    "max": _extreme(np.fmax),
    "min": _extreme(np.fmin),
    "round": _each(lambda x: np.sign(x) * np.floor(np.abs(x) + 0.5)),
    "mod": _each(lambda x, y: np.where(y == 0, x, np.mod(x, y))),
    "gamma": _each(np.vectorize(math.gamma)),
    "norminv": _norminv,
    "inv": _each(np.linalg.inv),
    "diag": _diag,
    "repmat": _repmat,
    "linspace": lambda first, last, count=100: tidy(np.linspace(first, last, within_limit(count))),
    "length": lambda value: float(max(shape(value)) if min(shape(value)) else 0),
    "numel": lambda value: float(math.prod(shape(value))),
    "size": _size,
    "isempty": lambda value: np.bool_(0 in shape(value)),
    # What MATLAB would make complex is NaN here.
    "isreal": lambda value: ~np.isnan(matrix(value)).any(),
    "real": _each(lambda x: x),
    "imag": _each(lambda x: 0 * x),
    "power": _each(np.power),
    "nthroot": _each(lambda x, n: np.where(n % 2 == 1, np.sign(x) * np.abs(x) ** (1 / n), x ** (1 / n))),
    "sprintf": _sprintf,
    "strcat": lambda *parts: "".join(part.rstrip() for part in parts),
    "num2cell": lambda value: list(matrix(value).reshape(max(shape(value)))),
    "cell2struct": _cell2struct,
    "strmatch": _strmatch,
    "strcmp": _strcmp,
    "find": _find,
}


def search(name: str, function: Callable[[Any], Any], start: Any) -> tuple:
    """Does `fsolve`, `fzero` or `csolve`, with the results that each returns."""
    guess = matrix(start).astype(float)
    bracket = guess.ravel() if name == "fzero" and guess.size == 2 else None
    form = (1, 1) if bracket is not None else guess.shape

    def residuals(point: Array) -> Array:
        return matrix(function(tidy(point.reshape(form, order="F")))).astype(float).ravel(order="F")

    def jacobian(point: Array) -> Array:
        steps = np.diag(1e-6 * (np.abs(point) + 1e-3))
        return np.column_stack([(residuals(point + h) - residuals(point - h)) / (2 * h.sum()) for h in steps])

    if bracket is not None:
        from scipy.optimize import brentq

        guess = np.array([brentq(lambda x: residuals(np.array([x]))[0], *bracket)])
    root, solved = find_root(Problem(residuals, jacobian), guess.ravel(order="F"))
    point = tidy(root.reshape(form, order="F"))
    if name == "csolve":
        return point, 0.0 if solved else 4.0
    return point, column(residuals(root)), 1.0 if solved else -2.0, {}
