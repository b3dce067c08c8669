"""The statements that say what is observed and what is estimated."""

from dataclasses import dataclass, replace
from math import inf, isfinite, isnan, nan, sqrt

from cge.common.errors import InputError
from cge.common.messages import Message, listing, suggest
from cge.dsge.commands.options import FLAG, read_options
from cge.dsge.commands.values import number
from cge.dsge.estimation.priors import SHAPES, Prior, make_prior
from cge.dsge.language.source import Place
from cge.dsge.language.syntax import Row, Statement, Symbol, symbols_in
from cge.dsge.state import State, Unsupported

_LIMITS = {"": (-inf, inf), "stderr": (0, inf), "corr": (-1, 1)}


@dataclass(frozen=True)
class Unknown:
    """A parameter, or the "stderr" or "corr" of shocks or of measurement errors. NaN is a value not given."""

    kind: str
    symbols: tuple[str, ...]
    place: Place
    start: float = nan
    low: float = -inf  # these bounds hold in the search for the mode, and not for the sampler
    high: float = inf
    prior: Prior | None = None
    jump: float = nan

    @property
    def name(self) -> str:
        return f"{self.kind} {', '.join(self.symbols)}".strip()

    def support(self, tail: float) -> tuple[float, float]:
        """As in Dynare, a prior loses the share `tail` at each end."""
        low, high = _LIMITS[self.kind]
        if not self.prior:
            return low, high
        ends = self.prior.quantile(tail), self.prior.quantile(1 - tail)
        if self.prior.shape == "uniform":
            ends = self.prior.low, self.prior.high
        return max(low, ends[0]), min(high, ends[1])


def varobs(state: State, command: Statement) -> None:
    read_options(command, {})
    if "varobs" in state.extras:
        raise InputError("there is already a varobs. List every observable in one.")
    for name in command.symbols:
        state.system.names.position(name, "variable", command.place)
        if command.symbols.count(name) > 1:
            raise InputError(f"varobs names {name} twice. Remove one.")
    state.extras["varobs"] = list(command.symbols)


def observation_trends(state: State, block: Statement) -> None:
    read_options(block, {})
    for row in block.rows:
        state.system.names.position(row.names[0], "variable", row.place)
        if len(row.names) > 1:
            raise InputError(f"{row.place}: expected NAME (SLOPE);")
        for symbol in symbols_in(row.cells[0]):
            state.system.names.position(symbol.name, "parameter", symbol.place)
    state.extras["observation_trends"] = {row.names[0]: row for row in block.rows}


def estimated_params(state: State, block: Statement) -> None:
    replacing = read_options(block, {"overwrite": FLAG})
    unknowns: dict[tuple, Unknown] = {}
    for row in block.rows:
        unknown = _read_row(state, row)
        if unknowns.setdefault(_key(row), unknown) is not unknown:
            raise InputError(f"{row.place}: {unknown.name} is already in this block. Remove one line.")
    dropped = [one.name for key, one in state.extras.get("unknowns", {}).items() if key not in unknowns]
    if dropped and not replacing:
        state.warn(
            Message(
                "dsge.block_replaces",
                "as in Dynare 5, this block replaces the last, so it no longer estimates {names}. "
                "Dynare 6 would join the two blocks.",
                names=listing(dropped),
            ).at(block.place.message)
        )
    plain = [one for one in unknowns.values() if not one.prior]
    if 0 < len(plain) < len(unknowns):
        raise InputError(
            f"{plain[0].place}: {plain[0].name} has no prior, but others have. Give each a prior for "
            "Bayesian estimation, or none for maximum likelihood."
        )
    state.extras |= {"unknowns": unknowns, "use_calibration": False}


def estimated_params_init(state: State, block: Statement) -> None:
    if read_options(block, {"use_calibration": FLAG}):
        state.extras["use_calibration"] = True
    _amend(state, block, ("start",), "NAME, VALUE;")


def estimated_params_bounds(state: State, block: Statement) -> None:
    read_options(block, {})
    _amend(state, block, ("low", "high"), "NAME, LOWER, UPPER;")


