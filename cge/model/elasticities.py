"""Gives every nest its elasticity."""

from cge.model.calibration.benchmark import Benchmark
from cge.model.names import by_account
from cge.model.settings import Closure, Elasticities
from cge.sam.table import FACTORS, INSTITUTIONS

ElasticityTable = dict[str, dict[str, float]]

# Stands for an infinite elasticity, which arithmetic on parameters could not carry.
PERFECT = 1e30

# These two shape the base shares of demand, so a change needs a new model.
CALIBRATED = ("income", "frisch")


def accounts_of(base: Benchmark) -> dict[str, tuple[str, list[str]]]:
    """For each elasticity, what it is indexed by: in words, and by name."""
    activities = ("an activity", list(base.activities))
    commodities = ("a commodity", list(base.commodities))
    factors = ("a factor", base.of_kind(*FACTORS))
    investors = ("an institution with a capital account", list(base.investors))
    households = ("a household", base.of_kind("household"))
    return {
        **dict.fromkeys(("production", "intermediate", "value_added"), activities),
        **dict.fromkeys(("aggregation", "export", "armington"), commodities),
        "investment": ("an investment good", list(base.investment_goods)),
        "consumption": ("an institution", base.of_kind(*INSTITUTIONS)),
        **dict.fromkeys(("factor_mobility", "wage_curve"), factors),
        **dict.fromkeys(("portfolio", "physical", "financial"), investors),
        "borrowing": ("an instrument", list(base.instruments)),
        **dict.fromkeys(("saving", "frisch"), households),
        "income": ("a commodity or activity", list(base.commodities | base.activities)),
    }


def tabulate(base: Benchmark, chosen: Elasticities, closure: Closure) -> ElasticityTable:
    table = {
        name: by_account(
            getattr(chosen, name),
            Elasticities.model_fields[name].default,
            names,
            f"elasticities.{name}",
            what,
        )
        for name, (what, names) in accounts_of(base).items()
    }
    for factor, market in factor_markets(base, closure).items():
        mobility = min(table["factor_mobility"][factor], PERFECT)
        table["factor_mobility"][factor] = {"mobile": PERFECT, "specific": 0.0}.get(market, mobility)
    return table


def factor_markets(base: Benchmark, closure: Closure) -> dict[str, str]:
    markets: dict[str, str] = by_account(
        closure.factors,
        "full_employment",
        base.employed,
        "closure.factors",
        "a factor that activities employ",
    )
    return markets
