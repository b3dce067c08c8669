"""The MATLAB functions that calibrations and steady-state files use. Several results come as a tuple."""

import math
import re
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from cge.dsge.language.evaluate import NUMERIC
from cge.dsge.language.keywords import words
from cge.dsge.matlab.arrays import binary, column, matrix, shape, tidy, within_limit
from cge.dsge.matlab.parse import CannotRun
from cge.dsge.matlab.signals import Unknown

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


# By MATLAB's prefix: SciPy's name for a distribution, and SciPy's arguments from MATLAB's.
_DISTRIBUTIONS: dict[str, tuple[str, Callable]] = {
    "logn": ("lognorm", lambda mean=0.0, sd=1.0: (sd, 0, np.exp(mean))),
    "gam": ("gamma", lambda form, scale=1.0: (form, 0, scale)),
    "beta": ("beta", lambda a, b: (a, b)),
    "chi2": ("chi2", lambda freedom: (freedom,)),
    "t": ("t", lambda freedom: (freedom,)),
    "exp": ("expon", lambda mean=1.0: (0, mean)),
    "unif": ("uniform", lambda low=0.0, high=1.0: (low, high - low)),
}


def _distribution(prefix: str, method: str) -> Callable:
    def value(at: Any, *parameters: Any) -> Any:
        import scipy.stats

        name, arguments = _DISTRIBUTIONS[prefix]
        return getattr(getattr(scipy.stats, name), method)(at, *arguments(*parameters))

    return _each(value)


def _spread(function: Callable) -> Callable:
    """Makes `std` or `var`, whose second argument says whether to divide by n or by n - 1."""

    def apply(value: Any, whole: Any = 0.0, dimension: float = 0) -> Any:
        return _along(partial(function, ddof=int(not matrix(whole).any())), keepdims=True)(value, dimension)

    return apply


def _ismember(wanted: Any, among: Any) -> Any:
    if not isinstance(wanted, str | list):
        return tidy(np.isin(matrix(wanted), matrix(among)))
    names, known = ([one] if isinstance(one, str) else one for one in (wanted, among))
    return tidy(np.array([[name in known] for name in names]))


def _struct(value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise CannotRun("it asks for the fields of something that is not a plain struct")
    return value


def _new_struct(*pairs: Any) -> dict[str, Any]:
    if any(isinstance(value, list) for value in pairs):
        raise CannotRun("it makes an array of structs")
    return dict(zip(pairs[::2], pairs[1::2], strict=True))


def _version(text: str) -> list[int]:
    return [*map(int, text.split(".")), 0, 0][:3]


FUNCTIONS: dict[str, Callable] = {
    **{name: _each(function) for name, function in NUMERIC.items() if name.isalnum()},
    **{name: _each(getattr(np, name)) for name in ("floor", "ceil", "isnan", "isinf", "isfinite", "log2")},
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
    "rem": _each(np.fmod),
    "rcond": _each(lambda x: 1 / np.linalg.cond(x, 1)),
    "diff": lambda value: _along(np.diff)(value),
    "demean": lambda value: binary("-", value, FUNCTIONS["mean"](value)),
    **dict.fromkeys(("clock", "cputime", "tic"), lambda: Unknown("it depends on the time")),
    "gamma": _each(np.vectorize(math.gamma)),
    "gammaln": _each(np.vectorize(math.lgamma)),
    "norminv": _each(np.vectorize(_norminv)),
    "erfinv": _each(np.vectorize(lambda x: _norminv((x + 1) / 2) / math.sqrt(2))),
    **{
        prefix + ending: _distribution(prefix, method)
        for prefix in _DISTRIBUTIONS
        for ending, method in (("cdf", "cdf"), ("pdf", "pdf"), ("inv", "ppf"))
    },
    "std": _spread(np.std),
    "var": _spread(np.var),
    "ismember": _ismember,
    "struct": _new_struct,
    "fieldnames": lambda value: list(_struct(value)),
    "isfield": lambda value, name: np.bool_(_text(name) in _struct(value)),
    "getfield": lambda value, name: _struct(value)[name],
    "str2double": lambda text: float(_text(text)),
    "ver_less_than": lambda first, second: np.bool_(_version(first) < _version(second)),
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
