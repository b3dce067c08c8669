"""Solves the tax at the paper's rate and at its revenue, over the draws and over the closures."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from cge.api import result_name, sweep
from cge.common import NoSolution
from cge.model import Economy, calibrate
from cge.replications.iran.paper import Paper
from cge.scenarios import COLUMNS, Experiment, bundled_studies, load_sam, load_study, outcome_of

Scenario = dict[str, Any]

PAPERS_MODEL = "As in the paper"
ALL_OPEN = "Every way out open"
WITH_BANKS = "With banks and money"


@dataclass(frozen=True)
class Case:
    """Holds the results of one scenario.

    `central` has a row for each result, and the other tables have one for each solved draw.
    """

    model: str
    tax: str
    central: pd.DataFrame
    levels: pd.DataFrame
    settings: pd.DataFrame
    failed: int
    is_matched: bool = False  # The rate was found to raise the paper's revenue.

    def changes(self) -> pd.DataFrame:
        return 100 * (self.levels / self.central["base"][self.levels.columns] - 1)


class Runs:
    """Calibrates the Iran model once, and solves the replication's scenarios on it."""

    def __init__(self, paper: Paper) -> None:
        studies = bundled_studies()
        self._paper, self._study = paper, studies[paper.data["sweep"]]
        self._with_banks = studies[paper.data["banks"]]
        self._base = calibrate(load_sam(load_study(self._study)))
        self._compiled: dict[str, Economy] = {}
        self.caveat: str = self._base.sam.caveat
        self.interval: float = self._study["sweep"].get("interval", 0.9)
        self.property = studies[paper.data["property"]]["property"]
        self.models: dict[str, Scenario] = {
            PAPERS_MODEL: {},
            ALL_OPEN: {
                "closure": {"external": "capital_flows"},
                "elasticities": {"portfolio": 1},
                "property": self.property,
            },
        }
        self.goal = paper.deflated(paper.figure("revenue"))
        self._target = {"target": [paper.data["tax"] | paper.data["target"] | {"change_pct": self.goal}]}
        found = self.solve(self._target)
        self.matching_rate = (
            None if found is None else float(self.rate_in(found["value"].to_frame().T).iloc[0])
        )
        self.rates = {f"{rate:.0%}": rate for rate in (paper.rate, self.matching_rate) if rate is not None}

    def taxed(self, rate: float) -> Scenario:
        """Gives the scenario that taxes deposit interest at this rate."""
        return {"shock": [self._paper.data["tax"] | {"set": rate}]}

    def rate_in(self, levels: pd.DataFrame) -> pd.Series:
        """Gives the tax rate in each row of `levels`. Every holder pays the same, so the first will do."""
        return levels.filter(regex=rf"^{self._paper.data['tax']['parameter']}\[").iloc[:, 0]

    def solve(self, scenario: Scenario) -> pd.DataFrame | None:
        """Solves a scenario, and gives a row for each result, or None if there is no solution."""
        study = load_study({"scenario": [scenario | {"name": "replication"}]})
        experiment = Experiment(self._base, study.scenarios()[0], self._compiled)
        try:
            rows = outcome_of(experiment, experiment.solve("auto"), study).rows()
        except NoSolution:
            return None
        return _by_result(pd.DataFrame(list(rows), columns=list(COLUMNS)))

    def cases(self) -> list[Case]:
        """Runs the bundled sweep, and its draws again with existing property and at the paper's revenue."""
        usual, *matching = self.rates
        first, *others = self._study["scenario"]
        plans = {(PAPERS_MODEL, usual): first}
        # Their labels read "10% tax, flight abroad" and so on.
        plans |= {(one["label"].partition(", ")[2].capitalize(), usual): one for one in others}
        plans["Existing property", usual] = {"property": self.property} | self.taxed(self._paper.rate)
        plans[ALL_OPEN, usual] = self.models[ALL_OPEN] | self.taxed(self._paper.rate)
        for tax in matching:
            plans[PAPERS_MODEL, tax] = self._target
            plans[ALL_OPEN, tax] = self.models[ALL_OPEN] | self.taxed(self.rates[tax])
        return [replace(case, is_matched=case.tax != usual) for case in self._swept_cases(self._study, plans)]

    def other_cases(self) -> tuple[Case, ...]:
        """Runs the tax with banks and money, and then a tax on balances without them and with them."""
        data, rate = self._paper.data, self._paper.rate
        on_balances = {"shock": [data["tax"] | {"parameter": data["on_balances"], "set": rate}]}
        usual, other = f"{rate:.0%}", f"{rate:.0%} of balances"
        plans = {(WITH_BANKS, usual): self.taxed(rate), (WITH_BANKS, other): on_balances}
        with_banks, both = self._swept_cases(self._with_banks, plans)
        return with_banks, *self._swept_cases(self._study, {(PAPERS_MODEL, other): on_balances}), both

    def _swept_cases(self, study: Mapping[str, Any], plans: Mapping[tuple[str, str], Scenario]) -> list[Case]:
        scenarios = {key: {"name": ", ".join(key)} | plan for key, plan in plans.items()}
        swept = sweep(self._swept(study, scenarios.values()), workers=1)
        table, cases = swept.table, []
        for (model, tax), scenario in scenarios.items():
            name = scenario["name"]
            every = swept.draws(scenario=name, levels=True)
            solved = every.dropna(how="all")
            central, settings = _by_result(table[table["scenario"] == name]), swept.settings(name)
            cases.append(
                Case(model, tax, central, solved, settings.loc[solved.index], len(every) - len(solved))
            )
        return cases

    def _swept(self, study: Mapping[str, Any], scenarios: Iterable[Scenario]) -> Mapping[str, Any]:
        """Gives a bundled sweep with these scenarios, keeping only the results that are compared."""
        scenarios = list(scenarios)
        draws = [dict(draw) for draw in study["sweep"]["draw"]]
        for draw in draws:
            if "scenarios" in draw:  # an elasticity that is drawn only where it is switched on
                draw["scenarios"] = [
                    s["name"] for s in scenarios if draw["elasticity"] in s.get("elasticities", ())
                ]
        draws = [draw for draw in draws if draw.get("scenarios", True)]
        results = [name for one in self._paper.figures for name in (*one.ours, one.times, one.share_of)]
        kept = {name.partition("[")[0] for name in (*results, *self._paper.roles.values())}
        kept |= {"cpi", "property_price", self._paper.data["tax"]["parameter"]}
        kept -= {"", "intermediate_use", "holdings"}
        # The numeraire has no variance to explain, which spares the slowest step.
        options = {"draw": draws, "variables": sorted(kept), "explain": ["cpi"]}
        return {**study, "scenario": scenarios, "sweep": study["sweep"] | options}


def _by_result(rows: pd.DataFrame) -> pd.DataFrame:
    """Indexes results by the names that a sweep's draws have, such as `price[c_oil]`."""
    names = [result_name(*key) for key in rows[["variable", "account", "by"]].itertuples(index=False)]
    return rows[["base", "value", "change_pct"]].astype(float).set_axis(names)