def _amend(state: State, block: Statement, fields: tuple[str, ...], form: str) -> None:
    unknowns = state.extras["unknowns"] = dict(state.extras.get("unknowns", {}))
    for row in block.rows:
        if _key(row) not in unknowns:
            name = Unknown(row.keyword, row.names, row.place).name
            known = suggest(name, [one.name for one in unknowns.values()])
            raise InputError(f"{row.place}: {name} is not in an earlier estimated_params block. {known}")
        if len(row.cells) != len(fields):
            raise InputError(f"{row.place}: expected {form}")
        unknowns[_key(row)] = replace(unknowns[_key(row)], **_given(fields, _numbers(state, row, row.cells)))


def _key(row: Row) -> tuple:
    return row.keyword, frozenset(row.names)


def _given(fields: tuple[str, ...], values: list[float | None]) -> dict:
    return {field: value for field, value in zip(fields, values, strict=False) if value is not None}


def _numbers(state: State, row: Row, cells: tuple) -> list[float | None]:
    scratch = state.copy()  # reading a parameter here must not count as calibrating from it
    values = [nan if cell is None else number(scratch, cell) for cell in cells]
    for cell, value in zip(cells, values, strict=True):
        if isnan(value) and cell is not None and (used := symbols_in(cell)):
            raise InputError(
                f"{row.place}: this uses {used[0].name}, which has no value yet. Set it earlier."
            )
    return [None if isnan(value) else value for value in values]


def _read_row(state: State, row: Row) -> Unknown:
    _check_names(state, row)
    words = [cell.name.lower() if isinstance(cell, Symbol) else "" for cell in row.cells]
    at = next((at for at, word in enumerate(words) if word.endswith("_pdf")), len(words))
    for cell in row.cells[:at]:
        if isinstance(cell, Symbol) and cell.name not in (*state.system.names.kinds, *state.workspace):
            raise InputError(f'{row.place}: "{cell.name}" is not a prior. {suggest(cell.name, SHAPES)}')
    if at not in (0, 1, 3) or len(words) > at + 6:
        raise InputError(
            f"{row.place}: expected NAME [, START [, LOWER, UPPER]], and then for Bayesian estimation "
            "SHAPE, MEAN, STD [, THIRD [, FOURTH [, SCALE]]]."
        )
    limits = _given(("start", "low", "high"), _numbers(state, row, row.cells[:at]))
    unknown = Unknown(row.keyword, row.names, row.place, **limits)
    if at == len(words):
        return unknown
    if words[at] not in SHAPES:
        raise InputError(f'{row.place}: "{words[at]}" is not a prior. {suggest(words[at], SHAPES)}')
    mean, std, low, high, jump = [*_numbers(state, row, row.cells[at + 1 :]), *5 * [None]][:5]
    if jump is not None and not 0 < jump < inf:
        raise InputError(f"{row.place}: the last field scales the sampler's jumps, and must be above 0.")
    prior = make_prior(words[at], mean, std, low, high, f"{row.place}: {unknown.name}")
    if remark := _surprise(prior, by_moments=mean is not None):
        state.warn(
            Message("dsge.about_prior", "{name}: {remark}", name=unknown.name, remark=remark).at(
                row.place.message
            )
        )
    return replace(unknown, prior=prior, jump=jump or nan)


def _surprise(prior: Prior, *, by_moments: bool) -> str:
    """Where a prior may not be what its author meant, or not what Dynare 5.3 makes of it."""
    if prior.shape == "uniform" and by_moments and prior.mean < prior.std:
        return Message(
            "dsge.uniform_by_moments",
            "as in Dynare, {mean:g} and {std:g} are a mean and a standard deviation, so this "
            "uniform prior runs from {low:.4g} to {high:.4g}. If they are its ends, write "
            "`uniform_pdf, , , {mean:g}, {std:g}`.",
            mean=prior.mean,
            std=prior.std,
            low=prior.low,
            high=prior.high,
        )
    if prior.shape.startswith(("inv_gamma", "weibull")) and prior.low:
        theirs = prior.mean - prior.low if prior.shape == "weibull" else prior.mean + prior.low
        return Message(
            "dsge.shifted_prior",
            "this shifted prior has the mean that is written, {mean:g}. Dynare 5.3 gives it the "
            "mean {theirs:g}, so its results differ.",
            mean=prior.mean,
            theirs=theirs,
        )
    if prior.shape == "normal" and (prior.low, prior.high) != (-inf, inf):
        return Message(
            "dsge.truncated_normal",
            "the third and fourth parameters cut this normal prior off. Dynare 5.3 ignores them.",
        )
    return ""


