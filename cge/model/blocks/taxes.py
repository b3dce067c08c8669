"""Taxes: the wedge that each drives, what it raises, and who gets it."""

from pyomo.core import Var

from cge.model.algebra import Model, Term
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.taxes import Index, Tax
from cge.model.settings import Design


def wedge(m: Model, base: Benchmark, tax: str, i: Index) -> Term:
    """What a tax adds to a price, relative to the base year."""
    return (1 + m.parameters[tax][i]) / (1 + base.taxes[tax][i].rate)


def tax_base(m: Model, base: Benchmark, tax: str, i: Index) -> Term:
    """The value that the rate falls on."""
    value = base.taxes[tax][i].base
    match tax:
        case "production_tax":
            return value * m.full_cost[i] * m.output[i]
        case "sales_tax" if i in m.investment:
            return value * m.investment_cost[i] * m.investment[i]
        case "sales_tax":
            return value * m.composite_cost[i] * m.supply[i]
        case "tariff":
            return m.import_bill[i]
        case "export_tax":
            return m.export_earnings[i]
        case "factor_tax":
            return m.factor_bill[i]
        case "direct_tax":
            return m.income[i]
        case _:
            return m.interest_received[i]


def define_taxes(m: Model, base: Benchmark, design: Design) -> None:
    """A flow's rate is the sum of its levies. The largest levy has whatever the others leave."""
    rates = {
        _levy_key(name, i, k): levy.amount / tax.base
        for name, taxes in base.taxes.items()
        for i, tax in taxes.items()
        for k, levy in enumerate(tax.levies)
        if k > 0
    }
    m.levy_rate = Var(list(rates), initialize=rates)
    m.levy_rate.fix()
    m.tax_bases = {name: {i: tax_base(m, base, name, i) for i in taxes} for name, taxes in base.taxes.items()}
    for name, taxes in base.taxes.items():
        for i, tax in taxes.items():
            collect(m, base, name, i, tax, design.recipients.get((name, i)))

    @m.Expression([name for name, taxes in base.taxes.items() if taxes])
    def tax_revenue(m: Model, name: str) -> Term:
        return sum(m.parameters[name][i] * value for i, value in m.tax_bases[name].items())

    @m.Expression(m.price_gap.index_set())
    def price_subsidy(m: Model, c: str) -> Term:
        return m.price_gap[c] * base.commodities[c].supply * m.supply[c]

    for c, subsidy in m.price_subsidy.items():
        m.ledger.pay(c, base.government, -subsidy, through="price subsidy")


def collect(
    m: Model, base: Benchmark, name: str, i: Index, tax: Tax, recipients: dict[str, float] | None
) -> None:
    rate, value = m.parameters[name][i], m.tax_bases[name][i]
    account = "interest tax" if name == "interest_tax" else "new " + name.replace("_", " ")
    others = smaller_levies(m, base, name, i)
    rates = [rate - sum(others), *others]
    if recipients or not tax.levies:
        # The change goes to the recipients, and each collector keeps its base rate.
        new_revenue = (sum(rates) - tax.rate) * value
        for recipient, share in (recipients or ({base.government: 1} if base.government else {})).items():
            m.ledger.pay(tax.payer, recipient, share * new_revenue, through=account)
        rates = [levy.amount / tax.base for levy in tax.levies]
    for levy, levy_rate in zip(tax.levies, rates, strict=True):
        m.ledger.pay(tax.payer, levy.collector, revenue := levy_rate * value)
        if levy.payer != tax.payer:
            m.ledger.reroute(tax.payer, levy.payer, levy.collector, revenue)


def smaller_levies(m: Model, base: Benchmark, name: str, i: Index) -> list[Term]:
    """The rate of each levy on a flow but the largest. None if the parameter is not a tax."""
    count = len(base.taxes[name][i].levies) if name in base.taxes else 0
    return [m.levy_rate[_levy_key(name, i, k)] for k in range(1, count)]


def _levy_key(name: str, i: Index, position: int) -> tuple[str, str, str, int]:
    account, by = (i, "") if isinstance(i, str) else i
    return name, account, by, position
