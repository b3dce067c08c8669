"""Each income as the sum of its payments, read from the model's ledger."""

from collections import defaultdict

from cge.model.algebra import Model, Term
from cge.model.calibration.benchmark import Benchmark
from cge.model.catalogue import Key
from cge.sam.table import FACTORS, INSTITUTIONS
from cge.scenarios.analysis.prices import Source

Parts = dict[Source, Term]


def income_parts(m: Model, base: Benchmark) -> dict[Key, Parts]:
    """Splits `income` for factors and institutions, and `disposable_income` for institutions."""
    taxes = [tax for by_item in base.taxes.values() for tax in by_item.values()]
    levies = {(tax.payer, levy.collector) for tax in taxes for levy in tax.levies}
    subsidy = m.ledger.new_account("price subsidy")

    def source(payer: str, receiver: str) -> Source:
        kind = base.payments.kind.get(payer)
        if kind is None:  # an account that a scenario adds
            return "price_subsidy" if payer == subsidy else "taxes_received", ""
        if kind in FACTORS or (receiver in base.factors and kind != "transfer"):
            return "factor_income", payer
        is_transfer = kind in (*INSTITUTIONS, "world", "transfer") and (payer, receiver) not in levies
        return "transfers_received" if is_transfer else "taxes_received", payer

    def receipts(account: str) -> Parts:
        parts: Parts = defaultdict(int)
        for payer, amount in m.ledger.receipts_by_payer(account).items():
            parts[source(payer, account)] = parts[source(payer, account)] + amount
        return dict(parts)

    received = {account: receipts(account) for account in (*base.factors, *base.institutions)}
    disposable = {h: received[h] | _from_income_to_disposable(m, h) for h in base.institutions}
    return {("income", account, ""): parts for account, parts in received.items()} | {
        ("disposable_income", h, ""): parts for h, parts in disposable.items()
    }


def _from_income_to_disposable(m: Model, h: str) -> Parts:
    rent = m.extra_rent.get(h, 0)
    return {
        ("transfers_paid", ""): -sum(m.transfers_paid[h]),
        ("direct_tax", ""): -m.direct_tax[h] * m.tax_bases["direct_tax"][h] if h in m.direct_tax else 0,
        ("interest", ""): m.extra_interest[h] - rent,
        ("interest_tax", ""): -m.interest_tax_paid[h],
        ("rent", ""): rent,
    }
