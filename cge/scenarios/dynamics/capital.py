"""Where a year's investment goes: to activities, to housing, or to public capital."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from pyomo.core import value

from cge.common import Array, InputError, Message
from cge.model import ACTIVITY, INVESTMENT_GOOD, PUBLIC_CAPITAL, Economy, by_account, resolve
from cge.scenarios.dynamics.year import SolvedYear
from cge.scenarios.study.schema import Dynamics
from cge.scenarios.study.yearly import in_year

_PUBLIC = "government_investment"


class _Pool(NamedTuple):
    """Investment goods, and the uses of capital that share them."""

    goods: list[str]
    uses: Array
    investment: float  # in the base year


class Capital:
    """The stock of capital by factor and activity. Arrays of stocks have a row for each draw."""

    def __init__(self, economy: Economy, settings: Dynamics, growth: float) -> None:
        self._economy, self._settings, base = economy, settings, economy.base
        self.uses = [(f, a) for f, a in base.factor_uses if base.factors[f].kind == "capital"]
        if not (self.uses and base.investment_goods):
            raise InputError(
                Message(
                    "dynamics.no_capital",
                    'capital cannot accumulate without investment and a factor of the kind "capital". Check '
                    "the kinds in the accounts table, or remove [dynamics].",
                ).at("dynamics")
            )
        chosen, usual = settings.depreciation, Dynamics.model_fields["depreciation"].default
        rates = by_account(chosen, usual, base.activities, "dynamics.depreciation", ACTIVITY.what)
        self.usual_depreciation: float = chosen.get("default", usual) if isinstance(chosen, dict) else chosen
        self._depreciation = [rates[a] for _, a in self.uses]
        # The share of a stock that must be added each year for it to keep up with the trend.
        self.renewal = growth + self.usual_depreciation
        self._renewals = growth + np.array(self._depreciation)
        self.rents = np.array([base.factors[f].uses[a] for f, a in self.uses])
        section = PUBLIC_CAPITAL.of(economy.context)
        self.public = section if section and section.elasticity is not None else None
        self._public_goods = {
            key[1]: float(value(term))
            for key, term in economy.results.items()
            if self.public and key[0] == _PUBLIC
        }
        self._pools = self._make_pools()
        self.first, self._base_returns = np.zeros(len(self.uses)), list[float]()
        self.first_public = 0.0
        self._calibrate()

    def _make_pools(self) -> list[_Pool]:
        base, settings = self._economy.base, self._settings
        goods, owners = base.investment_goods, dict.fromkeys(a for _, a in self.uses)
        housing = [
            resolve(k, goods, "dynamics.housing", INVESTMENT_GOOD.what) for k in settings.housing or ()
        ]
        what = Message("dynamics.with_capital", "an activity that uses capital")
        homes = [
            resolve(a, owners, "dynamics.housing_activities", what) for a in settings.housing_activities or ()
        ]
        is_home = np.array([a in homes for _, a in self.uses])
        if {*housing} == {*goods} or is_home.all() or (homes and not housing):
            raise InputError(
                Message(
                    "dynamics.all_housing",
                    "housing needs an investment good of its own, and must leave some investment good and "
                    "some activity for the rest. Split investment in the SAM, or name fewer.",
                ).at("dynamics.housing")
            )
        groups = [([k for k in goods if k not in housing], ~is_home), (list(dict.fromkeys(housing)), is_home)]
        return [
            _Pool(own, uses, sum(goods[k].value - self._public_goods.get(k, 0.0) for k in own))
            for own, uses in groups
            if uses.any()
        ]

    def _calibrate(self) -> None:
        """Unless a stock is given, it is that which base investment keeps on the trend."""
        stock, public = self._settings.capital_stock, self.public
        if (stock is None and self._renewals.min() <= 0) or (
            public and not public.stock and self.renewal <= 0
        ):
            raise InputError(
                Message(
                    "dynamics.no_stock",
                    "growth and depreciation add up to 0 or less, so they imply no stock of capital. Raise "
                    "`depreciation`, or give `capital_stock`.",
                ).at("dynamics")
            )
        if public:
            self.first_public = public.stock or sum(self._public_goods.values()) / self.renewal
        for pool in self._pools:
            share = pool.investment / sum(each.investment for each in self._pools)
            weights, total = (1.0, stock * share) if stock else (self._renewals[pool.uses], pool.investment)
            shares, worn = self.rents[pool.uses], np.array(self._depreciation)[pool.uses]
            if self._settings.investment_rule == "user_cost":  # each unit earns its user cost
                self._base_returns.append(rate := _base_return(weights * shares, worn, total))
                shares = shares / (worn + rate)
            self.first[pool.uses] = total * shares / (weights * shares).sum()

    def advance(self, year: SolvedYear) -> Array:
        """Gives next year's capital. New capital goes where the old is, and more so where it earns more."""
        capital, worn = year.stocks.capital, np.array([in_year(d, year.year + 1) for d in self._depreciation])
        rents = np.column_stack([self._rent(year, f, a) for f, a in self.uses])
        after = (1 - worn) * capital * np.ones_like(rents)
        for number, pool in enumerate(self._pools):
            investment = sum(self.volume(year, k) - self._public_part(year, k) for k in pool.goods)
            usual = capital[:, pool.uses] * np.maximum(self._renewals[pool.uses], 1e-3)
            returns = rents[:, pool.uses]
            if self._settings.investment_rule == "user_cost":
                returns = self._over_user_cost(year, number, usual, returns, worn[pool.uses], investment)
            best = returns.max(axis=1, keepdims=True)
            relative = np.divide(returns, best, out=np.ones_like(returns), where=best > 0)
            weights = usual * relative**self._settings.capital_response
            after[:, pool.uses] += (
                np.reshape(investment, (-1, 1)) * weights / weights.sum(axis=1, keepdims=True)
            )
        return after

    def _over_user_cost(
        self, year: SolvedYear, number: int, usual: Array, rents: Array, worn: Array, investment: Array | int
    ) -> Array:
        """Gives rent over user cost, at the required return at which activities want just this investment."""
        pool, goods = self._pools[number], self._economy.base.investment_goods
        price = np.average(
            [year.result("investment_price", k) for k in pool.goods], 0, [goods[k].value for k in pool.goods]
        )
        base_cost = np.array(self._depreciation)[pool.uses] + self._base_returns[number]
        earned = rents * base_cost / price[:, None]
        scale = pool.investment / (self.first[pool.uses] @ np.maximum(self._renewals[pool.uses], 1e-3))

        def excess(rate: Array) -> Array:
            wanted = scale * usual * (earned / (worn + rate[:, None])) ** self._settings.capital_response
            return wanted.sum(axis=1) - investment

        rate = _root(excess, -worn.min(), len(rents))
        if number == 0:
            year.further["required_return", "", ""] = rate
        return earned / (worn + rate[:, None])

    def advance_public(self, year: SolvedYear) -> Array:
        kept = 1 - in_year(self.usual_depreciation, year.year + 1)
        return kept * year.stocks.public_capital + sum(self._public_part(year, k) for k in self._public_goods)

    def volume(self, year: SolvedYear, good: str) -> Array:
        return self._economy.base.investment_goods[good].value * year.read(
            self._economy.model.investment[good]
        )

    def _public_part(self, year: SolvedYear, good: str) -> Array | float:
        return year.result(_PUBLIC, good) if good in self._public_goods else 0.0

    def _rent(self, year: SolvedYear, f: str, a: str) -> Array:
        """Gives what capital earns in an activity: nothing, if that has closed or has capital to spare."""
        m = self._economy.model
        return np.where(
            year.is_zero(m.output[a]) | year.is_zero(m.wage[f, a]), 0.0, year.result("wage", f, a)
        )


def _base_return(earnings: Array, depreciation: Array, total: float) -> float:
    return float(
        _root(lambda rate: (earnings / (depreciation + rate)).sum() - total, -depreciation.min(), 1)[0]
    )


def _root(falling: Callable[[Array], Array], floor: float, count: int) -> Array:
    """Finds, by halving, the rate above `floor` at which a falling function is 0 in each draw."""
    low, high = np.full(count, -20.0), np.full(count, 10.0)  # logs of the distance from the floor
    with np.errstate(over="ignore", invalid="ignore"):
        for _ in range(56):
            middle = (low + high) / 2
            is_above = falling(floor + np.exp(middle)) > 0
            low, high = np.where(is_above, middle, low), np.where(is_above, high, middle)
    return floor + np.exp(high)
