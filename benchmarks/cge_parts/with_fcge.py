"""A study in fcge, as a user runs it. Every answer passes the three checks."""

import tomllib
import tracemalloc
from pathlib import Path

import numpy as np

import cge
from cge.model.calibration.benchmark import calibrate
from cge.scenarios.running.experiment import Experiment
from cge.scenarios.study.load import load_sam, load_study


class Program:
    def __init__(self, folder: Path) -> None:
        self.folder, study = folder, load_study(folder)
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

    def sweep(self, count: int) -> list[list[float]]:
        """Each draw's two elasticities and its equivalent variation.

        It is a user's whole call: building, the central case, the draws, Parquet files and summary tables.
        """
        study = tomllib.loads((self.folder / "study.toml").read_text(encoding="utf-8")) | {"data": {}}
        ranges = [{"elasticity": name, "low": 1.2, "high": 4} for name in ("armington", "export")]
        study["sweep"] = {"draws": count, "draw": ranges, "variables": ["equivalent_variation"]}
        swept = cge.sweep(study, sam=self.sam, workers=1)
        return swept.settings().join(swept.draws("equivalent_variation", levels=True)).to_numpy().tolist()
