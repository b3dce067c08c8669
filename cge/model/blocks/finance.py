"""Instruments: their stocks, their markets and the interest that they pay."""

from cge.model.algebra import Equation, Model, Term
from cge.model.calibration.benchmark import Benchmark
from cge.model.variables import add_amounts, add_stocks, given


def declare_instruments(m: Model, base: Benchmark) -> None:
    assets = {(n, h): base.instruments[n].holders[h] for n, h in base.holdings}
    debts = {(n, h): base.instruments[n].issuers[h] for n, h in base.liabilities}
    add_stocks(m, "holdings", {i: position.closing for i, position in assets.items()}, base.size)
    add_stocks(m, "liabilities", {i: position.closing for i, position in debts.items()}, base.size)
    m.opening_holdings = given({i: position.opening for i, position in assets.items()})
    m.opening_liabilities = given({i: position.opening for i, position in debts.items()})

    # The change is the variable, so that a sweep can draw base rates and still start from a solution.
    m.base_rate = given({n: i.rate or 0.0 for n, i in (base.instruments | base.investment_goods).items()})
    add_amounts(m, "rate_change", dict.fromkeys(base.instruments, 0.0), dict.fromkeys(base.instruments, 1.0))

    @m.Expression(list(base.instruments))
    def interest_rate(m: Model, n: str) -> Term:
        return m.base_rate[n] + m.rate_change[n]

    # The model sets relative prices only, so the numeraire must not revalue stocks.
    m.valuation = {n: m.exchange_rate if paper.foreign else m.cpi for n, paper in base.instruments.items()}

    @m.Expression(base.holdings)
    def net_purchases(m: Model, n: str, h: str) -> Term:
        return m.holdings[n, h] - m.valuation[n] * m.opening_holdings[n, h]

    @m.Expression(base.liabilities)
    def net_borrowing(m: Model, n: str, h: str) -> Term:
        return m.liabilities[n, h] - m.valuation[n] * m.opening_liabilities[n, h]

    for n, h in base.holdings:
        m.ledger.pay(base.investors[h].account, n, m.net_purchases[n, h])
    for n, h in base.liabilities:
        m.ledger.pay(n, base.investors[h].account, m.net_borrowing[n, h])


def define_instrument_markets(m: Model, base: Benchmark, market_rates: list[str]) -> None:
    """At an administered rate, issuers take what holders choose. A market rate makes the two agree."""
    issuing = {
        n: {h: position.closing for h, position in instrument.issuers.items() if position.closing > 0}
        for n, instrument in base.instruments.items()
    }

    @m.Expression(list(base.instruments))
    def instrument_stock(m: Model, n: str) -> Term:
        return sum(m.holdings[n, h] for h in base.instruments[n].holders)

    @m.Constraint(base.liabilities)
    def borrowing(m: Model, n: str, h: str) -> Equation:
        issuers = base.instruments[n].issuers
        if h not in issuing[n]:
            return m.liabilities[n, h] == issuers[h].closing * m.valuation[n] * m.trend
        if n in market_rates:
            cost = (1 + m.interest_rate[n]) / (1 + m.base_rate[n])
            return m.liabilities[n, h] == issuers[h].closing * m.real * cost ** -m.elasticity.borrowing[n]
        to_place = m.instrument_stock[n] - sum(m.liabilities[n, i] for i in issuers if i not in issuing[n])
        return m.liabilities[n, h] == issuing[n][h] / sum(issuing[n].values()) * to_place

    @m.Constraint(market_rates)
    def instrument_market(m: Model, n: str) -> Equation:
        return m.instrument_stock[n] == sum(m.liabilities[n, h] for h in base.instruments[n].issuers)


def define_interest(m: Model, base: Benchmark) -> None:
    """Interest accrues on the year's mean stock. The SAM's transfers hold base interest, so only its change
    is added to income."""
    earners = [*base.institutions, *([base.world] if base.world else [])]

    @m.Expression(base.holdings)
    def interest_received(m: Model, n: str, h: str) -> Term:
        return m.interest_rate[n] * (m.valuation[n] * m.opening_holdings[n, h] + m.holdings[n, h]) / 2

    @m.Expression(base.liabilities)
    def interest_paid(m: Model, n: str, h: str) -> Term:
        return m.interest_rate[n] * (m.valuation[n] * m.opening_liabilities[n, h] + m.liabilities[n, h]) / 2

    @m.Expression(earners)
    def extra_interest(m: Model, h: str) -> Term:
        change = m.extra_rent.get(h, 0)
        for n, instrument in base.instruments.items():
            base_yield = m.base_rate[n] * m.valuation[n] * m.trend
            if h in instrument.holders:
                change += m.interest_received[n, h] - base_yield * instrument.holders[h].mean
            if h in instrument.issuers:
                change -= m.interest_paid[n, h] - base_yield * instrument.issuers[h].mean
        return change

    @m.Expression(earners)
    def interest_tax_paid(m: Model, h: str) -> Term:
        held = [n for n, instrument in base.instruments.items() if h in instrument.holders]
        return sum(m.interest_tax[n, h] * m.interest_received[n, h] for n in held)

    if base.instruments or m.extra_rent:
        for h in earners:
            m.ledger.pay(h, m.ledger.new_account("interest changes"), -m.extra_interest[h])
