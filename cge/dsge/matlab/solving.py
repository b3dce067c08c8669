"""Dynare's functions that solve or simulate, which users call from their own loops and searches.

Each takes copies of `M_`, `options_` and `oo_`, and returns them changed. None adds a run to the results.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from cge.common import NoSolution
from cge.dsge.language.errors import Unsupported
from cge.dsge.language.source import Place
from cge.dsge.language.syntax import Statement
from cge.dsge.matlab.arrays import matrix, tidy
from cge.dsge.matlab.parse import CannotRun
from cge.dsge.matlab.signals import UnknownRead
from cge.dsge.matlab.structs import ModelStruct, OptionsStruct, OutputStruct, RuleStruct, Struct
from cge.dsge.numerics.first_order import failure_code
from cge.dsge.numerics.simulation import simulate
from cge.dsge.outputs import Outputs
from cge.dsge.solution import solve
from cge.dsge.state import State

Execute = Callable[[State, Statement], Any]


class Solving:
    """The functions, for one file. `execute` runs a Dynare command, and `place` gives the current line."""

    def __init__(self, state: State, execute: Execute, place: Callable[[], Place | None]) -> None:
        self._state, self._execute, self._place = state, execute, place

    def functions(self) -> dict[str, Callable]:
        offered = (self.stoch_simul, self.resol, self.simult_, self.evaluate_planner_objective)
        return {one.__name__: one for one in (*offered, self.perfect_foresight_solver_core)}

    def _joined(self, model: Struct, options: Struct, output: Struct) -> State:
        """Gives one state with the values of the three structures."""
        if tuple(map(type, (model, options, output))) != (ModelStruct, OptionsStruct, OutputStruct):
            raise CannotRun("it does not pass M_, options_ and oo_ as Dynare 5 takes them")
        for name, reason in model.state.unreliable.items():
            if model.state.system.depends_on(name):
                raise UnknownRead(reason)
        state = model.state.copy()
        OptionsStruct(state).replace_by(options)
        OutputStruct(state).replace_by(output)
        self._state.read.update(state.system.names.parameters)
        state.random = self._state.random
        return state

    def _run(self, state: State, name: str, options: dict, symbols: tuple[str, ...] = ()) -> None:
        try:
            self._execute(state, Statement(name, self._place() or Place("", 0), options, symbols))
        except Unsupported as error:
            raise CannotRun(str(error)) from None

    def stoch_simul(self, model: Struct, options: Struct, output: Struct, listed: Any) -> tuple:
        state, status = self._joined(model, options, output), 0.0
        state.workspace = {}
        try:
            names = (
                tuple(listed) if isinstance(listed, list) else (listed,) if isinstance(listed, str) else ()
            )
            self._run(state, "stoch_simul", {"order": float(state.options.get("order", 2))}, names)
        except NoSolution as error:
            if not state.options.get("noprint"):
                raise
            status = failure_code(error)
        state.workspace.pop("var_list_", None)
        self._state.workspace.update(state.workspace)  # Dynare puts responses and simulations there
        self._state.random = state.random
        return status, OutputStruct(state), OptionsStruct(state), ModelStruct(state)

    def resol(self, _: float, model: Struct, options: Struct, output: Struct) -> tuple:
        state = self._joined(model, options, output)
        if state.options.get("loglinear"):
            raise CannotRun("resol is not supported with loglinear")
        try:
            solution = solve(state, state.options.get("order", 2), False, bool(state.options.get("pruning")))
        except NoSolution as error:
            return {}, failure_code(error), model, output
        state.parameters, state.memory(Outputs).solution = solution._rule.parameters.copy(), solution
        return RuleStruct(solution, state), 0.0, ModelStruct(state), OutputStruct(state)

    def simult_(
        self, _: Struct, options: Struct, start: Any, rule: RuleStruct, shocks: Any, order: float
    ) -> Any:
        solved = rule.solution._rule
        steady, start = solved.steady[: solved.declared], matrix(start).reshape(solved.declared)
        if order != solved.order and not self._state.system.equations.linear:
            raise CannotRun("it simulates at another order than that of the solution")
        if solved.states.max(initial=0) >= solved.declared and (start != steady).any():
            raise CannotRun("Dynare adds variables of its own to a model with these leads or lags")
        states = np.pad(start - steady, (0, len(solved.steady) - len(steady)))[solved.states]
        try:
            path = simulate(
                solved, matrix(shocks).astype(float), start=states, pruning=bool(options["pruning"])
            )
        except NoSolution:
            raise CannotRun("the simulation explodes") from None
        return tidy(np.vstack((start, path + steady)).T)

    def evaluate_planner_objective(self, model: Struct, options: Struct, output: Struct) -> Any:
        state = self._joined(model, options, output)
        self._run(state, "evaluate_planner_objective", {})
        return state.memory(Outputs).fields["planner_objective_value"]

    def perfect_foresight_solver_core(self, *given: Any) -> tuple:
        """Takes Dynare 5's (M_, options_, oo_), or 6's (paths, shocks, steady state, ..., M_, options_)."""
        if len(given) == 3:
            state = self._joined(*given)
            self._run(state, "perfect_foresight_solver", {})
            return (OutputStruct(state),)
        output = OutputStruct(self._state).snapshot()
        for field, value in zip(
            ("steady_state", "endo_simul", "exo_simul"), (given[2], *given[:2]), strict=True
        ):
            output.with_field(field, value)
        try:
            return self.perfect_foresight_solver_core(*given[-2:], output)[0]["endo_simul"], np.True_
        except NoSolution:
            return given[0], np.False_
