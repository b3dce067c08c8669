"""The statements that say what is observed and what is estimated."""

from dataclasses import replace
from math import inf, isnan, nan
from typing import TYPE_CHECKING

from cge.common import InputError, Message, listing, suggest
from cge.dsge.commands.record import command
from cge.dsge.commands.values import number
from cge.dsge.estimation.data.observed import Observed
from cge.dsge.estimation.posterior.unknowns import Estimated, Unknown
from cge.dsge.language.errors import Unsupported, placed
from cge.dsge.language.keywords import Form, Role
from cge.dsge.language.options import FLAG
from cge.dsge.language.syntax import Row, Statement, Symbol, symbols_in
from cge.dsge.state import State

if TYPE_CHECKING:
    from cge.dsge.estimation.posterior.priors import Prior


@command("varobs", Role.SETS, {}, form=Form.NAMES)
def varobs(state: State, statement: Statement) -> None:
    if state.memory(Observed).names is not None:
        raise InputError("there is already a varobs. List every observable in one.")
    for name in statement.symbols:
        state.system.names.position(name, "variable", statement.place)
        if statement.symbols.count(name) > 1:
            raise InputError(f"varobs names {name} twice. Remove one.")
    state.memory(Observed).names = list(statement.symbols)


@command("observation_trends", Role.SETS, {}, rows="weight")
def observation_trends(state: State, block: Statement) -> None:
    for row in block.rows:
        state.system.names.position(row.names[0], "variable", row.place)
        if len(row.names) > 1:
            raise InputError(placed(row.place, "expected NAME (SLOPE);"))
        for symbol in symbols_in(row.cells[0]):
            state.system.names.position(symbol.name, "parameter", symbol.place)
    state.memory(Observed).trends = {row.names[0]: row for row in block.rows}


@command("estimated_params", Role.SETS, {"overwrite": FLAG}, rows="prior")
def estimated_params(state: State, block: Statement) -> None:
    estimated = state.memory(Estimated)
    unknowns: dict[tuple, Unknown] = {}
    for row in block.rows:
        unknown = _read_row(state, row)
        if unknowns.setdefault(_key(row), unknown) is not unknown:
            raise InputError(placed(row.place, f"{unknown.name} is already in this block. Remove one line."))
    dropped = [one.name for key, one in estimated.unknowns.items() if key not in unknowns]
    if dropped and not block.options:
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
            placed(
                plain[0].place,
                f"{plain[0].name} has no prior, but others have. Give each a prior for "
                "Bayesian estimation, or none for maximum likelihood.",
            )
        )
    estimated.unknowns, estimated.use_calibration = unknowns, False


@command("estimated_params_init", Role.SETS, {"use_calibration": FLAG}, rows="prior")
def estimated_params_init(state: State, block: Statement) -> None:
    if block.options:
        state.memory(Estimated).use_calibration = True
    _amend(state, block, ("start",), "NAME, VALUE;")


@command("estimated_params_bounds", Role.SETS, {}, rows="prior")
def estimated_params_bounds(state: State, block: Statement) -> None:
    _amend(state, block, ("low", "high"), "NAME, LOWER, UPPER;")


def _amend(state: State, block: Statement, fields: tuple[str, ...], form: str) -> None:
    unknowns = state.memory(Estimated).unknowns
    for row in block.rows:
        if _key(row) not in unknowns:
            name = Unknown(row.keyword, row.names, row.place).name
            known = suggest(name, [one.name for one in unknowns.values()])
            raise InputError(
                placed(row.place, f"{name} is not in an earlier estimated_params block. {known}")
            )
        if len(row.cells) != len(fields):
            raise InputError(placed(row.place, f"expected {form}"))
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
                placed(row.place, f"this uses {used[0].name}, which has no value yet. Set it earlier.")
            )
    return [None if isnan(value) else value for value in values]


def _read_row(state: State, row: Row) -> Unknown:
    from cge.dsge.estimation.posterior.priors import SHAPES, make_prior  # slow, as it needs scipy.special

    _check_names(state, row)
    words = [cell.name.lower() if isinstance(cell, Symbol) else "" for cell in row.cells]
    at = next((at for at, word in enumerate(words) if word.endswith("_pdf")), len(words))
    for cell in row.cells[:at]:
        if isinstance(cell, Symbol) and cell.name not in (*state.system.names.kinds, *state.workspace):
            raise InputError(placed(row.place, f'"{cell.name}" is not a prior. {suggest(cell.name, SHAPES)}'))
    if at not in (0, 1, 3) or len(words) > at + 6:
        raise InputError(
            placed(
                row.place,
                "expected NAME [, START [, LOWER, UPPER]], and then for Bayesian estimation "
                "SHAPE, MEAN, STD [, THIRD [, FOURTH [, SCALE]]].",
            )
        )
    limits = _given(("start", "low", "high"), _numbers(state, row, row.cells[:at]))
    unknown = Unknown(row.keyword, row.names, row.place, **limits)
    if at == len(words):
        return unknown
    if words[at] not in SHAPES:
        raise InputError(placed(row.place, f'"{words[at]}" is not a prior. {suggest(words[at], SHAPES)}'))
    mean, std, low, high, jump = [*_numbers(state, row, row.cells[at + 1 :]), *5 * [None]][:5]
    if jump is not None and not 0 < jump < inf:
        raise InputError(placed(row.place, "the last field scales the sampler's jumps, and must be above 0."))
    if high is not None and high < inf and words[at].startswith(("gamma", "inv_gamma", "weibull")):
        state.warn(
            Message(
                "dsge.fourth_ignored",
                "as in Dynare, this prior has no upper end, and its fourth parameter is ignored. To bound "
                "{name}, give LOWER and UPPER after its starting value.",
                name=unknown.name,
            ).at(row.place.message)
        )
        high = None
    prior = make_prior(words[at], mean, std, low, high, placed(row.place, unknown.name))
    if remark := _prior_warning(prior, by_moments=mean is not None):
        state.warn(
            Message("dsge.about_prior", "{name}: {remark}", name=unknown.name, remark=remark).at(
                row.place.message
            )
        )
    return replace(unknown, prior=prior, jump=jump or nan)


def _prior_warning(prior: "Prior", *, by_moments: bool) -> str:
    """Says where a prior may not be what its author meant, or not what Dynare 5.3 makes of it."""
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
        raise Unsupported(placed(row.place, "DSGE-VAR models are not supported. Remove dsge_prior_weight."))
    if not row.keyword and first in names.shocks:
        raise InputError(
            placed(row.place, f"{first} is a shock. To estimate its size, write `stderr {first}, ...`.")
        )
    kind = "parameter" if not row.keyword else "variable" if first in names.variables else "shock"
    for name in row.names:
        names.position(name, kind, row.place)
    if len(set(row.names)) < len(row.names):
        raise InputError(placed(row.place, "a correlation needs two different names."))
