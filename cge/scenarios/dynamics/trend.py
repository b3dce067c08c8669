"""How people, their efficiency and the trend grow, year by year."""

import numpy as np

from cge.common import Array, Message
from cge.model import Benchmark, average, by_account
from cge.scenarios.study.schema import Dynamics
from cge.scenarios.study.yearly import in_year


class Trend:
    """Each array is an index by the years since the base year. It runs one year past the last."""

    def __init__(self, base: Benchmark, settings: Dynamics) -> None:
        self._settings, given = settings, settings.model_fields_set
        others = [f for f in base.employed if base.factors[f].kind != "capital"]
        usual = settings.population_growth or 0.0
        chosen = settings.labour_growth if "labour_growth" in given else usual
        what = Message("dynamics.other_factor", "a factor other than capital")
        rates = by_account(chosen, usual, others, "dynamics.labour_growth", what)
        growth = {f: self.growth(rate) for f, rate in rates.items()}
        if not isinstance(chosen, dict) or "default" in chosen:
            workforce = self.growth(chosen["default"] if isinstance(chosen, dict) else chosen)
        else:  # the mean over kinds of labour, weighted by their pay
            workers = [f for f in growth if base.factors[f].kind == "labour"] or list(growth)
            workforce = average({f: sum(base.factors[f].uses.values()) for f in workers}, growth)
        efficiency = self.growth(settings.productivity_growth)
        trend = workforce * efficiency
        if settings.gdp_growth is not None:
            # What is fixed in real terms then keeps its share of the forecast GDP.
            trend = self.growth(settings.gdp_growth)
            efficiency = efficiency if "productivity_growth" in given else trend / workforce
        self.level = _index(trend)
        self.factors = {f: _index(each * efficiency) for f, each in growth.items()}
        self.population = _index(workforce if settings.population_growth is None else self.growth(usual))
        self.mean_growth = float(np.exp(np.log(trend[:-1] if len(trend) > 1 else trend).mean()) - 1)

    def growth(self, rate: float) -> Array:
        """Gives 1 plus a rate, for each year after the first."""
        first = self._settings.first_year
        return np.array([1 + in_year(rate, first + 1 + age) for age in range(self._settings.years)])


def _index(growth: Array) -> Array:
    return np.cumprod([1.0, *growth])
