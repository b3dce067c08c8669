"""Hosoe's model in pystdcge, with the options that it has for it. As a script: CSV in, CSV out."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from pystdcge.cge import CGE
from pystdcge.sam import SAM


class Program:
    def __init__(self, folder: Path) -> None:
        self.sam = SAM.load(folder / "ifpri.csv")
        self.model = self._calibrated(2.0, 2.0)
        self.base = self.sam.table.loc[self.model.C, "hhd"].to_numpy()

    def _calibrated(self, armington: float, export: float) -> CGE:
        elasticities = {"sigma_va": 1.0, "sigma_q": armington, "omega_t": export}
        return CGE(self.sam, elasticities, closure="savings", gov="cd", inv="value_shares")

    def _welfare(self, model: CGE) -> float:
        self.result = model.solve({"tm_scale": 0.0})
        total = self.base.sum()
        return total * np.expm1(self.base @ np.log(self.result["QH"][:, 0] / self.base) / total)

    def solve(self) -> float:
        return self._welfare(self.model)

    def sweep(self, draws: list[list[float]]) -> list[float]:
        return [self._welfare(self._calibrated(*draw)) for draw in draws]


if __name__ == "__main__":
    program = Program(Path(sys.argv[1]))
    welfare, r = program.solve(), program.result
    table = {"output": r["QA"], "price": r["PQ"], "imports": r["QM"], "exports": r["QE"]}
    pd.DataFrame(table, index=program.model.C).assign(equivalent_variation=welfare).to_csv(sys.argv[2])
