"""What one year leaves to the next: capital, workers, property and financial stocks."""

import numpy as np

from cge.common import Array, InputError, Message
from cge.model import Economy, Term, Year
from cge.scenarios.dynamics.capital import Capital
from cge.scenarios.dynamics.trend import Trend
from cge.scenarios.dynamics.year import SolvedYear, Stocks
from cge.scenarios.study.schema import Dynamics
from cge.scenarios.study.yearly import in_year


class Growth:
    """Carries stocks from year to year. Inputs and stocks have a row for each draw."""

    def __init__(self, economy: Economy, settings: Dynamics) -> None:
        self._economy, self._settings = economy, settings
        ctx, m = economy.context, economy.model
        self._trend = Trend(economy.base, settings)
        self._capital = Capital(economy, settings, self._trend.mean_growth)
        if ctx.money and settings.inflation:
            fault = Message(
                "dynamics.inflation_is_a_result",
                "under [money], inflation is a result. Remove this, and set `expected_inflation` or "
                "`anchor_growth` there.",
            )
            raise InputError(fault.at("dynamics.inflation"))
        self._inherited: list[Term] = []
        self._carried: list[Term] = []
        self.first = Stocks(
            age=0,
            capital=self._capital.first[None],
            public_capital=np.array([self._capital.first_public]),
            holdings=np.array([[item.value for item in m.opening_holdings.values()]]),
            liabilities=np.array([[item.value for item in m.opening_liabilities.values()]]),
            property=np.array([list(ctx.property_stock.values())]),
        )

    def apply(self, stocks: Stocks, inputs: Array) -> Array:
        """A year's inputs. Growth multiplies what the shocks have set, so a shock is relative to the path."""
        economy, ctx, m, inputs = self._economy, self._economy.context, self._economy.model, inputs.copy()
        capital, trend = self._capital, self._trend.level[stocks.age]

        def grow(item: object, factor: Array | float) -> None:
            if (slot := economy.system.input_index(ctx.freed.get(id(item), item))) is not None:
                inputs[:, slot] *= factor

        grow(m.trend, trend)
        if ctx.measures:
            grow(m.population, self._trend.population[stocks.age])
        for f, supply in self._trend.factors.items():
            grow(m.factor_supply[f], supply[stocks.age])
        grown = stocks.capital / capital.first
        for f in dict.fromkeys(f for f, _ in capital.uses):
            own = np.flatnonzero([factor == f for factor, _ in capital.uses])
            grow(m.factor_supply[f], total := np.average(grown[:, own], 1, capital.rents[own]))
            for i in own:
                grow(m.installed[capital.uses[i]], grown[:, i] / total)
        if capital.public:
            gain = (stocks.public_capital / (capital.first_public * trend)) ** capital.public.elasticity
            for item in ctx.parameters["productivity"].values():
                grow(item, gain)
        for item, factor in zip(self._inherited, stocks.inherited, strict=False):
            grow(item, factor)
        for item, stock in zip(self._carried, stocks.carried, strict=False):
            inputs[:, economy.slot(item)] = stock
        for parameter, rate in ctx.drifts:
            grow(parameter, (1 + rate) ** stocks.age)
        for name in ("holdings", "liabilities", *["property"] * bool(ctx.property_stock)):
            slots = [economy.slot(item) for item in m.component(f"opening_{name}").values()]
            inputs[:, slots] = getattr(stocks, name)
        return inputs

    def advance(self, year: SolvedYear) -> Stocks:
        """Gives next year's stocks, and adds this year's to its results."""
        base, ctx, stocks = self._economy.base, self._economy.context, year.stocks
        for i, use in enumerate(self._capital.uses):
            year.further["capital_stock", *use] = stocks.capital[:, i]
        if self._capital.public:
            year.further["public_capital", "", ""] = stocks.public_capital
        if self._settings.population_growth is not None:
            year.further["population_index", "", ""] = people = self._trend.population[[stocks.age]]
            year.further["gdp_per_head", "", ""] = year.result("real_gdp") / people
        inflation = in_year(self._settings.inflation, year.year + 1)
        read = Year(year.result, year.read, inflation)
        inherited, carried = (
            [pair for each in hooks for pair in each(read)] for hooks in (ctx.inherited, ctx.carried)
        )
        self._inherited, self._carried = [item for item, _ in inherited], [item for item, _ in carried]
        return Stocks(
            age=stocks.age + 1,
            capital=self._capital.advance(year),
            public_capital=self._capital.advance_public(year),
            holdings=self._closing("holdings", base.holdings, year, inflation),
            liabilities=self._closing("liabilities", base.liabilities, year, inflation),
            property=self._next_property(year),
            inherited=[factor for _, factor in inherited],
            carried=[stock for _, stock in carried],
        )

    def _closing(
        self, side: str, positions: list[tuple[str, str]], year: SolvedYear, inflation: float
    ) -> Array:
        """Next year's opening assets or liabilities.

        Inflation erodes what is fixed in local money, and so leaves the two sides equal. Under [money], debts
        are nominal, and next year's prices do that.
        """
        base, money = self._economy.base, self._economy.context.money
        local = 1.0 if money else year.result("cpi") * (1 + inflation)
        foreign = year.result("exchange_rate") if base.world else 1.0
        prices = {n: foreign if paper.foreign else local for n, paper in base.instruments.items()}
        prices |= {n: year.result("asset_price", n) for n in (money.priced if money else ())}
        closing = year.results((side, n, h) for n, h in positions)
        for i, (n, _) in enumerate(positions):
            closing[:, i] /= prices[n]
        return closing

    def _next_property(self, year: SolvedYear) -> Array:
        """Next year's property.

        Construction adds to the stock, which its owners hold in their closing shares.
        """
        ctx, opening, age = self._economy.context, year.stocks.property, year.stocks.age
        if not ctx.property_stock:
            return opening
        total = self._trend.level[age + 1] / self._trend.level[age] * opening.sum(axis=1)
        if ctx.builds_property:
            volume = year.read(self._economy.model.investment[ctx.builds_property])
            kept = 1 - in_year(self._capital.usual_depreciation, year.year + 1)
            total = kept * opening.sum(axis=1) + self._capital.renewal * self.first.property.sum() * volume
        closing = year.results(("property_holdings", h, "") for h in ctx.property_stock)
        return total[:, None] * closing / closing.sum(axis=1, keepdims=True)
