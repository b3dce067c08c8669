"""What a file has set so far, as its statements run one after another."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from cge.common.arrays import Array
from cge.common.errors import InputError, NoSolution
from cge.dsge.language.source import Place
from cge.dsge.numerics.first_order import solve_first_order
from cge.dsge.numerics.rule import STABLE_BELOW, Rule
from cge.dsge.numerics.steady import TOLERANCE, find_steady_state
from cge.dsge.numerics.system import System

_PLACE = re.compile(r"[^\n]*?\.\w+, line \d+(, column \d+)?: ")


class Unsupported(InputError):
    """The file asks for something that is not supported. What ran before it still holds."""


class KnownShock(NamedTuple):
    """A value of an exogenous variable that everyone foresees."""

    shock: int
    period: int
    value: float
    multiplies: bool
    place: Place


@dataclass
class State:
    """Arrays are ordered as in `system.names`."""

    system: System
    parameters: Array  # NaN until set
    levels: Array  # from initval, endval or steady: where the search for a steady state starts
    exogenous: Array
    covariance: Array
    # The variances and covariances of measurement errors, by pair of variables.
    measurement: dict[tuple[str, str], float] = field(default_factory=dict)
    initial: tuple[Array, Array] | None = None  # the levels and exogenous values that endval replaced
    history: dict[tuple[str, int], float] | None = None  # histval, by name and period
    known_shocks: list[KnownShock] = field(default_factory=list)
    options: dict[str, Any] = field(default_factory=dict)  # as in Dynare, an option holds for later commands
    workspace: dict[str, Any] = field(default_factory=dict)  # MATLAB's variables
    extras: dict[str, Any] = field(default_factory=dict)  # what one statement leaves for a later one
    pinned: dict[str, float] = field(default_factory=dict)  # the caller's parameters, which beat the file's
    read: set[str] = field(default_factory=set)  # the parameters that other values were computed from
    doubts: dict[str, str] = field(default_factory=dict)  # what a skipped statement may have changed, and why
    skipped: dict[Place, str] = field(default_factory=dict)  # lines not run, with any name worth telling
    solved_for_levels: bool = False
    warnings: list[str] = field(default_factory=list)
    seed: int = 0
    folder: Path | None = None  # for checkpoints
    progress: Callable[[str], None] | None = None

    @classmethod
    def blank(cls, system: System) -> "State":
        names, shocks = system.names, len(system.names.shocks)
        unset = np.full(len(names.parameters), np.nan)
        return cls(
            system, unset, np.zeros(len(names.variables)), np.zeros(shocks), np.zeros((shocks, shocks))
        )

    def copy(self) -> "State":
        twin = copy(self)
        for one in fields(self):
            if isinstance(value := getattr(self, one.name), np.ndarray | dict | list | set):
                setattr(twin, one.name, value.copy())
        return twin

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def doubt(self, reason: str, parameter: str = "") -> None:
        """A skipped statement may have changed this parameter or, with none given, anything."""
        if parameter not in self.pinned:
            self.doubts.setdefault(parameter, reason)

    def set_parameter(self, name: str, value: float, place: Place | str) -> None:
        self.parameters[self.system.names.position(name, "parameter", place)] = self.pinned.get(name, value)
        self.doubts.pop(name, None)

    def steady_state(self, parameters: Array | None = None) -> tuple[Array, Array]:
        """The steady state, and the parameters after it has set its own. The state is left as it is."""
        tolerance = np.inf if self.options.get("nocheck") else max(self.options.get("tolf", 0), TOLERANCE)
        given = self.parameters if parameters is None else parameters
        levels, parameters = find_steady_state(self.system, self.levels, self.exogenous, given, tolerance)
        for name, value in self.pinned.items():
            position = self.system.names.parameters[name]
            if given[position] == value != parameters[position] and self.system.closed_form:
                raise InputError(
                    f'"{name}" is set by {self.system.closed_form.title}, so a new value would have no '
                    "effect. Change the parameters that it is computed from."
                )
        return levels, parameters

    def solve(self, parameters: Array | None = None) -> Rule:
        """The first-order rule, in levels. The state is left as it is."""
        steady, parameters = self.steady_state(parameters)
        stable_below = self.options.get("qz_criterium", STABLE_BELOW)
        return solve_first_order(self.system, steady, self.exogenous, parameters, stable_below)


@contextmanager
def located(where: Place | str, file: str) -> Iterator[None]:
    """Says where a failure arose, if its message does not."""
    try:
        yield
    except (InputError, NoSolution) as error:
        if (message := str(error)).startswith(file) or _PLACE.match(message):
            raise
        kind = next(one for one in (Unsupported, InputError, NoSolution) if isinstance(error, one))
        raise kind(f"{where}: {message}") from None
