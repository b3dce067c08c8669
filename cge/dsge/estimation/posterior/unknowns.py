"""The values that are estimated, with their bounds and starting values."""

from dataclasses import dataclass, field, replace
from math import inf, isfinite, isnan, nan, sqrt
from typing import TYPE_CHECKING

from cge.common import InputError, Message
from cge.dsge.language.errors import placed
from cge.dsge.language.source import Place
from cge.dsge.state import State

if TYPE_CHECKING:
    from cge.dsge.estimation.posterior.priors import Prior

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
    prior: "Prior | None" = None
    jump: float = nan

    @property
    def name(self) -> str:
        return f"{self.kind} {', '.join(self.symbols)}".strip()

    def support(self, tail: float) -> tuple[float, float]:
        """Gives the lowest and highest values allowed.

        As in Dynare, a prior loses the share `tail` at each end.
        """
        low, high = _LIMITS[self.kind]
        if not self.prior:
            return low, high
        ends = self.prior.quantile(tail), self.prior.quantile(1 - tail)
        if self.prior.shape == "uniform":
            ends = self.prior.low, self.prior.high
        return max(low, ends[0]), min(high, ends[1])


@dataclass
class Estimated:
    """What the `estimated_params` blocks say is to be estimated, by the kind and the names of each row."""

    unknowns: dict[tuple, Unknown] = field(default_factory=dict)
    use_calibration: bool = False  # whether searches start from the calibration, and not the priors' means


def with_starts(state: State, tail: float) -> list[Unknown]:
    """Gives each unknown with its starting value, and its bounds narrowed to its prior's."""
    unknowns = []
    for unknown in state.memory(Estimated).unknowns.values():
        support = unknown.support(tail)
        low, high = max(unknown.low, support[0]), min(unknown.high, support[1])
        if not low < high:
            raise InputError(
                placed(
                    unknown.place,
                    f"the bounds of {unknown.name}, {unknown.low:g} and {unknown.high:g}, leave "
                    f"it no room between {support[0]:.4g} and {support[1]:.4g}. Widen them.",
                )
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
    if not state.memory(Estimated).use_calibration or isnan(calibrated):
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
    """Gives the value that the file has set so far."""
    names = state.system.names

    def covariance(first: str, second: str) -> float:
        if first in names.shocks:
            return float(state.covariance[names.shocks[first], names.shocks[second]])
        return state.measurement.get((first, second), 0.0)

    if not unknown.kind:
        return float(state.parameters[names.parameters[unknown.name]])
    if (given := state.correlations.get(frozenset(unknown.symbols))) is not None:
        return given
    sizes = [sqrt(covariance(name, name)) or nan for name in unknown.symbols]
    return sizes[0] if unknown.kind == "stderr" else covariance(*unknown.symbols) / (sizes[0] * sizes[1])


def _check_start(unknown: Unknown, support: tuple[float, float]) -> None:
    start, prior = unknown.start, unknown.prior
    if not isfinite(start):
        raise InputError(
            placed(unknown.place, f"{unknown.name} has no starting value. Write `{unknown.name}, VALUE;`.")
        )
    if prior and not (support[0] <= start <= support[1] and isfinite(prior.log_density(start))):
        raise InputError(
            placed(
                unknown.place,
                f"the {prior.shape} prior of {unknown.name} excludes its starting value, {start:g}: it "
                f"lies between {support[0]:.4g} and {support[1]:.4g}. Start inside that range, or widen the "
                "prior.",
            )
        )
    if not unknown.low <= start <= unknown.high:
        raise InputError(
            placed(
                unknown.place,
                f"the starting value of {unknown.name}, {start:g}, is outside its bounds, "
                f"{unknown.low:.4g} and {unknown.high:.4g}. Start between them, or widen them.",
            )
        )
