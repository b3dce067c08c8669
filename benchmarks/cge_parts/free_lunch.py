"""Proves that a shock leaves no equilibrium, where that is because production needs no factor.

With a `production` elasticity above 1, unit cost stays finite however dear the factors are. So prices have
ceilings, in foreign currency, which this lowers round by round from infinity. What a good earns abroad sets a
floor under its price. If a floor passes a ceiling, an activity profits at any prices, and no solver can
succeed. The bounds hold at corners too, and use the calibrated shares but not the compiled model.
"""

from collections import defaultdict
from math import inf

import numpy as np

from cge.model.economy import Economy

ROUNDS = 300
CLEARLY = 1 + 1e-9


def mean(values: dict, prices: dict, power: float) -> float:
    shares, levels = np.array(list(values.values())), np.array([prices[i] for i in values])
    if not power:  # Cobb-Douglas
        return float(np.exp(shares @ np.log(levels) / shares.sum()))
    return float((shares @ levels**power / shares.sum()) ** (1 / power))


def one_price(values: dict, i: str, whole: float, others: dict, power: float) -> float:
    """The price of i at which the mean is `whole`. If the others overshoot that alone, its nearest end."""
    if not power:
        rest = sum(value * np.log(others[j]) for j, value in values.items() if j != i)
        return float(np.exp((sum(values.values()) * np.log(whole) - rest) / values[i]))
    rest = sum(value * np.float64(others[j]) ** power for j, value in values.items() if j != i)
    left = sum(values.values()) * np.float64(whole) ** power - rest
    return float((max(left, 0.0) / values[i]) ** np.float64(1 / power))


class Bounds:
    def __init__(self, economy: Economy, inputs: np.ndarray) -> None:
        self.base, self.m = economy.base, economy.model
        self._levels = dict(zip(map(id, economy.system.inputs), inputs.tolist(), strict=True))
        self.price = defaultdict(lambda: inf)  # Ceilings: on what buyers pay each account,
        self.product_price = defaultdict(lambda: inf)  # and on what each maker gets for a good.
        self.floor = defaultdict(float)  # Under the latter.

    def level(self, item) -> float:
        return self._levels.get(id(item), item.value)

    def wedge(self, tax: str, i: str) -> float:
        return (1 + self.level(self.m.component(tax)[i])) / (1 + self.base.taxes[tax][i].rate)

    def margins(self, c: str, flow: str) -> float:
        """A negative margin is left out, which only raises the ceiling."""
        carried = [x for x in self.base.commodities[c].margins if x.flow == flow and x.amount > 0]
        return sum(x.amount * self.price[x.carrier] for x in carried)

    def lower_activity(self, a: str) -> str | None:
        activity, elasticity, products = self.base.activities[a], self.m.elasticity, self.base.products[a]
        if not (goods := activity.intermediates.goods):
            return None
        values = {"inputs": activity.intermediates.total, "factors": activity.value_added.total}
        prices = {
            "inputs": mean(goods, self.price, 1 - self.level(elasticity.intermediate[a])),
            "factors": inf,
        }
        cost = mean({i: v for i, v in values.items() if v}, prices, 1 - self.level(elasticity.production[a]))
        # By-products would only lower the cost.
        cost *= (activity.inputs + sum(activity.charges.values())) / self.base.taxes["production_tax"][a].base
        ceiling = cost * self.wedge("production_tax", a)
        if a not in self.base.commodities:  # a sector's buyers pay the price of its good
            self.price[a] = ceiling
        floors = {c: self.floor[a, c] for c in products}
        if products and mean(products, floors, 1) > CLEARLY * ceiling:
            return a
        for c in products:
            self.product_price[a, c] = one_price(products, c, ceiling, floors, 1)
        return None

    def home_price(self, c: str) -> float:
        """Its ceiling. The floor under each maker's price rises on the way."""
        good, m = self.base.commodities[c], self.m
        ceilings = {a: self.product_price[a, c] for a in good.producers}
        mixing, turning = 1 - self.level(m.elasticity.aggregation[c]), 1 + self.level(m.elasticity.export[c])
        floors = {"home": 0.0, "exports": 0.0}
        if good.exports:
            earned = good.exports * self.level(m.world_export_price[c]) * (1 - self.level(m.export_tax[c]))
            floors["exports"] = max(earned - self.margins(c, "exports"), 0.0) / good.outlets["exports"]
        if floor := mean(good.outlets, floors, turning):
            for a in good.producers:
                self.floor[a, c] = one_price(good.producers, a, floor, ceilings, mixing)
        ceiling = mean(good.producers, ceilings, mixing)
        return one_price(good.outlets, "home", ceiling, floors, turning) if good.home_sales else inf

    def lower_good(self, c: str) -> None:
        good, m, paid = self.base.commodities[c], self.m, {}
        paid["home"] = good.home_sales * self.home_price(c) if good.producers else 0.0
        if good.imports:
            paid["imports"] = (
                good.imports * self.level(m.world_import_price[c]) * (1 + self.level(m.tariff[c]))
            )
        if good.sources:
            prices = {flow: (paid[flow] + self.margins(c, flow)) / v for flow, v in good.sources.items()}
            cost = mean(good.sources, prices, 1 - self.level(m.elasticity.armington[c]))
            self.price[c] = cost * self.wedge("sales_tax", c)


def free_lunch(economy: Economy, inputs: np.ndarray) -> str | None:
    """An activity that shows that there is no equilibrium. None proves nothing."""
    base, bounds = economy.base, Bounds(economy, inputs)
    if economy.model.price_gap or economy.context.swaps:
        return None  # An administered price, or a tax that the closure sets, may pass its ceiling.
    with np.errstate(all="ignore"):
        for _ in range(ROUNDS):
            before = dict(bounds.price)
            for c in base.commodities:
                bounds.lower_good(c)
            for service, shares in base.margins.items():
                bounds.price[service] = sum(s * bounds.price[c] for c, s in shares.items() if s > 0)
            for a in base.activities:
                if found := bounds.lower_activity(a):
                    return found
            if before == bounds.price:
                break
    return None
