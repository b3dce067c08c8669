"""Finds the closures and elasticities under which property and the exchange rate stay calm."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from cge.replications.iran.paper import BASIS, Paper
from cge.replications.iran.runs import ALL_OPEN, PAPERS_MODEL, Case, Runs, Scenario
from cge.reports.kit import Cell, Column, Table

LIMIT = 1  # per cent: the paper's own criterion, that no price rises by 1%
CURRENCY, BUILDING, PROPERTY = "Exchange rate", "New construction", "Existing property"
MEANING = (
    f"A market is calm if it moves by less than {LIMIT}% either way, in real terms, in the year of the tax. "
    "That is the paper's own yardstick for prices. New construction must be calm in both price and output."
)


class Trial(NamedTuple):
    """Holds one run's percentage changes, which are None where it has no solution."""

    name: str
    model: str
    tax: str
    changes: pd.Series | None


class Calm:
    """Measures how far each market moves, over closures, draws and extreme elasticities."""

    def __init__(self, paper: Paper, runs: Runs, cases: Sequence[Case]) -> None:
        self._runs, self._cases, roles = runs, cases, paper.roles
        self._markets = {
            CURRENCY: {CURRENCY: roles["exchange_rate"]},
            BUILDING: {
                "Construction price": roles["building_price"],
                "Construction output": roles["building_output"],
            },
            PROPERTY: {"Property price": "property_price"},
        }
        self.closures = self._solve_each(
            {name: {"closure": one} for name, one in paper.data["closures"].items()}
        )
        extremes: dict[str, Scenario] = {
            name: {"elasticities": one} for name, one in paper.data["extremes"].items()
        }
        for name, multiple in (("Half the stock of property", 0.5), ("Twice the stock of property", 2)):
            stock = {owner: multiple * value for owner, value in runs.property["stock"].items()}
            extremes[name] = {"property": {"stock": stock}}
        self.extremes = self._solve_each(extremes)

    def _solve_each(self, variations: Mapping[str, Scenario]) -> list[Trial]:
        """Solves each variation at each tax rate, in each model that it changes."""
        trials = []
        for model, usual in self._runs.models.items():
            for tax, rate in self._runs.rates.items():
                for name, variation in variations.items():
                    scenario = usual | {part: usual.get(part, {}) | new for part, new in variation.items()}
                    is_new = scenario != usual or not any(variation.values())
                    if is_new and ("property" in usual or "property" not in variation):
                        found = self._runs.solve(scenario | self._runs.taxed(rate))
                        trials.append(Trial(name, model, tax, None if found is None else found["change_pct"]))
        return trials

    def moves(self, market: str, changes: pd.DataFrame) -> pd.Series:
        """Gives the size of the market's largest change, in each row that has that market."""
        return changes.reindex(columns=list(self._markets[market].values())).dropna().abs().max(axis=1)

    def over_closures(self, market: str, tax: str, model: str | None = None) -> pd.Series:
        """Gives the size of the market's move under each closure that solved."""
        chosen = [one for one in self.closures if one.tax == tax and model in (None, one.model)]
        solved = [one.changes.rename(one.name) for one in chosen if one.changes is not None]
        return self.moves(market, pd.DataFrame(solved))

    def over_draws(self, market: str, tax: str, model: str | None = None) -> pd.Series:
        """Gives the size of the market's move in each draw that solved."""
        chosen = [case for case in self._cases if case.tax == tax and model in (None, case.model)]
        return self.moves(market, pd.concat([case.changes() for case in chosen]))

    @property
    def failures(self) -> str:
        """Says how many runs found no solution."""
        trials, failed = [*self.closures, *self.extremes], sum(case.failed for case in self._cases)
        return (
            f"{failed:,} of {failed + sum(len(case.levels) for case in self._cases):,} draws and "
            f"{sum(one.changes is None for one in trials)} of {len(trials)} single runs found no solution."
        )

    def tables(self) -> Iterator[Table]:
        yield self._summary()
        yield self._draws()
        note = "A peg holds the exchange rate by assumption, and fixed foreign saving nearly does."
        for model, key in ((PAPERS_MODEL, "closures"), (ALL_OPEN, "closures_all_open")):
            trials = [one for one in self.closures if one.model == model]
            yield self._listed(f"Other closures. {model}", "Closure", trials, key, note)
        trials = [one._replace(name=f"{one.model}. {one.name}") for one in self.extremes]
        yield self._listed("Beyond the draws' ranges", "Elasticity or stock", trials, "extremes")

    def _summary(self) -> Table:
        rows: list[list[Cell]] = []
        for tax in self._runs.rates:
            for model in self._runs.models:
                for market in self._markets:
                    closures, draws = (
                        self.over_closures(market, tax, model),
                        self.over_draws(market, tax, model),
                    )
                    if len(closures):
                        largest = round(max(closures.max(), draws.max()), 2)
                        rows.append([tax, model, market, calm_count(closures), calm_count(draws), largest])
        heads = ["Tax", f"Model ({BASIS})", "Market", "Calm closures", "Calm draws"]
        note = (
            f"{MEANING} As in the paper, foreign saving is fixed, savers choose only among instruments, "
            "and existing property has no price. With every way out open, flight abroad moves the exchange "
            "rate, and savers may also buy physical investment and an assumed stock of property. Closures "
            "change one choice at a time. One is a peg, under which the exchange rate is calm by "
            f"assumption. {self.failures}"
        )
        columns: list[Column | str] = [*heads, Column("Largest move, %", 2)]
        return Table("When do the markets stay calm?", columns, rows, note=note, key="calm", frozen=3)

    def _draws(self) -> Table:
        rows: list[list[Cell]] = []
        for case in self._cases:
            changes, ranks = case.changes(), case.settings.rank()
            for market in self._markets:
                if len(moves := self.moves(market, changes)):
                    setting = str(ranks.corrwith(moves.rank()).abs().idxmax())
                    quarter = pd.qcut(case.settings[setting], 4, labels=False)
                    parts = (moves, moves[quarter == 0], moves[quarter == 3])
                    every, low, high = (round(100 * float((part < LIMIT).mean()), 1) for part in parts)
                    largest = round(moves.max(), 2)
                    rows.append(
                        [case.tax, case.model, market, case.failed, largest, every, setting, low, high]
                    )
        heads: list[Column | str] = ["Tax", f"Model ({BASIS})", "Market", Column("Failed", 0)]
        heads += [Column("Largest move, %", 2), Column("Calm, %", 1), "Depends most on"]
        heads += [Column("Calm if that is low, %", 1), Column("Calm if high, %", 1)]
        note = "Dependence is by rank correlation. Low and high are the setting's outer quarters."
        return Table(
            "Calm, by the draws' elasticities and rates", heads, rows, note=note, key="draws", frozen=3
        )

    def _listed(
        self, title: str, row_heading: str, trials: Sequence[Trial], key: str, note: str = ""
    ) -> Table:
        shown = {label: name for market in self._markets.values() for label, name in market.items()}
        if all(one.model == PAPERS_MODEL for one in trials):
            del shown["Property price"]
        rows: list[list[Cell]] = []
        for name, _, tax, changes in trials:
            if changes is None:
                rows.append([tax, name, *[None] * len(shown), "no solution"])
                continue
            not_calm = [
                m.lower() for m in self._markets if (self.moves(m, changes.to_frame().T) >= LIMIT).any()
            ]
            values = [round(changes[one], 4) if one in changes else None for one in shown.values()]
            rows.append([tax, name, *values, ", ".join(not_calm)])
        heads: list[Column | str] = [
            "Tax",
            f"{row_heading} ({BASIS})",
            *(Column(one, 2) for one in shown),
            "Not calm",
        ]
        return Table(title, heads, rows, unit="% change", note=note, key=key, frozen=2)


def calm_count(moves: pd.Series) -> str:
    """Says how many of the moves are calm, as in "9 of 12"."""
    return f"{(moves < LIMIT).sum():,} of {len(moves):,}"
