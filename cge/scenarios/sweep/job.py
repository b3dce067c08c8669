"""All that a process needs to solve any part of a sweep, and what makes two sweeps the same."""

import json
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from typing import Any, Literal, NamedTuple

from cge.common import Array
from cge.model import Key
from cge.sam import Sam
from cge.scenarios.running.experiment import Experiment
from cge.scenarios.study.schema import Dynamics, Scenario
from cge.scenarios.study.sweep import Sweep
from cge.scenarios.sweep.dimensions import Dimension

Kind = Literal["draws", "grid"]

MOST_FOLLOWED = 100
_FOLLOWED = (
    *("debt_to_gdp", "balance_to_gdp", "real_gdp", "total_consumption", "total_investment"),
    *("inflation", "real_tax_revenue", "exchange_rate", "current_account_to_gdp"),
)

_FORMAT_1 = {
    "shock": "parameter accounts by recipients start phase_in set add multiply label",
    "target": "parameter accounts by recipients variable of value change_pct adjust",
    "scenario": "name focus start phase_in shock target elasticities closure property",
    "closure": "numeraire factors unemployment administered_prices market_rates tied_rates policy_rate "
    "saving government balanced_by balancing_accounts government_transfers external exchange_rate crawl",
    "elasticities": "production intermediate value_added aggregation export armington investment consumption "
    "factor_mobility portfolio physical financial borrowing saving wage_curve income frisch",
}
# The last version whose corrections could change a stored draw. Later ones resume its sweeps.
_SOLVED_AS = "0.1.0"


class Part(NamedTuple):
    """Consecutive draws, or points, of one scenario: the unit that is solved and stored whole."""

    kind: Kind
    scenario: int
    first: int  # draws and points count from 1
    values: Array  # a row for each, and a column for each dimension


@dataclass(frozen=True, eq=False)
class Job:
    sam: Sam
    scenarios: list[Scenario]
    sweep: Sweep
    dimensions: dict[Kind, list[Dimension[Any]]]
    variables: frozenset[str]  # the results to keep
    solver: str
    dynamics: Dynamics | None = None

    @property
    def years(self) -> range:
        return range(d.first_year, d.first_year + d.years) if (d := self.dynamics) else range(0)

    def followed(self, kept: list[Key]) -> list[Key]:
        """Picks the results that a dynamic sweep keeps for every year: all, if the study names a few."""
        if self.sweep.variables and len(kept) <= MOST_FOLLOWED:
            return kept if self.dynamics else []
        return [key for name in _FOLLOWED for key in kept if self.dynamics and key[0] == name]

    def varied(self, kind: Kind, scenario: int) -> dict[int, Dimension[Any]]:
        """The dimensions that move in a scenario, by their column."""
        name = self.scenarios[scenario].name
        return {
            i: dimension for i, dimension in enumerate(self.dimensions[kind]) if name in dimension.scenarios
        }

    def kept(self, experiment: Experiment) -> list[Key]:
        keys = (experiment.economy.keys[i] for i in experiment.shown)
        return [key for key in keys if key[0] in self.variables]

    @cached_property
    def identity(self) -> dict[str, str]:
        """What makes two sweeps the same.

        That is whatever changes a stored number. Titles, and the way that draws are summed up, do not.
        """
        scenarios = [_as_stored(scenario) for scenario in self.scenarios]
        scenarios += (
            [self.dynamics.model_dump(exclude_defaults=True, exclude={"discount_rate"})]
            if self.dynamics
            else []
        )
        sweep = self.sweep.model_dump(exclude={"interval", "explain", "assumed"})
        accounts = [(a.name, a.kind, a.owner, a.rate, a.foreign) for a in self.sam.accounts]
        stocks = [
            (s.instrument, s.institution, s.assets, s.liabilities)
            + ((s.asset_revaluation, s.liability_revaluation) if s.is_revalued else ())
            for s in self.sam.stocks
        ]
        return {
            "data": _digest([accounts, stocks, sha256(self.sam.cells.tobytes()).hexdigest()]),
            "scenarios": _digest(scenarios),
            "sweep settings": _digest(sweep),
            "solver": self.solver,
            "version of fcge": _SOLVED_AS,
        }

    @cached_property
    def fingerprint(self) -> str:
        return _digest(self.identity)


def _as_stored(scenario: Scenario) -> dict[str, Any]:
    """Gives a scenario's settings. One that format 1 lacked counts only if used, so old stores go on."""
    dump, used = (
        scenario.model_dump(exclude={"label", "label_fa"}),
        scenario.model_dump(exclude_defaults=True),
    )

    def kept(settings: dict[str, Any], own: dict[str, Any], section: str) -> dict[str, Any]:
        return {key: x for key, x in settings.items() if key in _FORMAT_1[section].split() or key in own}

    for name in ("shock", "target"):
        dump[name] = [
            kept(every, own, name) for every, own in zip(dump[name], used.get(name, []), strict=True)
        ]
    return kept(dump, used, "scenario") | {
        name: kept(dump[name], used.get(name, {}), name) for name in ("closure", "elasticities")
    }


def _digest(content: Any) -> str:
    return sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
