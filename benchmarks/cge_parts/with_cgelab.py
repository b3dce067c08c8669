"""Hosoe's model in cgelab, set up as in its own example. As a script: CSV in, CSV out."""

import sys
from dataclasses import replace
from pathlib import Path

import cgelab
import numpy as np
import pandas as pd

CLOSURE = cgelab.Closure(government="saving_rate", foreign_saving_unit="foreign_currency")


class Program:
    def __init__(self, folder: Path) -> None:
        self.sam = cgelab.SAM.read(folder / "cells.csv")
        self.goods = [name for name in self.sam.accounts if name.startswith("c")]
        self.spec = cgelab.ModelSpec(
            activities=[f"a{name[1:]}" for name in self.goods],
            commodities=self.goods,
            households=["hhd"],
            factors=("fcap", "flab-n"),
            numeraire_factor="flab-n",
            government="gov",
            investment="s-i",
            rest_of_world="row",
            value_added="cobb_douglas",
            sigma_armington=2.0,
            export_rule="cet",
            sigma_cet=2.0,
            margins=False,
            tariff_account="mtax",
            indirect_tax_account="atax",
        )
        self.economy = cgelab.calibrate(self.sam, self.spec)
        self.base = self.sam.block(self.goods, ["hhd"])[:, 0]
        self.free_trade = cgelab.Scenario(tariff=np.zeros(len(self.goods)))

    def _welfare(self, result: cgelab.PeriodResult) -> float:
        total = self.base.sum()
        return total * np.expm1(self.base @ np.log(result.hh_quantity[0] / self.base) / total)

    def solve(self) -> float:
        self.result = cgelab.solve_period(self.economy, CLOSURE, self.free_trade)
        return self._welfare(self.result)

    def sweep(self, draws: list[list[float]]) -> list[float]:
        """Its own `spec_sweep` also solves the base for each draw, which this leaves out."""
        specs = (
            replace(self.spec, sigma_armington=armington, sigma_cet=export) for armington, export in draws
        )
        economies = (cgelab.calibrate(self.sam, spec) for spec in specs)
        return [
            self._welfare(cgelab.solve_period(economy, CLOSURE, self.free_trade)) for economy in economies
        ]


if __name__ == "__main__":
    program = Program(Path(sys.argv[1]))
    welfare, r = program.solve(), program.result
    table = {"output": r.Q, "price": r.pq, "imports": r.imports, "exports": r.exports}
    pd.DataFrame(table, index=program.goods).assign(equivalent_variation=welfare).to_csv(sys.argv[2])
