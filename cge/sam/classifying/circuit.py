"""Makes first guesses at the accounts' roles, by following the circular flow."""

from collections.abc import Mapping

import numpy as np

from cge.common import Array


def trace(spending: Array, receipts: Array, household: int) -> dict[str, Array]:
    """Marks the accounts that look like each role. Both tables have a row of shares for each account."""
    payers, payees = receipts[household] > 0, spending[household] > 0
    factors = payers & ~payees & (receipts @ payers < 0.2)
    # A government pays households too, but it also shops, and gets much from accounts that pay no one else.
    factors &= spending @ (payees & ~payers) < 0.4
    if (earned := factors & (receipts @ (spending.max(axis=1) > 0.99) < 0.5)).any():
        factors = earned
    producers = ~payers & (spending @ factors > 0.03)
    factors &= spending @ producers < 0.01
    producers &= spending @ factors > 0.03
    is_split = (spending[producers] @ producers).sum() < 0.01 * producers.sum()
    commodities = is_split & ~payers & ~producers & (spending @ producers > 0.2)
    goods = producers | commodities

    others = ~(goods | factors)
    households = others & (receipts @ factors > 0.3) & (spending @ goods > 0.3)
    households[household] = True
    # A tax account hands everything to one receiver, the government.
    conduits = others & ~households & (spending.max(axis=1) > 0.99) & (spending @ others > 0.99)
    government = _most((others & ~households) * ((conduits & (receipts @ goods > 0.5)) @ spending))
    taxes = conduits & (spending @ government > 0.99)
    traders = others & ~(households | government | taxes) & (spending @ others > 0) & (spending @ goods > 0.2)
    world = _most(traders * (receipts @ goods))

    # A household that does not shop buys through bundles, such as "Food".
    bundles = others & ~households & (receipts @ households > 0.99) & (spending @ goods > 0.7)
    bundles &= spending[household] @ goods < 0.3
    others &= ~bundles

    # Money that is saved reaches households again only by buying goods.
    current = households | government | world
    for _ in range(3):
        current |= others & (spending @ current > 0.1)
    accumulation = others & ~current
    savings = accumulation & (receipts @ current > 0)
    spent = accumulation & ~savings & (receipts @ goods < 0.5)
    return {
        "household": households,
        "consumption": bundles,
        "factor": factors,
        "activity" if is_split else "sector": producers,
        "commodity": commodities,
        "export": commodities & (receipts @ world > 0.999),
        "government": government,
        "tax": taxes,
        "world": world,
        "capital_account": savings,
        "investment": spent & (spending @ goods > 0.5),
        "instrument": spent & (spending @ goods == 0),
    }


def trace_goods(spending: Array, receipts: Array, named: Mapping[str, Array]) -> dict[str, Array]:
    """Marks the accounts that goods pass through, however many, given those that are named for each role.

    Money that buys goods ends with factors, taxes or the world, and meets no one's income on the way.
    """
    factors = named["factor"] & (spending @ named["factor"] < 0.5)  # "value added" may pay them in turn
    world = named["world"] & (receipts @ named["world"] < 0.99) & (spending @ named["world"] < 0.5)
    taxes = named["tax"] & (spending @ world < 0.5)
    ends = factors | taxes | world | named["government"]
    goods = ~ends & (receipts @ (factors | taxes) < 0.01) & ~(named["capital_account"] & ~named["sector"])
    for _ in range(len(goods)):
        kept = goods & (spending @ (goods | ends) > 0.9)
        if np.array_equal(kept, goods):
            break
        goods = kept
    makers = goods & (spending @ factors > 0)
    exports = goods & ~makers & (receipts @ world > 0.999)
    # What only institutions pay is saving, unless it is the one way in which its payer buys anything.
    final = goods & ~makers & ~exports & (receipts @ goods == 0) & (spending @ world == 0)
    final &= receipts @ (named["capital_account"] & ~factors) == 0
    goods &= ~final & ~exports
    buys_nothing = spending @ (goods | final & ~(receipts.max(axis=1) > 0.99)) == 0
    bundles = final & (receipts.max(axis=1) > 0.99) & (receipts @ (buys_nothing | named["government"]) > 0.99)
    activities = makers & (receipts @ (goods & ~makers | exports | world) > 0.5)
    commodities = goods & ~makers & (spending @ (goods & ~activities & ~named["margin"]) == 0)
    return {
        "factor": factors,
        "activity": activities,
        "sector": makers & ~activities,
        "commodity": commodities,
        "stage": goods & ~makers & ~commodities & ~named["margin"],
        "export": exports,
        # Of a household's two accounts, for income and for spending, the second is a bundle of goods.
        "consumption": bundles & (~named["household"] | (receipts @ named["household"] > 0.99)),
    }


def _most(values: Array) -> Array:
    return (values == values.max()) & (values > 0)
