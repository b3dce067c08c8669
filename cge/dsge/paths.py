"""The perfect-foresight path in progress, which the commands solve and MATLAB lines may edit."""

from dataclasses import dataclass

import numpy as np

from cge.common import Array, InputError, Message, listing
from cge.dsge.language.errors import placed
from cge.dsge.numerics.bounds import paths_obey_bounds
from cge.dsge.numerics.stacked import Stacked
from cge.dsge.state import State


@dataclass
class Foresight:
    """What `perfect_foresight_setup` leaves for the solver."""

    setup: State | None = None  # the state as it was then
    path: Array | None = None  # the last one solved or edited since

    def current_path(self, model: Stacked) -> Array:
        """Gives the last path solved or edited since the set-up, or else the first guess."""
        assert self.setup is not None
        return _first_guess(self.setup, model) if self.path is None else self.path


def stacked(state: State, periods: int) -> Stacked:
    """Gives the model's equations over so many periods, with the state's values."""
    constants = (state.levels, state.exogenous, state.parameters)
    return Stacked(state.system, constants, periods, bounded=paths_obey_bounds(state.options))


def _first_guess(state: State, model: Stacked) -> Array:
    terminal = model.row.entries(state.levels, state.exogenous, state.parameters)
    path = np.tile(terminal, (model.lags + model.periods + model.leads, 1))
    if state.initial is not None:
        path[: model.lags] = model.row.entries(*state.initial, state.parameters)
    elif state.history is not None:
        _lay_out_history(state, state.history, model, path)
    for known in state.known_shocks:
        if known.period > model.periods:
            raise InputError(
                placed(known.place, f"period {known.period} is after the last, which is {model.periods}.")
            )
        if not known.period:
            state.warn(
                Message(
                    "dsge.period_zero_shock",
                    "as in Dynare 5.3, a value for period 0 has no effect on the path. To set a shock's "
                    "past, use `histval`.",
                ).at(known.place.message)
            )
            continue
        cell = (model.lags + known.period - 1, model.count + known.shock)
        path[cell] = known.value * (path[cell] if known.multiplies else 1)
    return path


def _lay_out_history(
    state: State, history: dict[tuple[str, int], float], model: Stacked, path: Array
) -> None:
    path[: model.lags] = [
        [history.get((name, 1 + row), 0.0) for name in model.names] for row in range(-model.lags, 0)
    ]
    needed = {
        (model.names[column], period)
        for shift, column in zip(model.shifts, model.columns, strict=True)
        for period in range(shift + 1, 1)
    }
    if missing := [f"{name}({period})" for name, period in sorted(needed - history.keys())]:
        state.warn(
            Message(
                "dsge.histval_missing",
                "histval leaves out {names}. As in Dynare, 0 is used.",
                names=listing(missing),
            ).at(state.system.file)
        )
