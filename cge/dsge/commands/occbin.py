"""The commands `occbin_setup` and `occbin_solver`, for constraints that bind now and then."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cge.common import Array, InputError, Message
from cge.dsge.commands.blocks import Surprises
from cge.dsge.commands.record import command
from cge.dsge.grid import Grid
from cge.dsge.language.errors import placed
from cge.dsge.language.keywords import Role
from cge.dsge.language.options import COUNT, FLAG, NEUTRAL
from cge.dsge.language.syntax import Statement
from cge.dsge.numerics.simulation import check_size, simulate
from cge.dsge.outputs import Outputs
from cge.dsge.results import Run, by_name
from cge.dsge.state import State

MOST_AHEAD = 10_000
_OPTIONS = {
    **dict.fromkeys(("simul_periods", "simul_maxit", "simul_check_ahead_periods"), COUNT),
    "simul_curb_retrench": FLAG,
    # Where Dynare would accept guesses that go round in a circle, we stop and say so.
    **dict.fromkeys(("simul_debug", "simul_periodic_solution"), NEUTRAL),
}
_DEFAULTS = {"simul_periods": 100, "simul_maxit": 30, "simul_check_ahead_periods": 200}


@dataclass
class Occbin:
    """What `occbin_setup` leaves for the solver."""

    shocks: Array | None = None  # a row for each period
    options: dict[str, Any] = field(default_factory=_DEFAULTS.copy)


def _kept(state: State, statement: Statement) -> Occbin:
    if not state.system.equations.constraints:
        raise InputError(f"{statement.name} needs constraints. Add an occbin_constraints block.")
    state.memory(Occbin).options |= statement.options
    return state.memory(Occbin)


@command("occbin_setup", Role.PREPARES, _OPTIONS)
def occbin_setup(state: State, statement: Statement) -> None:
    """Takes up the surprises that have been given so far."""
    kept, given = _kept(state, statement), state.memory(Surprises).given
    kept.shocks = np.zeros((max((one.period for one in given), default=0), len(state.exogenous)))
    for one in given:
        if not one.period:
            raise InputError(placed(one.place, "a surprise comes in period 1 or later."))
        kept.shocks[one.period - 1, one.shock] = one.value


@command("occbin_solver", Role.COMPUTES, _OPTIONS)
def occbin_solver(state: State, statement: Statement) -> Run:
    """Simulates the surprises with the constraints, and without them for comparison."""
    from cge.dsge.numerics.piecewise import Piecewise

    kept = _kept(state, statement)
    if kept.shocks is None or not len(kept.shocks):
        raise InputError(
            "there is nothing to simulate. Put `shocks(surprise);` and then `occbin_setup;` first."
        )
    if state.exogenous.any():
        raise InputError(
            "OccBin needs every shock to be 0 in the steady state. Remove their values from initval."
        )
    options, periods = kept.options, max(kept.options["simul_periods"], len(kept.shocks))
    horizon = max(options["simul_check_ahead_periods"], periods - len(kept.shocks))
    if horizon > MOST_AHEAD:
        raise InputError(f"looking {horizon:,} periods past a shock is over the limit of {MOST_AHEAD:,}.")
    rule = state.solve()
    check_size(periods + horizon, len(rule.steady))
    state.parameters = rule.parameters.copy()
    model = Piecewise(
        state.system, rule, horizon + 1, options["simul_maxit"], options.get("simul_curb_retrench", False)
    )
    shocks, steady = (
        np.pad(kept.shocks, ((0, periods - len(kept.shocks)), (0, 0))),
        rule.steady[: rule.declared],
    )
    with np.errstate(all="ignore"):
        path, regimes = model.simulate(shocks, periods)
    paths = {"piecewise": path + steady, "linear": simulate(rule, shocks) + steady}
    state.memory(Outputs).fields["occbin"] = {"simul": paths | {"ys": steady[:, None]}}
    return _report(state, statement, paths, shocks, regimes, steady)


def _report(
    state: State, statement: Statement, paths: dict[str, Array], shocks: Array, regimes: Array, steady: Array
) -> Run:
    names, dates = state.system.names, range(1, len(shocks) + 1)
    variables, constraints = list(names.variables), [one.name for one in state.system.equations.constraints]
    data = {
        "periods": len(dates),
        "parameters": by_name(names.parameters, state.parameters),
        "steady_state": by_name(variables, steady),
        **{kind: by_name(variables, path.T) for kind, path in paths.items()},
        "shocks": by_name(names.shocks, shocks.T),
        "binds": by_name(constraints, regimes.T),
    }
    ends = np.diff(regimes.T.astype(int), prepend=0, append=0)
    spells = [
        (name, first + 1, last)
        for name, row in zip(constraints, ends, strict=True)
        for first, last in np.flatnonzero(row).reshape(-1, 2).tolist()
    ]
    extremes = np.column_stack(
        [steady, *(end(path, axis=0) for path in paths.values() for end in (np.min, np.max))]
    )
    columns = ["steady_state", "lowest", "highest", "lowest_linear", "highest_linear"]
    grids = {
        "spells": Grid(
            "Periods in which a constraint binds",
            [spell[0] for spell in spells],
            ["first", "last"],
            [spell[1:] for spell in spells],
            "constraint",
        ),
        "range": Grid(
            "Range of each variable, with the constraints and without", variables, columns, extremes
        ),
        "piecewise": Grid(
            "Paths with the constraints", dates, variables, paths["piecewise"], "period", False
        ),
        "linear": Grid("Paths without the constraints", dates, variables, paths["linear"], "period", False),
    }
    notes: list[str] = [] if spells else [Message("dsge.never_binds", "No constraint binds in any period.")]
    if state.known_shocks or state.history is not None:
        notes.append(
            Message(
                "dsge.surprises_only",
                "As in Dynare, the path starts in the steady state and takes only shocks(surprise). Other "
                "shocks and histval play no part.",
            )
        )
    return Run(statement.name, statement.place, data, grids, notes)
