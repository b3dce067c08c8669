"""Makes a first guess at each account's role, by following the circular flow from one household."""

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


def _most(values: Array) -> Array:
    return (values == values.max()) & (values > 0)
