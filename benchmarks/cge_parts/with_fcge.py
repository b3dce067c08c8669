"""A study in fcge, by the calls that `cge run` and a sweep make. Every answer passes the three checks."""

import tracemalloc
from pathlib import Path

import numpy as np

from cge.model._calibration._benchmark import calibrate
from cge.scenarios._experiment import Experiment
from cge.scenarios._load import load_sam, load_study


class Program:
    def __init__(self, folder: Path) -> None:
        study = load_study(folder)
        self.sam, self.scenario = load_sam(study), study.scenarios()[0]
        self.experiment = self._built()
        keys = self.experiment.economy.keys
        self.welfare = [i for i, key in enumerate(keys) if key[0] == "equivalent_variation"]

    def _built(self) -> Experiment:
        experiment = Experiment(calibrate(self.sam), self.scenario)
        experiment.economy.check_base(experiment.base_year)
        return experiment

    def build(self) -> None:
        self._built()

    def memory(self) -> float:
        """The most that building holds at once, in MB. SuperLU's own memory is not traced."""
        tracemalloc.start()
        self._built()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak / 1e6

    def cells(self) -> int:
        return int(np.count_nonzero(self.sam.cells))

    def equations(self) -> int:
        return len(self.experiment.economy.system.unknowns)

    def solve(self) -> float:
        return self.experiment.solve().outputs[self.welfare].sum()

    def sweep(self, draws: list[list[float]]) -> list[float]:
        """From the SAM, as for the peers: calibrating, building and compiling are part of the time."""
        experiment = self._built()
        economy, inputs = experiment.economy, np.tile(experiment.before, (len(draws), 1))
        for name, values in zip(("armington", "export"), np.transpose(draws), strict=True):
            inputs[:, list(economy.elasticity_slots[name].values())] = values[:, None]
        return [found.outputs[self.welfare].sum() for found in economy.solve_many(experiment.shocked(inputs))]
