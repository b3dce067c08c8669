"""`oo_.endo_simul` and `oo_.exo_simul`, which files edit to chain surprises or to set a path by formula."""

import numpy as np

from cge.common import Array
from cge.dsge.matlab.parse import CannotRun
from cge.dsge.paths import Foresight, stacked
from cge.dsge.state import State


class Paths:
    """The perfect-foresight path as Dynare lays it out."""

    def __init__(self, state: State) -> None:
        kept = state.memory(Foresight)
        if kept.setup is None or state.system.names.deterministic:
            raise CannotRun("it needs perfect_foresight_setup, and a model without varexo_det")
        model = stacked(state, kept.setup.options["periods"])
        longest = np.where(model.columns < model.count, 1, 0)
        if np.any(np.abs(model.shifts) > longest) or model.count > len(state.levels) or model.settling:
            raise CannotRun("Dynare adds variables of its own to a model with these leads or lags")
        self._kept, self._count, self._whole = kept, model.count, kept.current_path(model).copy()
        self.lags, self.leads = int(model.shifts.min() < 0), int(model.shifts.max() > 0)

    def view(self, field: str) -> Array:
        """Gives `endo_simul` or `exo_simul` as a view of the path.

        Dynare has an initial period only if there is a lag, and a terminal one only if there is a lead.
        """
        rows = self._whole[1 - self.lags : len(self._whole) - 1 + self.leads]
        return rows[:, : self._count].T if field == "endo_simul" else rows[:, self._count :]

    def change(self, field: str, values: Array) -> None:
        if values.shape != self.view(field).shape:
            raise CannotRun(f"it changes the size of oo_.{field}")
        self.view(field)[:] = values
        self._kept.path = self._whole
