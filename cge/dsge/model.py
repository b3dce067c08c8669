"""A model file, parsed and compiled once."""

import math
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cached_property
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

from cge.common import InputError, Message, NoSolution, bundled, suggest
from cge.dsge.commands.stoch_simul import OPTIONS
from cge.dsge.language.equations import PLANNERS
from cge.dsge.language.errors import Unsupported, located, placed
from cge.dsge.language.keywords import Role
from cge.dsge.language.macro import expand
from cge.dsge.language.options import read_options
from cge.dsge.language.parser import parse
from cge.dsge.language.slips import misspelt_parameters
from cge.dsge.matlab.on_demand import MATLAB
from cge.dsge.numerics.system import System
from cge.dsge.policy.planner_commands import ramsey_model
from cge.dsge.registry import COMMANDS
from cge.dsge.results import Results, Run
from cge.dsge.runner import check_reliable, execute, role_of, statements_to_run, warn_of_skipped
from cge.dsge.solution import Solution, solve
from cge.dsge.state import State


def load(file: str | PathLike[str], *, defines: Mapping[str, Any] | None = None) -> "Model":
    """Reads a Dynare file, or a bundled one by name. `defines` sets macro variables, as -D does."""
    return Model(_find(Path(file)), dict(defines or {}))


def _find(path: Path) -> Path:
    if path.is_file() or path.suffix or len(path.parts) != 1:
        return path
    if path.with_suffix(".mod").is_file():
        return path.with_suffix(".mod")
    studies = {file.stem: file for file in sorted(bundled("scenarios", "dsge").glob("*.mod"))}
    if (name := path.name.lower().replace("-", "_")) not in studies:
        raise InputError(f"{path}: there is no such file, nor a bundled model. {suggest(name, studies)}")
    return studies[name]


@contextmanager
def _bounded(file: str) -> Iterator[None]:
    try:
        yield
    except RecursionError:
        raise InputError(
            placed(
                file,
                "an expression is nested past the limit of about 200 levels. Split it with more variables.",
            )
        ) from None


