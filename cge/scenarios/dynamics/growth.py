"""What one year leaves to the next: capital, workers, property and financial stocks."""

from dataclasses import dataclass, replace

import numpy as np

from cge.common import Array, InputError, Message
from cge.model import Economy, Term, Year, average, by_account
from cge.scenarios.study.schema import Dynamics
from cge.solve import Solution


@dataclass(frozen=True)
class Stocks:
    """The stocks at the start of a year, before they are valued at its prices."""

    age: int  # years since the base year
    capital: Array  # by factor and activity
    holdings: Array
    liabilities: Array
    property: Array
    inherited: tuple[tuple[Term, float], ...] = ()  # the blocks' own data, each with its factor


class Growth:
    def __init__(self, economy: Economy, settings: Dynamics) -> None:
        self._economy, self._settings = economy, settings
        ctx, m, base = economy.context, economy.model, economy.base
        self.capital_uses = [(f, a) for f, a in base.factor_uses if base.factors[f].kind == "capital"]
        if not (self.capital_uses and base.investment_goods):
            raise InputError(
                Message(
                    "dynamics.no_capital",
                    'capital cannot accumulate without investment and a factor of the kind "capital". Check '
                    "the kinds in the accounts table, or remove [dynamics].",
                ).at("dynamics")
            )
        if ctx.money and settings.inflation:
            fault = Message(
                "dynamics.inflation_is_a_result",
                "under [money], inflation is a result. Remove this, and set `expected_inflation` or "
                "`anchor_growth` there.",
            )
            raise InputError(fault.at("dynamics.inflation"))
        others = [f for f in base.employed if base.factors[f].kind != "capital"]
        where, what = (
            "dynamics.labour_growth",
            Message("dynamics.other_factor", "a factor other than capital"),
        )
        growth = by_account(settings.labour_growth, 0.0, others, where, what)
        self._growth = {f: (1 + rate) * (1 + settings.productivity_growth) for f, rate in growth.items()}
        self._population = 1 + self._workforce_growth(growth)
        self._trend = self._population * (1 + settings.productivity_growth)
        # The share of a stock that must be added each year for it to keep up with the trend.
        self._renewal = self._trend - 1 + settings.depreciation
        self.first = Stocks(
            age=0,
            capital=self._base_capital(),
            holdings=np.array([item.value for item in m.opening_holdings.values()]),
            liabilities=np.array([item.value for item in m.opening_liabilities.values()]),
            property=np.array(list(ctx.property_stock.values())),
        )

    def apply(self, stocks: Stocks, inputs: Array) -> Array:
        """A year's inputs. Growth multiplies what the shocks have set, so a shock is relative to the path."""
        economy, ctx, m, inputs = self._economy, self._economy.context, self._economy.model, inputs.copy()

        def grow(item: object, factor: float) -> None:
            if (slot := economy.system.input_index(ctx.freed.get(id(item), item))) is not None:
                inputs[slot] *= factor

        grow(m.trend, self._trend**stocks.age)
        if ctx.measures:
            grow(m.population, self._population**stocks.age)
        for f, growth in self._growth.items():
            grow(m.factor_supply[f], growth**stocks.age)
        for f in dict.fromkeys(f for f, _ in self.capital_uses):
            own = np.array([factor == f for factor, _ in self.capital_uses])
            grow(m.factor_supply[f], total := stocks.capital[own].sum() / self.first.capital[own].sum())
            for i in np.flatnonzero(own):
                grow(m.installed[self.capital_uses[i]], stocks.capital[i] / self.first.capital[i] / total)
        for item, factor in stocks.inherited:
            grow(item, factor)
        for parameter, rate in ctx.drifts:
            grow(parameter, (1 + rate) ** stocks.age)
        for name in ("holdings", "liabilities", *["property"] * bool(ctx.property_stock)):
            inputs[[economy.slot(item) for item in m.component(f"opening_{name}").values()]] = getattr(
                stocks, name
            )
        return inputs

    def advance(self, stocks: Stocks, solution: Solution) -> Stocks:
        base = self._economy.base
        return replace(
            stocks,
            age=stocks.age + 1,
            capital=self._next_capital(stocks.capital, solution),
            holdings=self._carried("holdings", base.holdings, solution),
            liabilities=self._carried("liabilities", base.liabilities, solution),
            property=self._next_property(stocks.property, solution),
            inherited=self._inherited(solution),
        )

    def _workforce_growth(self, growth: dict[str, float]) -> float:
        """The growth rate of the whole workforce.

        A table with no `default` gives it as the mean over kinds of labour, weighted by their pay.
        """
        chosen, factors = self._settings.labour_growth, self._economy.base.factors
        if not isinstance(chosen, dict):
            return chosen
        workers = [f for f in growth if factors[f].kind == "labour"] or list(growth)
        pay = {f: sum(factors[f].uses.values()) for f in workers}
        return chosen.get("default", float(average(pay, growth)))

    def _base_capital(self) -> Array:
        """The base year's capital, by factor and activity.

        Unless it is given, the stock is that which base investment keeps on the trend.
        """
        base, stock = self._economy.base, self._settings.capital_stock
        if stock is None and self._renewal <= 0:
            raise InputError(
                Message(
                    "dynamics.no_stock",
                    "growth and depreciation add up to 0 or less, so they imply no stock of capital. Raise "
                    "`depreciation`, or give `capital_stock`.",
                ).at("dynamics")
            )
        investment = sum(good.value for good in base.investment_goods.values())
        rents = np.array([base.factors[f].uses[a] for f, a in self.capital_uses])
        return (stock or investment / self._renewal) * rents / rents.sum()

    def _next_capital(self, capital: Array, solution: Solution) -> Array:
        """Next year's capital. New capital goes where the old is, and more so where it earns more."""
        goods = self._economy.base.investment_goods
        investment = sum(good.value * self._volume(k, solution) for k, good in goods.items())
        rents = np.array([self._rent(solution, f, a) for f, a in self.capital_uses])
        weights = capital * (rents / rents.max() if rents.any() else 1) ** self._settings.capital_response
        return (1 - self._settings.depreciation) * capital + investment * weights / weights.sum()

    def _rent(self, solution: Solution, f: str, a: str) -> float:
        """What capital earns in an activity: nothing, if the activity has closed or has capital to spare."""
        economy, m = self._economy, self._economy.model
        if economy.is_zero(m.output[a], solution) or economy.is_zero(m.wage[f, a], solution):
            return 0.0
        return self._read(solution, "wage", f, a)

    def _carried(self, side: str, positions: list[tuple[str, str]], solution: Solution) -> Array:
        """Next year's opening assets or liabilities.

        Inflation erodes what is fixed in local money, and so leaves the two sides equal. Under [money], debts
        are nominal, and next year's prices do that.
        """
        instruments, money = self._economy.base.instruments, self._economy.context.money
        local = 1.0 if money else self._read(solution, "cpi") * (1 + self._settings.inflation)
        foreign = self._read(solution, "exchange_rate") if self._economy.base.world else 1.0
        closing = [self._read(solution, side, n, h) for n, h in positions]
        prices = {n: foreign if paper.foreign else local for n, paper in instruments.items()}
        prices |= {n: self._read(solution, "asset_price", n) for n in (money.priced if money else ())}
        return np.array(closing) / [prices[n] for n, _ in positions]

    def _inherited(self, solution: Solution) -> tuple[tuple[Term, float], ...]:
        economy = self._economy

        def given(item: Term) -> float:
            found = economy.given(item, solution)
            return economy.value_of(item, solution) if found is None else found

        year = Year(lambda variable: self._read(solution, variable), given)
        return tuple(pair for leaves in economy.context.inherited for pair in leaves(year))

    def _next_property(self, opening: Array, solution: Solution) -> Array:
        """Next year's property.

        Construction adds to the stock, which its owners hold in their closing shares.
        """
        ctx = self._economy.context
        if not ctx.property_stock:
            return opening
        total = self._trend * opening.sum()
        if ctx.builds_property:
            built = self._renewal * self.first.property.sum() * self._volume(ctx.builds_property, solution)
            total = (1 - self._settings.depreciation) * opening.sum() + built
        closing = np.array([self._read(solution, "property_holdings", h) for h in ctx.property_stock])
        return total * closing / closing.sum()

    def _volume(self, good: str, solution: Solution) -> float:
        return self._economy.value_of(self._economy.model.investment[good], solution)

    def _read(self, solution: Solution, variable: str, account: str = "", by: str = "") -> float:
        return float(solution.outputs[self._economy.place[variable, account, by]])
