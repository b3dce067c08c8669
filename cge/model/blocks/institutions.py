"""Income, transfers and disposable income, for households, firms and government alike."""

from cge.model.algebra import Equation, Model, Term, share_out
from cge.model.calibration.benchmark import Benchmark
from cge.model.settings import Design
from cge.model.variables import add_parameter


def define_transfers(m: Model, base: Benchmark, design: Design) -> None:
    """Each transfer is a base share of the payer's income. A study may add real amounts on top."""
    add_parameter(m, "transfer", dict.fromkeys(design.transfers, 0.0), base.size)
    m.transfers_paid = {}
    for h, institution in base.institutions.items():
        is_real = institution.kind == "government" and design.closure.government_transfers == "real"
        index = m.real if is_real or not institution.income else m.income[h] / institution.income
        m.transfers_paid[h] = [value * index for value in institution.transfers.values()]
        m.ledger.pay_each(h, dict(zip(institution.transfers, m.transfers_paid[h], strict=True)))

    for (receiver, payer), amount in m.transfer.items():
        value = amount * (m.foreign if payer == base.world else m.real)
        m.transfers_paid.setdefault(payer, []).append(value)
        m.ledger.pay(payer, receiver, value)

    for account, receivers in base.conduits.items():
        m.ledger.pay_each(account, share_out(m.income[account], receivers, m.real))
    for saver, saving in m.saving.items():
        accounts = base.foreign_savings if saver == base.world else base.institutions[saver].savings
        m.ledger.pay_each(saver, share_out(saving, accounts, m.real))


def define_incomes(m: Model, base: Benchmark) -> None:
    """Comes after every block that pays anyone."""

    @m.Constraint(m.income.index_set())
    def total_income(m: Model, h: str) -> Equation:
        return m.income[h] == m.ledger.receipts(h)

    @m.Constraint(m.disposable_income.index_set())
    def income_after_tax(m: Model, h: str) -> Equation:
        direct_tax: Term = m.direct_tax[h] * m.income[h] if h in m.direct_tax else 0
        kept = m.income[h] - sum(m.transfers_paid[h]) - direct_tax
        return m.disposable_income[h] == kept + m.extra_interest[h] - m.interest_tax_paid[h]
