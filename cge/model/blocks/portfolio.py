"""Each investor divides its funds between physical investment and assets, by their returns."""

from cge.model import ces
from cge.model.algebra import Equation, Model, Term, share_out
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.payments import Amounts, by_sign, total
from cge.model.variables import add_amounts, add_stocks

# Stands for property among an investor's assets. No account has an empty name.
PROPERTY = ""


def define_portfolios(m: Model, base: Benchmark) -> None:
    physical = {h: by_sign(investor.investment)[0] for h, investor in base.investors.items()}
    financial = {
        h: {n: value for n, value in investor.assets.items() if value > 0}
        | ({PROPERTY: m.property_stock[h]} if h in m.property_stock else {})
        for h, investor in base.investors.items()
    }
    add_stocks(
        m, "free_funds", {h: total(physical[h]) + total(financial[h]) for h in base.investors}, base.size
    )
    define_returns(m, base)
    define_choices(m, base, physical, financial)
    define_saver_returns(m, base, physical, financial)


def define_returns(m: Model, base: Benchmark) -> None:
    """Gross returns, relative to the base year."""

    @m.Expression(base.holdings)
    def asset_return(m: Model, n: str, h: str) -> Term:
        return (1 + m.interest_rate[n] * (1 - m.interest_tax[n, h])) / (1 + m.base_rate[n])

    @m.Expression(list(base.investment_goods))
    def investment_return(m: Model, k: str) -> Term:
        rate = m.base_rate[k]
        # A new building is worth the price of property, whatever it cost (Tobin's q).
        worth = m.property_price / m.investment_price[k] if k == m.builds_property else 1
        return (worth + rate * m.capital_price / m.investment_price[k]) / (1 + rate)


def define_choices(
    m: Model, base: Benchmark, physical: dict[str, Amounts], financial: dict[str, Amounts]
) -> None:
    """First between the two groups, then within each."""
    elasticity = m.elasticity
    invested: dict[str, dict[str, Term]] = {}
    held: dict[str, dict[str, Term]] = {}
    for h in base.investors:
        asset_returns = {n: m.asset_return[n, h] if n else m.property_return for n in financial[h]}
        groups = {
            "physical": (physical[h], m.investment_return, elasticity.physical[h]),
            "financial": (financial[h], asset_returns, elasticity.financial[h]),
        }
        values = {group: total(nest[0]) for group, nest in groups.items() if nest[0]}
        returns = {group: ces.mean(*groups[group]) for group in values}
        budgets = allocate(m.free_funds[h], values, returns, elasticity.portfolio[h])
        invested[h] = allocate(budgets.get("physical"), *groups["physical"])
        held[h] = allocate(budgets.get("financial"), *groups["financial"])

    @m.Expression([(k, h) for h, investor in base.investors.items() for k in investor.investment])
    def investment_spending(m: Model, k: str, h: str) -> Term:
        if k in invested[h]:
            return invested[h][k]
        return base.investors[h].investment[k] * m.trend * m.investment_price[k]

    @m.Constraint(list(base.investment_goods))
    def demand_for_investment(m: Model, k: str) -> Equation:
        spending = sum(m.investment_spending[k, h] for h in base.investors if (k, h) in m.investment_spending)
        return m.investment[k] * m.investment_price[k] == spending / base.investment_goods[k].value

    @m.Constraint(base.holdings)
    def demand_for_asset(m: Model, n: str, h: str) -> Equation:
        if n in held[h]:
            return m.holdings[n, h] == held[h][n]
        return m.holdings[n, h] == base.investors[h].assets[n] * m.valuation[n] * m.trend

    @m.Constraint(list(m.property_stock))
    def demand_for_property(m: Model, h: str) -> Equation:
        return m.property_holdings[h] == held[h][PROPERTY]

    for (k, h), spending in m.investment_spending.items():
        if k != base.investors[h].account:
            m.ledger.pay(base.investors[h].account, k, spending)


def allocate(funds: Term, values: Amounts, returns: dict[str, Term], elasticity: Term) -> dict[str, Term]:
    """Each item gets its base share of the funds, times (its return / the mean return)^elasticity."""
    if len(values) <= 1:
        return dict.fromkeys(values, funds)
    mean = ces.mean(values, returns, elasticity)
    return {
        i: value / total(values) * ces.supply(funds, mean, returns[i], elasticity)
        for i, value in values.items()
    }


def define_saver_returns(
    m: Model, base: Benchmark, physical: dict[str, Amounts], financial: dict[str, Amounts]
) -> None:
    """The mean rate of return after tax on each base portfolio, relative to the base year."""
    m.saver_return = {}
    for h in base.investors:
        now: Term = 0
        before: Term = 0
        for k, value in physical[h].items():
            rate = m.base_rate[k]
            now += value * rate * m.capital_price / m.investment_price[k]
            before += value * rate
        for n, value in financial[h].items():
            if n != PROPERTY:
                now += value * m.interest_rate[n] * (1 - m.interest_tax[n, h])
                before += value * m.base_rate[n]
        m.saver_return[h] = (now, before)


def define_capital_transfers(m: Model, base: Benchmark) -> None:
    """They are fixed in real terms, except that an account with nothing to choose passes on all it has."""
    conduits = {h: i for h, i in base.investors.items() if not i.chooses and h != base.world}
    passed = {h: total(investor.capital_transfers) for h, investor in conduits.items()}
    add_amounts(m, "passed_on", passed, {h: base.payments.size[i.account] for h, i in conduits.items()})
    m.capital_transfers_paid = {}
    for h, investor in base.investors.items():
        if h in conduits:
            paid = share_out(m.passed_on[h], investor.capital_transfers, m.real)
        else:
            paid = {account: value * m.real for account, value in investor.capital_transfers.items()}
        m.capital_transfers_paid[h] = sum(paid.values())
        m.ledger.pay_each(investor.account, paid)


def define_funds(m: Model, base: Benchmark) -> None:
    """Funds are saving, net capital transfers and new borrowing, with the assets already held."""

    @m.Expression(list(base.investors))
    def funds(m: Model, h: str) -> Term:
        investor = base.investors[h]
        wealth = sum(m.valuation[n] * m.opening_holdings[n, h] for n in investor.assets)
        if h in m.property_stock:
            wealth += m.property_price * m.opening_property[h]
        return m.ledger.receipts(investor.account) - m.capital_transfers_paid[h] + wealth

    @m.Constraint(list(base.investors))
    def investor_budget(m: Model, h: str) -> Equation:
        investor = base.investors[h]
        fixed = m.committed[investor.account]
        fixed += sum(m.investment_spending[k, h] for k, value in investor.investment.items() if value <= 0)
        fixed += sum(m.holdings[n, h] for n, value in investor.assets.items() if value <= 0)
        return m.free_funds[h] == m.funds[h] - fixed

    for h, investor in base.investors.items():
        if not investor.chooses:
            m.free_funds[h].fix(0.0)
