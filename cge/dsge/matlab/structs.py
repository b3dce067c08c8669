"""Dynare's structures as MATLAB code sees them: `M_`, `options_` and `oo_`."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from cge.dsge.language.keywords import words
from cge.dsge.language.options import COUNT, FLAG, NUMBER
from cge.dsge.matlab.arrays import column, matrix, tidy
from cge.dsge.matlab.parse import CannotRun
from cge.dsge.matlab.paths import Paths
from cge.dsge.matlab.signals import UnknownRead
from cge.dsge.numerics.system import Dynamics
from cge.dsge.outputs import Outputs
from cge.dsge.paths import Foresight
from cge.dsge.solution import Solution
from cge.dsge.state import State

_PATHS = ("endo_simul", "exo_simul")
_OPTIONS = {
    **dict.fromkeys(("order", "irf", "periods", "drop", "ar", "solve_algo", "stack_solve_algo"), COUNT),
    **dict.fromkeys(("hp_filter", "qz_criterium"), NUMBER),
    **dict.fromkeys(("loglinear", "pruning", "relative_irf", "linear"), FLAG),
    **dict.fromkeys(("noprint", "nomoments", "nocorr", "nodecomposition", "nofunctions"), FLAG),
    **dict.fromkeys(("simul.endval_steady", "lmmcp.status", "steadystate.nocheck"), FLAG),
}
_OUR_NAMES = {
    "simul.endval_steady": "endval_steady",
    "lmmcp.status": "lmmcp",
    "steadystate.nocheck": "nocheck",
}
_DEFAULTS = {"order": 2, "irf": 40, "drop": 100, "ar": 5, "solve_algo": 4, "qz_criterium": 1 + 1e-6}
# They choose how Dynare draws, prints or searches, and leave its results as they are.
NEUTRAL_OPTIONS = words(
    """TeX nograph nodisplay graph_format verbosity debug console_mode solve_tolf solve_tolx dynatol.f
    dynatol.x maxit_ simul.maxit simul.robust_lin_solve steady.maxit ramsey.maxit dp.maxit replic slowc
    impulse_responses.plot_threshold threads.kronecker.sparse_hessian_times_B_kronecker_C
    threads.perfect_foresight_problem threads.k_order_perturbation plot_priors dr_display_tol no_homotopy
    MaxNumberOfBytes Schur_vec_tol"""
)


class Struct:
    """A struct whose fields are read from the state, and written back to it."""

    name = ""

    def __init__(self, state: State) -> None:
        self.state = state

    def fields(self) -> dict[str, Callable[[], Any]]:
        raise NotImplementedError

    def snapshot(self) -> "Struct":
        twin = self.state.copy()
        twin.read = self.state.read
        return type(self)(twin)

    def __getitem__(self, field: str) -> Any:
        if field not in (fields := self.fields()):
            raise CannotRun(f"{self.name}.{field} is not available")
        if "" in self.state.unreliable:
            raise UnknownRead(self.state.unreliable[""])
        return fields[field]()

    def with_field(self, field: str, value: Any) -> Any:
        raise CannotRun(f"changing {self.name}.{field} is not supported")

    def replace_by(self, other: Any) -> None:
        """Takes the values of a copy that was made earlier, or that a function has returned."""
        if type(other) is not type(self):
            raise CannotRun(f"it replaces {self.name}")
        self._take(other.state)

    def _take(self, source: State) -> None:
        raise NotImplementedError


class ModelStruct(Struct):
    name = "M_"

    def fields(self) -> dict[str, Callable[[], Any]]:
        names = self.state.system.names
        shocks = [name for name in names.shocks if name not in names.deterministic]
        found: dict[str, Callable[[], Any]] = {
            "params": self._parameters,
            "param_names": lambda: list(names.parameters),
            "param_nbr": lambda: float(len(names.parameters)),
            "endo_names": lambda: list(names.variables),
            "exo_names": lambda: shocks,
            "exo_nbr": lambda: float(len(shocks)),
            "maximum_lag": partial(self._longest, -1),
            "maximum_lead": partial(self._longest, 1),
            "fname": lambda: self.state.system.path.stem,
        }
        if not names.deterministic:
            found["Sigma_e"] = lambda: tidy(self.state.covariance.copy())
        return found | {
            "nstatic": lambda: float(len(self._plain_dynamics().static)),
            "nspred": lambda: float(len(self._plain_dynamics().states)),
            "endo_nbr": lambda: float(len(names.variables)),
            "orig_endo_nbr": lambda: float(len(names.own_variables)),
        }

    def _plain_dynamics(self) -> Dynamics:
        if len((dynamics := self.state.system.dynamics).variables) > len(self.state.levels):
            raise CannotRun("Dynare adds variables of its own to a model with these leads or lags")
        return dynamics

    def _longest(self, sign: int) -> float:
        """Gives 1 if any variable has a lag (for a sign of -1) or a lead, since Dynare shortens them all."""
        dynamics = self.state.system.dynamics
        return float(len(dynamics.forward if sign > 0 else dynamics.states) > 0)

    def _take(self, source: State) -> None:
        if source.unreliable:
            raise UnknownRead(next(iter(source.unreliable.values())))
        self.with_field("params", source.parameters)
        self.with_field("Sigma_e", source.covariance)
        self.state.known_shocks, self.state.history = list(source.known_shocks), source.history

    def _parameters(self) -> Any:
        if self.state.unreliable:
            raise UnknownRead(next(iter(self.state.unreliable.values())))
        self.state.read.update(self.state.system.names.parameters)
        return column(self.state.parameters)

    def with_field(self, field: str, value: Any) -> Any:
        state, values = self.state, matrix(value)
        if field == "params" and values.size == len(state.parameters):
            names, values = list(state.system.names.parameters), values.ravel()
            for at in range(len(names)) if state.unreliable else np.flatnonzero(values != state.parameters):
                state.set_parameter(names[at], values[at], "M_.params")
        elif field == "Sigma_e" and values.shape == state.covariance.shape:
            state.covariance = values.astype(float)
        else:
            super().with_field(field, value)
        return self


class OptionsStruct(Struct):
    name = "options_"

    def fields(self) -> dict[str, Callable[[], Any]]:
        known, planner = _DEFAULTS | self.state.options, self.state.system.equations.planner
        known.setdefault("linear", self.state.system.equations.linear)
        found: dict[str, Callable[[], Any]] = {
            name: partial(float, known.get(_OUR_NAMES.get(name, name), 0)) for name in _OPTIONS
        }
        groups = {name.partition(".")[0] for name in (*_OPTIONS, *NEUTRAL_OPTIONS) if "." in name}
        return found | {
            **{group: partial(_Group, self, group) for group in groups},
            **dict.fromkeys(("debug", "block"), lambda: 0.0),
            "huge_number": lambda: 1e7,
            "instruments": lambda: list(planner.instruments) if planner else [],
            "ramsey_policy": lambda: float(bool(planner and planner.commits)),
            "discretionary_policy": lambda: float(bool(planner and not planner.commits)),
        }

    def with_field(self, field: str, value: Any) -> Any:
        if kind := _OPTIONS.get(field):
            self.state.options[_OUR_NAMES.get(field, field)] = kind.read(
                bool(value) if kind is FLAG else float(value)
            )
        elif field not in NEUTRAL_OPTIONS and not (isinstance(value, _Group) and value.path == field):
            super().with_field(field, value)
        return self

    def _take(self, source: State) -> None:
        self.state.options = dict(source.options)


class _Group:
    """A struct inside `options_`, such as `options_.simul`."""

    def __init__(self, options: OptionsStruct, path: str) -> None:
        self._options, self.path = options, path

    def __getitem__(self, field: str) -> Any:
        path = f"{self.path}.{field}"
        inner = any(name.startswith(f"{path}.") for name in NEUTRAL_OPTIONS)
        return _Group(self._options, path) if inner else self._options[path]

    def with_field(self, field: str, value: Any) -> "_Group":
        self._options.with_field(f"{self.path}.{field}", value)
        return self


class RuleStruct:
    """`oo_.dr`, a decision rule."""

    def __init__(self, solution: Solution, state: State) -> None:
        self.solution, self._dynamics = solution, state.system.dynamics

    def __getitem__(self, field: str) -> Any:
        rule = self.solution._rule
        if field == "ys":
            return column(rule.steady[: rule.declared])
        if len(rule.steady) > rule.declared:
            raise CannotRun("Dynare adds variables of its own to a model with these leads or lags")
        # Dynare lists the static variables first, then those with a lag, with both, and with a lead.
        lagged, led = (np.isin(range(rule.declared), some) for some in (rule.states, self._dynamics.forward))
        rows = np.argsort(np.where(led, 3 - lagged, lagged), kind="stable")
        states = np.searchsorted(rule.states, rows[lagged[rows]])
        found = {
            "order_var": rows[:, None] + 1.0,
            "inv_order_var": np.argsort(rows)[:, None] + 1.0,
            "ghx": rule.transition[np.ix_(rows, states)],
            "ghu": rule.impact[rows],
        }
        if rule.risk is not None:
            found["ghs2"] = rule.risk[rows, None]
        if field not in found:
            raise CannotRun(f"oo_.dr.{field} is not available")
        return tidy(found[field])

    def with_field(self, field: str, value: Any) -> Any:
        raise CannotRun(f"changing oo_.dr.{field} is not supported")


class OutputStruct(Struct):
    name = "oo_"

    def fields(self) -> dict[str, Callable[[], Any]]:
        state, kept = self.state, self.state.memory(Outputs)
        found: dict[str, Callable[[], Any]] = {
            name: partial(tidy, value) for name, value in kept.fields.items()
        }
        if state.options.get("loglinear") or state.unreliable:
            return found
        if kept.solution:
            found["dr"] = partial(RuleStruct, kept.solution, state)
        found |= {name: partial(self._path, name) for name in _PATHS}
        return found | {
            "steady_state": lambda: column(state.levels),
            "exo_steady_state": lambda: column(state.exogenous),
        }

    def __getitem__(self, field: str) -> Any:
        self.state.read.update(self.state.system.names.parameters)
        return super().__getitem__(field)

    def _path(self, field: str) -> Any:
        if (simulation := self.state.memory(Outputs).simulation) is None:
            return tidy(Paths(self.state).view(field))
        if field != "endo_simul":
            raise CannotRun("a simulation's shocks are not kept")
        return tidy(simulation.T)

    def with_field(self, field: str, value: Any) -> Any:
        state, kept = self.state, self.state.memory(Outputs)
        if field in _PATHS and kept.simulation is None:
            Paths(state).change(field, matrix(value))
        elif field == "dr" and isinstance(value, RuleStruct):
            kept.solution, kept.foreseen = value.solution, False
        elif field == "steady_state":
            state.levels = matrix(value).astype(float).reshape(len(state.levels))
        elif field in kept.fields or field == "planner_objective_value":
            kept.fields[field] = value
        else:
            super().with_field(field, value)
        return self

    def _take(self, source: State) -> None:
        twin, saved = source.copy(), self.state.memory(Outputs).saved
        self.state.levels, self.state.exogenous = twin.levels, twin.exogenous
        self.state.memories |= {kind: twin.memory(kind) for kind in (Outputs, Foresight)}
        self.state.memory(Outputs).saved = saved