def _check_names(state: State, row: Row) -> None:
    names, first = state.system.names, row.names[0]
    if first == "dsge_prior_weight":
        raise Unsupported(f"{row.place}: DSGE-VAR models are not supported. Remove dsge_prior_weight.")
    if not row.keyword and first in names.shocks:
        raise InputError(
            f"{row.place}: {first} is a shock. To estimate its size, write `stderr {first}, ...`."
        )
    kind = "parameter" if not row.keyword else "variable" if first in names.variables else "shock"
    for name in row.names:
        names.position(name, kind, row.place)
    if len(set(row.names)) < len(row.names):
        raise InputError(f"{row.place}: a correlation needs two different names.")


def with_starts(state: State, tail: float) -> list[Unknown]:
    """Each with its starting value, and its bounds narrowed to its prior's."""
    unknowns = []
    for unknown in state.extras.get("unknowns", {}).values():
        support = unknown.support(tail)
        low, high = max(unknown.low, support[0]), min(unknown.high, support[1])
        if not low < high:
            raise InputError(
                f"{unknown.place}: the bounds of {unknown.name}, {unknown.low:g} and {unknown.high:g}, leave "
                f"it no room between {support[0]:.4g} and {support[1]:.4g}. Widen them."
            )
        unknown = replace(unknown, low=low, high=high)
        unknowns.append(replace(unknown, start=_start(state, unknown)))
        _check_start(unknowns[-1], support)
    return unknowns


def _start(state: State, unknown: Unknown) -> float:
    if not isnan(unknown.start):
        return unknown.start
    calibrated = calibration(state, unknown)
    if not unknown.prior:
        return calibrated
    if not state.extras["use_calibration"] or isnan(calibrated):
        return unknown.prior.mean
    if unknown.low <= calibrated <= unknown.high and isfinite(unknown.prior.log_density(calibrated)):
        return calibrated
    state.warn(
        Message(
            "dsge.calibration_outside_prior",
            "the prior of {name} excludes its calibrated value, {value:g}, so the search starts "
            "from the prior's mean.",
            name=unknown.name,
            value=calibrated,
        ).at(unknown.place.message)
    )
    return unknown.prior.mean


def calibration(state: State, unknown: Unknown) -> float:
    """The value that the file has set so far."""
    names = state.system.names

    def covariance(first: str, second: str) -> float:
        if first in names.shocks:
            return float(state.covariance[names.shocks[first], names.shocks[second]])
        return state.measurement.get((first, second), 0.0)

    if not unknown.kind:
        return float(state.parameters[names.parameters[unknown.name]])
    if (given := state.extras.get("correlations", {}).get(frozenset(unknown.symbols))) is not None:
        return given
    sizes = [sqrt(covariance(name, name)) or nan for name in unknown.symbols]
    return sizes[0] if unknown.kind == "stderr" else covariance(*unknown.symbols) / (sizes[0] * sizes[1])


def _check_start(unknown: Unknown, support: tuple[float, float]) -> None:
    where, start, prior = f"{unknown.place}: ", unknown.start, unknown.prior
    if not isfinite(start):
        raise InputError(f"{where}{unknown.name} has no starting value. Write `{unknown.name}, VALUE;`.")
    if prior and not (support[0] <= start <= support[1] and isfinite(prior.log_density(start))):
        raise InputError(
            f"{where}the {prior.shape} prior of {unknown.name} excludes its starting value, {start:g}: it "
            f"lies between {support[0]:.4g} and {support[1]:.4g}. Start inside that range, or widen the "
            "prior."
        )
    if not unknown.low <= start <= unknown.high:
        raise InputError(
            f"{where}the starting value of {unknown.name}, {start:g}, is outside its bounds, "
            f"{unknown.low:.4g} and {unknown.high:.4g}. Start between them, or widen them."
        )
