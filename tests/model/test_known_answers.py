"""Figures from another implementation, from GAMS, and from the literature."""

import csv

import numpy as np
import pytest
from pytest import approx

import cge
from tests.economies import HOSOE_NESTS, Solved, hosoe, make_sam, shock, solve
from tests.support import THREE_SECTOR


def test_three_sector_financial_economy(solver):
    results = cge.run(THREE_SECTOR / "study.toml", solver=solver)
    solved = {name: Solved(results, name) for name in results.scenarios}
    with (THREE_SECTOR / "expected.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert {row["scenario"] for row in rows} == set(solved)
    for row in rows:
        found, key = solved[row["scenario"]], (row["variable"], row["account"])
        assert found.base(*key) == approx(float(row["base"]), rel=1e-9), row
        assert found.value(*key) == approx(float(row["value"]), rel=1e-7), row


def hosoe_reform(tariffs=0, solver="auto", **elasticities):
    study = {"elasticities": HOSOE_NESTS | elasticities, "closure": {"numeraire": "LAB"}}
    return solve(hosoe(), shock("tariff", multiply=tariffs), solver=solver, **study)


def test_hosoe_abolishes_tariffs(solver):
    found = hosoe_reform(solver=solver)
    published = {
        "price": (0.981252, 0.975996),
        "imports": (12.859343, 13.073301),
        "exports": (9.434320, 4.498324),
    }
    for variable, figures in published.items():
        assert [found.value(variable, good) for good in ("BRD", "MLK")] == approx(figures, abs=6e-7)
    consumption = [found.value("consumption", good, "HOH") for good in ("BRD", "MLK")]
    assert consumption == approx([20.392192, 30.752985], abs=6e-7)
    assert found.value("exchange_rate") == approx(1.062824, abs=6e-7)
    assert found.value("factor_price", "CAP") == approx(1.000888, abs=6e-7)
    assert found.ratio("utility", "HOH") == approx(26.0926343813 / 25.5084900125, rel=1e-9)
    assert found.value("equivalent_variation", "HOH") == approx(1.14499990, abs=1e-8)


@pytest.mark.parametrize(
    ("change", "gain"),
    [
        ({"armington": 0}, 1.48466377),
        ({"armington": 1}, 1.22860058),
        ({"armington": 1 + 1e-12}, 1.22860058),
        ({"armington": 30}, 1.22113975),
        ({"value_added": 0}, 1.21766039),
        ({"tariffs": 20}, -5.22599075),
        ({"tariffs": 200}, -6.52222438),
    ],
)
def test_hosoe_variations(solver, change, gain):
    found = hosoe_reform(solver=solver, **change)
    assert found.value("equivalent_variation", "HOH") == approx(gain, abs=1e-8)


class TestShovenAndWhalley:
    """Their 1984 example: a 50% tax on capital in manufacturing. Pairs are manufacturing, then other."""

    goods = ("manufacturing", "other")
    prices, rent = np.array([1.399111, 1.093076]), 1.373471

    @pytest.fixture(scope="class")
    @classmethod
    def found(cls):
        output, capital = cls.prices * [24.942473, 54.378170], cls.rent * np.array([6.211776, 18.788224])
        rich, poor = cls.prices * [11.514649, 16.674506], cls.prices * [13.427824, 37.703664]
        labour = np.array([26.365584, 33.634416])
        assert output == approx(capital + labour, rel=1e-6)
        payments = {good: {"K": capital[i], "L": labour[i]} for i, good in enumerate(cls.goods)}
        payments |= {"K": {"rich": 25 * cls.rent}, "L": {"poor": 60}}
        payments |= {"rich": dict(zip(cls.goods, rich, strict=True))}
        payments |= {"poor": dict(zip(cls.goods, poor, strict=True))}
        kinds = dict.fromkeys(cls.goods, "sector") | {"K": "capital", "L": "labour"}
        return solve(
            make_sam(kinds | {"rich": "household", "poor": "household"}, payments),
            shock("factor_tax", ["K"], by=["manufacturing"], set=0.5, recipients={"rich": 0.4, "poor": 0.6}),
            closure={"numeraire": "L"},
            elasticities={
                "value_added": {"manufacturing": 2, "other": 0.5},
                "consumption": {"rich": 1.5, "poor": 0.75},
                "factor_mobility": float("inf"),
            },
        )

    def each(self, figure):
        return np.array([figure(good) for good in self.goods])

    # The SAM is typed from six decimals, which limits the agreement.
    def test_prices(self, found):
        assert self.rent * found.value("factor_price", "K") == approx(1.127644, rel=2e-6)
        prices = self.prices * self.each(lambda good: found.value("price", good))
        assert prices == approx([1.466515, 1.005773], rel=2e-6)

    def test_quantities(self, found):
        output = self.each(lambda good: found.value("output", good)) / self.prices
        assert output == approx([22.386708, 57.306968], rel=2e-6)
        capital = self.each(lambda good: found.value("factor_use", "K", good)) / self.rent
        assert capital == approx([4.038757, 20.961243], rel=2e-6)
        labour = self.each(lambda good: found.value("factor_use", "L", good))
        assert labour == approx([25.999019, 34.000981], rel=2e-6)

    @pytest.mark.parametrize(
        ("who", "demand", "equivalent", "compensating"),
        [
            ("rich", [8.989421, 15.827468], -4.552823, -4.448573),
            ("poor", [13.397287, 41.479500], 3.997598, 3.833233),
        ],
    )
    def test_demand_and_welfare(self, found, who, demand, equivalent, compensating):
        bought = self.each(lambda good: found.value("consumption", good, who)) / self.prices
        assert bought == approx(demand, rel=2e-6)
        assert found.value("equivalent_variation", who) == approx(equivalent, rel=2e-6)
        assert found.value("compensating_variation", who) == approx(compensating, rel=2e-6)

    def test_revenue(self, found):
        assert found.value("total_tax_revenue") == approx(2.277141, rel=2e-6)
        assert found.value("static_tax_revenue", "factor_tax") == approx(0.5 * self.rent * 6.211776, rel=2e-6)
