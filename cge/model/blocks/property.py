"""Existing property: a fixed stock, held beside financial assets, whose price clears its market."""

from cge.common.errors import InputError
from cge.model.algebra import Equation, Model, Term
from cge.model.calibration.benchmark import Benchmark
from cge.model.names import resolve
from cge.model.settings import Property
from cge.model.variables import add_stocks, given, indexes


def define_property(m: Model, base: Benchmark, chosen: Property | None) -> None:
    m.property_stock, m.extra_rent, m.builds_property = {}, {}, None
    if chosen is None:
        return
    owners = [h for h, investor in base.investors.items() if h in base.institutions and investor.chooses]
    what = "a domestic institution that invests through a capital account of its own"
    stock = {resolve(h, owners, "property.stock", what): value for h, value in chosen.stock.items()}
    if not any(value > 0 for h in stock for value in base.investors[h].assets.values()):
        raise InputError(
            "property.stock: none of the owners holds a financial asset to weigh property against. "
            "Name an owner that does, or add instruments to the SAM with `cge sam finance`."
        )
    m.property_stock = stock
    if chosen.investment is not None:
        where = "property.investment"
        m.builds_property = resolve(chosen.investment, base.investment_goods, where, "an investment good")
    m.property_price = indexes()
    m.opening_property = given(stock)
    add_stocks(m, "property_holdings", stock, base.size)

    @m.Expression()
    def property_return(m: Model) -> Term:
        """Rent moves with the price of capital, so a dearer house yields less."""
        return (1 + chosen.rent * m.capital_price / m.property_price) / (1 + chosen.rent)

    @m.Expression(list(stock))
    def property_purchases(m: Model, h: str) -> Term:
        return m.property_holdings[h] - m.property_price * m.opening_property[h]

    @m.Constraint()
    def property_market(m: Model) -> Equation:
        value = m.property_price * sum(m.opening_property.values())
        return value == sum(m.property_holdings.values())

    for h in stock:
        # Base rent is in the SAM's capital income. Only what changes hands moves it, as with interest.
        mean_stock = (m.opening_property[h] + m.property_holdings[h] / m.property_price) / 2
        base_part = stock[h] / sum(stock.values()) * sum(m.opening_property.values())
        m.extra_rent[h] = chosen.rent * m.capital_price * (mean_stock - base_part)
        m.ledger.pay(base.investors[h].account, m.ledger.new_account("property"), m.property_purchases[h])
