"""What a file has set so far, as its statements run one after another."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from cge.common import Array, InputError, Message, listing
from cge.dsge.language.source import Place
from cge.dsge.numerics.bounds import COMPLEMENTARITY_SOLVERS
from cge.dsge.numerics.first_order import solve_first_order
from cge.dsge.numerics.rule import STABLE_BELOW, Rule
from cge.dsge.numerics.steady import TOLERANCE, find_steady_state, find_within_bounds, run_off
from cge.dsge.numerics.system import System

Memory = TypeVar("Memory")


class KnownShock(NamedTuple):
    """A value of an exogenous variable that everyone foresees."""

    shock: int
    period: int
    value: float
    multiplies: bool
    place: Place


@dataclass
class State:
    """The values, options and warnings at one point in a file. Arrays are ordered as in `system.names`."""

    system: System
    parameters: Array  # NaN until set
    levels: Array  # from initval, endval or steady: where the search for a steady state starts
    exogenous: Array
    covariance: Array
    # The variances and covariances of measurement errors, by pair of variables.
    measurement: dict[tuple[str, str], float] = field(default_factory=dict)
    # Those given with `corr`, which estimation keeps as correlations while the variances move.
    correlations: dict[frozenset[str], float] = field(default_factory=dict)
    initial: tuple[Array, Array] | None = None  # the levels and exogenous values that endval replaced
    history: dict[tuple[str, int], float] | None = None  # histval, by name and period
    known_shocks: list[KnownShock] = field(default_factory=list)
    options: dict[str, Any] = field(default_factory=dict)  # as in Dynare, an option holds for later commands
    workspace: dict[str, Any] = field(default_factory=dict)  # MATLAB's variables
    memories: dict[type, Any] = field(default_factory=dict)  # read them through `memory`
    overrides: dict[str, float] = field(default_factory=dict)  # the caller's parameters, over the file's
    read: set[str] = field(default_factory=set)  # the parameters that other values were computed from
    # Each parameter that a skipped statement may have changed, and why. The name "" stands for anything.
    unreliable: dict[str, str] = field(default_factory=dict)
    skipped: dict[Place, str] = field(default_factory=dict)  # lines not run, with any name worth telling
    solved_for_levels: bool = False
    warnings: list[str] = field(default_factory=list)
    seed: int = 0
    random: "np.random.Generator | None" = None  # made from the seed by the first simulation
    folder: Path | None = None  # for checkpoints
    progress: Callable[[str], None] | None = None

    @classmethod
    def blank(cls, system: System) -> "State":
        names, shocks = system.names, len(system.names.shocks)
        unset = np.array([names.presets.get(name, np.nan) for name in names.parameters])
        return cls(
            system, unset, np.zeros(len(names.variables)), np.zeros(shocks), np.zeros((shocks, shocks))
        )

    def copy(self) -> "State":
        """Gives a state that can be changed without changing this one. Its warnings still reach the user."""
        twin = _detached(self)
        twin.warnings = self.warnings
        twin.memories = {kind: _detached(kept) for kind, kept in self.memories.items()}
        return twin

    def memory(self, kind: type[Memory]) -> Memory:
        """Gives what a family of commands keeps between statements, in a dataclass that is declared beside
        them.

        The state has one of each kind, which starts with its defaults: `state.memory(Homotopy).ends`.
        """
        if kind not in self.memories:
            self.memories[kind] = kind()
        return self.memories[kind]

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def mark_unreliable(self, reason: str, parameter: str = "") -> None:
        """Notes that a skipped statement may have changed this parameter or, with none given, anything."""
        if parameter not in self.overrides:
            self.unreliable.setdefault(parameter, reason)

    def set_parameter(self, name: str, value: float, place: Place | str) -> None:
        self.parameters[self.system.names.position(name, "parameter", place)] = self.overrides.get(
            name, value
        )
        self.unreliable.pop(name, None)

    @property
    def _rests_within_bounds(self) -> bool:
        chosen = self.options.get("solve_algo") in COMPLEMENTARITY_SOLVERS
        return chosen and self.system.has_bounds and not self.system.closed_form

    def steady_state(self, parameters: Array | None = None) -> tuple[Array, Array]:
        """Gives the steady state, and the parameters after it has set its own. The state is left as it is."""
        tolerance = np.inf if self.options.get("nocheck") else max(self.options.get("tolf", 0), TOLERANCE)
        given = self.parameters if parameters is None else parameters
        if self._rests_within_bounds:
            return find_within_bounds(self.system, self.levels, self.exogenous, given), given
        levels, parameters = find_steady_state(self.system, self.levels, self.exogenous, given, tolerance)
        if lost := run_off(self.system, self.levels, levels, self.exogenous, parameters):
            self.warn(
                Message(
                    "dsge.run_off",
                    "there is no exact steady state for {names}, which the search sent down without end, as "
                    "for the log of something that is 0. Its results mean nothing, and differ from Dynare's. "
                    "Write it in levels.",
                    names=listing(lost),
                ).at(self.system.file)
            )
        for name, value in self.overrides.items():
            position = self.system.names.parameters[name]
            if given[position] == value != parameters[position] and self.system.closed_form:
                raise InputError(
                    f'"{name}" is set by {self.system.closed_form.title}, so a new value would have no '
                    "effect. Change the parameters that it is computed from."
                )
        return levels, parameters

    def solve(self, parameters: Array | None = None) -> Rule:
        """Gives the first-order rule, in levels. The state is left as it is."""
        steady, parameters = self.steady_state(parameters)
        if self._rests_within_bounds:
            left = self.system.static_residuals.entries(steady, self.exogenous, parameters)
            if np.abs(left).max() > TOLERANCE:
                raise InputError(
                    "an `mcp` bound binds in the steady state, so the model cannot be approximated there. "
                    "Use perfect_foresight_solver, or remove solve_algo."
                )
        stable_below = self.options.get("qz_criterium", STABLE_BELOW)
        if (planner := self.system.equations.planner) and not planner.commits:
            from cge.dsge.numerics.discretion import solve_discretion

            return solve_discretion(self.system, steady, self.exogenous, parameters, stable_below)
        return solve_first_order(self.system, steady, self.exogenous, parameters, stable_below)


def _detached(original: Any) -> Any:
    """Gives a copy of a dataclass, with copies of its arrays and containers."""
    twin = copy(original)
    for one in fields(original):
        if isinstance(value := getattr(original, one.name), np.ndarray | dict | list | set):
            setattr(twin, one.name, value.copy())
    return twin
