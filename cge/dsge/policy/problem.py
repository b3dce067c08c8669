"""What `osr` minimises, and the coefficients that it chooses."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from cge.common import Array, InputError, NoSolution, listing
from cge.dsge.language.errors import placed
from cge.dsge.language.source import Place
from cge.dsge.numerics.moments import moments
from cge.dsge.state import State

STARTS = 8
Pair = tuple[str, str]


@dataclass
class RuleProblem:
    """What the statements before `osr`, and its caller, have said of the rule that it should find."""

    coefficients: dict[str, int] = field(default_factory=dict)  # each with its position among the parameters
    weights: dict[Pair, float] = field(default_factory=dict)
    bounds: dict[str, tuple[float, float]] = field(default_factory=dict)
    starts: int = STARTS  # how many searches to make
    frontier: Sequence[str] = ()  # the two variables whose variance frontier is wanted, if any


def set_coefficients(state: State, names: Iterable[str], place: Place | str) -> None:
    positions = {name: state.system.names.position(name, "parameter", place) for name in names}
    state.memory(RuleProblem).coefficients = positions


def add_weight(state: State, pair: Pair, weight: float, place: Place | str) -> None:
    for name in pair:
        state.system.names.position(name, "variable", place)
    if pair in state.memory(RuleProblem).weights:
        raise InputError(placed(place, f"{term(pair)} has a weight already. Remove one of the two."))
    if not np.isfinite(weight):
        raise InputError(placed(place, f"the weight of {term(pair)} is {weight}. Give it a finite value."))
    state.memory(RuleProblem).weights[pair] = float(weight)


def add_bounds(state: State, name: str, low: float, high: float, place: Place | str) -> None:
    state.system.names.position(name, "parameter", place)
    if not (low <= high and low < np.inf and high > -np.inf):
        raise InputError(
            placed(place, f"no value of {name} lies from {low:g} to {high:g}. Put the lower first.")
        )
    state.memory(RuleProblem).bounds[name] = (float(low), float(high))


def term(pair: Pair) -> str:
    return f"var({pair[0]})" if pair[0] == pair[1] else f"cov({pair[0]}, {pair[1]})"


@dataclass
class Loss:
    """A weighted sum of first-order variances and covariances, as a function of the rule's coefficients."""

    state: State
    base: Array  # all the parameters
    free: Mapping[str, int]
    weights: Mapping[Pair, float]

    def covariance(self, values: Array) -> Array:
        """Gives the variables' covariance under these coefficients.

        It raises NoSolution unless there is exactly one stable solution.
        """
        parameters = self.base.copy()
        parameters[list(self.free.values())] = values
        rule = self.state.solve(parameters)
        rule = rule.in_logs() if self.state.options.get("loglinear") else rule
        return moments(rule, self.state.covariance, lags=0).covariance

    def terms(self, values: Array, pairs: Iterable[Pair] | None = None) -> Array:
        covariance, at = self.covariance(values), self.state.system.names.variables
        return np.array([covariance[at[first], at[second]] for first, second in pairs or self.weights])

    def __call__(self, values: Array) -> float:
        try:
            with np.errstate(all="ignore"):
                loss = float(self.terms(values) @ list(self.weights.values()))
        except (NoSolution, InputError):
            return np.inf
        return loss if np.isfinite(loss) else np.inf

    def fault(self, values: Array) -> str:
        """Says why the loss is infinite here. A mistake in the file is raised as it is."""
        try:
            terms = self.terms(values)
        except NoSolution as error:
            return error.message
        names = [term(pair) for pair, size in zip(self.weights, terms, strict=True) if not np.isfinite(size)]
        return f"{listing(names)} is not finite, because of a unit root. Put the weight on a growth rate."

    @property
    def convex(self) -> bool:
        """Whether the weights make a loss that cannot be negative."""
        names = sorted({name for pair in self.weights for name in pair})
        matrix = np.array([[self.weights.get((row, column), 0) for column in names] for row in names])
        return bool(np.linalg.eigvalsh(matrix + matrix.T).min() >= -1e-12 * np.abs(matrix).max())
