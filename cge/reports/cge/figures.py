"""A scenario's results as figures that can be added and deflated, and that know rounding error."""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import Literal, NamedTuple

from cge.model import AMOUNTS, VARIABLES, Benchmark, Roles, roles_of
from cge.scenarios import Outcome

# The solver's tolerance. A smaller relative change has no meaningful sign.
NOISE = 1e-8
# In per cent, or in points for a rate. A smaller change is 0.00 to two places, and prose calls it none.
APPRECIABLE = 0.005

Measure = Literal["percent", "points", "amount"]
Index = tuple[str, str]


class Figure(NamedTuple):
    """A result in the base and after the shock. Rounding error is judged against `size`."""

    base: float
    value: float
    size: float

    @property
    def known(self) -> bool:
        return not math.isnan(self.value)

    @property
    def change(self) -> float:
        change = self.value - self.base
        return 0.0 if abs(change) <= NOISE * self.size else change

    @property
    def moves(self) -> bool:
        return abs(self.change) > 0

    @property
    def percent(self) -> float:
        return 100 * self.change / abs(self.base) if self.base else math.nan

    @property
    def points(self) -> float:
        return 100 * self.change

    def measured(self, measure: Measure) -> float:
        return self.percent if measure == "percent" else self.points if measure == "points" else self.change

    def is_appreciable(self, measure: Measure = "percent") -> bool:
        """Says whether the change is worth a reader's notice. An amount is judged against `size`."""
        return self.moves and abs(self.points) >= APPRECIABLE * (1 if measure == "points" else self.size)

    @property
    def negated(self) -> "Figure":
        return Figure(-self.base, -self.value, self.size)

    def times(self, price: "Figure") -> "Figure":
        return Figure(self.base * price.base, self.value * price.value, self.size * price.base)

    def over(self, price: "Figure") -> "Figure":
        return Figure(self.base / price.base, self.value / price.value, self.size / price.base)


ABSENT = Figure(math.nan, math.nan, math.nan)


def total(figures: Iterable[Figure]) -> Figure:
    known = [figure for figure in figures if figure.known]
    return Figure(*map(math.fsum, zip(*known, strict=True))) if known else ABSENT


def unit_of(variable: str) -> str:
    """A variable's unit, which is empty for one that the user added."""
    return VARIABLES[variable].unit if variable in VARIABLES else ""


def _is_balance(variable: str) -> bool:
    return variable in VARIABLES and VARIABLES[variable].is_balance


def measure_of(variable: str, figures: Iterable[Figure] = ()) -> Measure:
    """How a change is measured: a rate in points, what starts from nothing by an amount, else in per cent."""
    if unit_of(variable) == "rate":
        return "points"
    return "amount" if _is_balance(variable) or any(f.base == 0 for f in figures) else "percent"


class Case:
    """One scenario's figures."""

    def __init__(self, outcome: Outcome, base: Benchmark, label: str) -> None:
        self.outcome, self.base, self.label = outcome, base, label
        self.scenario, self.name = outcome.scenario, outcome.scenario.name

    @cached_property
    def figures(self) -> dict[str, dict[Index, Figure]]:
        outcome, found = self.outcome, dict[str, dict[Index, Figure]]()
        for key, base, value in zip(outcome.keys, outcome.base.tolist(), outcome.value.tolist(), strict=True):
            found.setdefault(key[0], {})[key[1:]] = Figure(base, value, self._size(*key, base))
        return found

    def _size(self, variable: str, account: str, by: str, base: float) -> float:
        if variable.endswith("_variation") and (at := self.outcome.place.get(("utility", account, by))):
            return abs(float(self.outcome.base[at]))
        if unit_of(variable) in AMOUNTS and (not base or _is_balance(variable)):
            return max(abs(base), self.base.size)
        return max(abs(base), 0.01) if unit_of(variable) == "rate" else abs(base)

    def __call__(self, variable: str, account: str = "", by: str = "") -> Figure:
        figures = self.figures.get(variable)
        return figures.get((account, by), ABSENT) if figures else ABSENT

    def of(self, variable: str) -> dict[Index, Figure]:
        return self.figures.get(variable, {})

    def by_account(self, variable: str) -> dict[str, Figure]:
        return {account: figure for (account, _), figure in self.of(variable).items()}

    def summed(self, variable: str, keep: int, among: Iterable[str] | None = None) -> dict[str, Figure]:
        """A variable by index `keep` (0 or 1), summed over the other, or over those of it `among` some."""
        groups, chosen = dict[str, list[Figure]](), None if among is None else set(among)
        for index, figure in self.of(variable).items():
            if chosen is None or index[1 - keep] in chosen:
                groups.setdefault(index[keep], []).append(figure)
        return {name: total(figures) for name, figures in groups.items()}

    @cached_property
    def roles(self) -> Roles | None:
        """Who is who, if the scenario has [money]."""
        return roles_of(self.base, self.scenario)

    @property
    def moves(self) -> bool:
        return any(figure.moves for figures in self.figures.values() for figure in figures.values())

    @property
    def holds_prices(self) -> bool:
        """Says whether a central bank keeps consumer prices as they were, so that this is no result."""
        return bool(self.roles and self.roles.settings.anchor == "cpi" and not self("cpi").moves)

    @property
    def is_pegged(self) -> bool:
        """Says whether the closure gives the exchange rate, which is then no result."""
        is_anchor = bool(self.roles and self.roles.settings.anchor == "exchange_rate")
        return is_anchor or self.scenario.closure.exchange_rate != "floating"

    @property
    def flight_returns(self) -> bool:
        """Says whether money can flee abroad, but must come back because foreign saving is fixed."""
        can_flee = any(instrument.foreign for instrument in self.base.instruments.values())
        return can_flee and self.outcome.external == "foreign_saving" and not self("foreign_saving").moves

    def real(self, figure: Figure) -> Figure:
        return figure.over(self("cpi"))

    @property
    def real_stocks(self) -> dict[str, Figure]:
        return {name: self.real(stock) for name, stock in self.by_account("instrument_stock").items()}

    @cached_property
    def headlines(self) -> dict[str, Figure]:
        """The headline results. All are real, so the choice of numeraire changes none."""
        return {
            "gdp": self("real_gdp"),
            "utility": total(self.of("utility").values()),
            "investment": self("total_investment"),
            "exchange_rate": self.real(self("exchange_rate")),
            "revenue": self("real_tax_revenue"),
            "interest_tax": self.real(self("interest_tax_revenue")),
        }

    @property
    def capital_good(self) -> str:
        """The commodity on which investors spend most, which is usually construction."""
        bought = self.summed("investment_demand", 0, self.base.investment_goods)
        return max((c for c in bought if self("price", c).known), key=lambda c: bought[c].base, default="")