class Model:
    """A compiled model file, made by `load`. Running or solving it never changes it."""

    def __init__(self, path: Path, defines: dict[str, Any]) -> None:
        self.path, self._defines = path, defines
        with _bounded(path.name):
            expansion = expand(path, defines)
            self._statements = parse(expansion.source, path.parent, COMMANDS)
            for statement in self._statements:
                if statement.name in COMMANDS and COMMANDS[statement.name].rewrites_model:
                    raise Unsupported(
                        placed(
                            statement.place,
                            f"{statement.name} is not supported. It changes the model "
                            f"itself, so "
                            "no command in this file can run.",
                        )
                    )
            self._system = System(path, self._statements, MATLAB)
        self._warnings = [*expansion.messages, *expansion.warnings]
        self._warnings += misspelt_parameters(
            self._statements, expansion.source.text, self._system.names.parameters
        )

    def __repr__(self) -> str:
        return f"<Model {self.path.name}: {len(self.variables)} variables, {len(self.shocks)} shocks>"

    @property
    def variables(self) -> list[str]:
        return list(self._system.names.variables)

    @property
    def shocks(self) -> list[str]:
        return list(self._system.names.shocks)

    @property
    def parameters(self) -> dict[str, float]:
        """The parameters' values where `solve` takes them: at the first command after `resid`, `steady` and
        `check`.
        """
        return dict(zip(self._system.names.parameters, self._calibrated.parameters.tolist(), strict=True))

    def run(self, parameters: Mapping[str, float] | None = None, *, seed: int = 0) -> Results:
        """Runs every command. `parameters` replace the file's values, wherever it sets them.

        At a statement that is not supported it warns, and returns the results so far.
        """
        results = self._results()
        try:
            self._run(self._blank(parameters, seed), results)
        finally:
            for message in filter(None, (*results.warnings, results.stopped)):
                warnings.warn(message, stacklevel=2)
        return results

    def solve(
        self,
        parameters: Mapping[str, float] | None = None,
        *,
        shock_std: Mapping[str, float] | None = None,
        order: int | None = None,
        loglinear: bool | None = None,
        pruning: bool | None = None,
    ) -> Solution:
        """Solves with other `parameters`; values that the file computes from them follow.

        All else is as at the file's first `stoch_simul`, or first order in levels if it has none.
        """
        state = self._calibrated
        values = None
        if parameters and (state.unreliable or not self._used_by_other_values.isdisjoint(parameters)):
            state = self._calibrate(parameters)
        elif parameters:
            values = state.parameters.copy()
            for name, value in parameters.items():
                values[self._position(name, value)] = value
        check_reliable(state, self.path.name, "cannot solve")
        if shock_std:
            state = self._with_shocks(state.copy(), shock_std)
        with located(self.path.name, self.path.name):
            return solve(
                state,
                state.options.get("order", 1) if order is None else order,
                bool(state.options.get("loglinear") if loglinear is None else loglinear),
                bool(state.options.get("pruning") if pruning is None else pruning),
                values,
            )

    def _with_shocks(self, state: State, sizes: Mapping[str, float]) -> State:
        """Gives the shocks these standard deviations, and keeps their correlations."""
        for name, size in sizes.items():
            shock = self._system.names.position(name, "shock", self.path.name)
            if not (isinstance(size, Real) and 0 <= float(size) < math.inf):
                raise InputError(
                    placed(self.path.name, f"the standard deviation of {name} cannot be {size!r}.")
                )
            ratio = size / (math.sqrt(state.covariance[shock, shock]) or 1)
            state.covariance[shock] *= ratio
            state.covariance[:, shock] *= ratio
            state.covariance[shock, shock] = size**2
        return state

    def _position(self, name: str, value: Any) -> int:
        position = self._system.names.position(name, "parameter", self.path.name)
        if not (isinstance(value, float | Real) and math.isfinite(value)):
            raise InputError(placed(self.path.name, f"{name} must be a finite number, not {value!r}."))
        return position

    def _blank(self, parameters: Mapping[str, float] | None = None, seed: int = 0) -> State:
        state = State.blank(self._system)
        state.seed, state.warnings = seed, list(self._warnings)
        for name, value in (parameters or {}).items():
            state.parameters[self._position(name, value)] = state.overrides[name] = float(value)
        return state

    def _results(self) -> Results:
        ours = self.path.resolve().parent == bundled("scenarios", "dsge").resolve()
        labels, defines = dict(self._system.names.labels), dict(self._defines)
        return Results(self.path.name, labels=labels, defines=defines, bundled=ours)

    def _run(self, state: State, results: Results, each: Callable[[Run], None] | None = None) -> None:
        """Runs the file and fills `results` as it goes, so that whoever catches a failure still has the
        earlier runs.
        """
        results.warnings = state.warnings
        try:
            with _bounded(self.path.name):
                for statement in statements_to_run(state, self._statements):
                    if run := execute(state, statement):
                        results.runs.append(run)
                        if each:
                            each(run)
        except Unsupported as error:
            if not results.runs:
                raise
            results.stopped = str(error)
        finally:
            warn_of_skipped(state)
        if not results.runs:
            state.warn(
                Message(
                    "dsge.no_command",
                    "no command was run. Add one, such as `steady;` or `stoch_simul(order=1);`.",
                ).at(self.path.name)
            )
        for run in results.of("check"):
            if failure := run.data["failure"]:
                if run is results.runs[-1]:
                    raise NoSolution(placed(run.place, f"{failure}"))
                state.warn(failure.at(run.place.message))

    @cached_property
    def _used_by_other_values(self) -> set[str]:
        """The parameters that other values are computed from, or that the steady state may set."""
        form = self._system.closed_form
        return self._calibrated.read | (form.assigned if form else set())

    @cached_property
    def _calibrated(self) -> State:
        return self._calibrate({})

    def _calibrate(self, parameters: Mapping[str, float]) -> State:
        """Gives the state just before the first command that does more than check the model."""
        state = self._blank(parameters)
        with _bounded(self.path.name):
            for statement in statements_to_run(state, self._statements):
                if statement.name in PLANNERS[1:]:
                    ramsey_model(state, statement)
                if statement.name in ("stoch_simul", *PLANNERS[1:]):
                    wanted = {name: value for name, value in statement.options.items() if name in OPTIONS}
                    state.options = (
                        state.options
                        | {"order": 2}
                        | read_options(replace(statement, options=wanted), OPTIONS)
                    )
                if role_of(statement) not in (Role.SETS, Role.CHECKS):
                    break
                if role_of(statement) is Role.SETS or statement.name == "steady":  # which sets the levels
                    with suppress(NoSolution):  # other parameters may yet have a steady state
                        execute(state, statement)
        return state
