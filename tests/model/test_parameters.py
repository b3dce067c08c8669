"""The exported shares and scales give back the base year in the textbook's formulas."""

import numpy as np
import pytest
from pytest import approx

from tests.economies import HOSOE_NESTS, hosoe, solve


def nest(table, block, account):
    rows = table[(table.block == block) & (table.account == account)]
    return rows[rows.parameter == "share"].set_index("by").value, rows[rows.parameter == "scale"].value.item()


def test_cobb_douglas_value_added():
    shares, scale = nest(solve(hosoe(), elasticities=HOSOE_NESTS).results.parameters(), "value_added", "BRD")
    assert dict(shares) == approx({"CAP": 20 / 35, "LAB": 15 / 35})
    assert scale * 20 ** shares["CAP"] * 15 ** shares["LAB"] == approx(35)


@pytest.mark.parametrize("elasticity", [0.3, 2, 8])
@pytest.mark.parametrize(
    ("block", "sign", "parts"),
    [("armington", 1, {"home": 70, "imports": 14}), ("export", -1, {"home": 70, "exports": 8})],
)
def test_ces_and_cet(block, sign, parts, elasticity):
    shares, scale = nest(solve(hosoe(), elasticities={block: elasticity}).results.parameters(), block, "BRD")
    x, d = np.array(list(parts.values())), shares[list(parts)].to_numpy()
    r = 1 - sign / elasticity
    assert scale * (d @ x**r) ** (1 / r) == approx(x.sum())
    marginal_products = d * x ** (r - 1)
    assert marginal_products[0] == approx(marginal_products[1])  # as both prices are 1
