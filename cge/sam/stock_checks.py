"""Holds the opening stocks against GDP and against the SAM's flows, to find a wrong unit or swapped sides."""

import numpy as np

from cge.common import Array, Message, listing
from cge.sam.national_accounts import gdp
from cge.sam.table import Sam

# Brazil's full financial accounts come to 6 times its GDP, and at its high rates earn half of GDP.
_MOST_TO_GDP, _MOST_INTEREST = 30, 0.75
_MOST_FLOW = 1.5  # a year's flows, over the stocks that they add to
_CLEARLY = 0.4  # how much better the opposite side must fit the flows, on a scale of 0 to 1


def doubtful_stocks(sam: Sam) -> list[Message]:
    """Warns of stocks that do not look as if they belong to this SAM."""
    instruments = [name for name in sam.names("instrument") if _stocks(sam, name).any()]
    if not instruments:
        return []
    found = _wrong_unit(sam, instruments)
    if swapped := [name for name in instruments if _looks_swapped(sam, name)]:
        found.append(
            Message(
                "stocks.swapped",
                "In the stocks table, those who owe {names} are those who buy it in the SAM, and those who "
                "hold it issue it. Check whether `assets` and `liabilities` are swapped.",
                names=listing(swapped),
            )
        )
    return found


def _wrong_unit(sam: Sam, instruments: list[str]) -> list[Message]:
    held = {name: float(np.abs(_stocks(sam, name)[0]).sum()) for name in instruments}
    total, product = sum(held.values()), gdp(sam).income
    if product <= 0 or not total:
        return []
    interest = sum(stock * (sam.account(name).rate or 0) for name, stock in held.items())
    flows = sum(float(np.abs(sam.cells[sam.position[name]]).sum()) for name in instruments)
    if total > _MOST_TO_GDP * product or interest > _MOST_INTEREST * product:
        return [
            Message(
                "stocks.too_large",
                "The opening stocks are {ratio:,.0f} times GDP, and their interest would be {share:,.0%} of "
                "it. Check that they are in the SAM's unit, where GDP is {gdp:,.6g}.",
                ratio=total / product,
                share=interest / product,
                gdp=product,
            )
        ]
    if flows > _MOST_FLOW * total:
        return [
            Message(
                "stocks.too_small",
                "The opening stocks are only {share:.2%} of GDP, and one year's flows are {ratio:,.1f} times "
                "as large. Check that they are in the SAM's unit, where GDP is {gdp:,.6g}.",
                share=total / product,
                ratio=flows / total,
                gdp=product,
            )
        ]
    return []


def _stocks(sam: Sam, instrument: str) -> Array:
    """Gives an instrument's assets and liabilities, as two rows with a column for each account."""
    sides = np.zeros((2, len(sam.accounts)))
    for stock in sam.stocks:
        if stock.instrument == instrument and stock.institution in sam.position:
            sides[:, sam.position[stock.institution]] += stock.assets, stock.liabilities
    return sides


def _looks_swapped(sam: Sam, instrument: str) -> bool:
    """Tells whether buyers' shares of the flows match the issuers' shares of the stock, and the reverse."""
    flows, i = np.zeros((2, len(sam.accounts))), sam.position[instrument]
    for k, account in enumerate(sam.accounts):
        if account.kind == "capital_account" and account.owner in sam.position:
            flows[:, sam.position[account.owner]] += abs(sam.cells[i, k]), abs(sam.cells[k, i])
    held, bought = _shares(np.abs(_stocks(sam, instrument))), _shares(flows)
    as_given, opposite = (np.minimum(sides, bought).sum() / 2 for sides in (held, held[::-1]))
    return bool(opposite > as_given + _CLEARLY)


def _shares(sides: Array) -> Array:
    totals = sides.sum(axis=1, keepdims=True)
    return sides / np.where(totals, totals, 1)
