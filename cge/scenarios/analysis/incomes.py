"""Each income as the sum of its payments, read from the model's ledger."""

from collections import defaultdict

from cge.model import Context, Key, Term
from cge.sam import FACTORS, INSTITUTIONS
from cge.scenarios.analysis.prices import Source

Parts = dict[Source, Term]


def income_parts(ctx: Context) -> dict[Key, Parts]:
    """Splits `income` for factors and institutions, and `disposable_income` for institutions."""
    base = ctx.base
    taxes = [tax for by_item in base.taxes.values() for tax in by_item.values()]
    levies = {(tax.payer, levy.collector) for tax in taxes for levy in tax.levies}
    subsidy = ctx.ledger.new_account("price subsidy")

    def source(payer: str, receiver: str) -> Source:
        kind = base.payments.kind.get(payer)
        if payer in ctx.ledger.rents:
            return "rent", payer
        if kind is None:  # an account that a scenario adds
            return "price_subsidy" if payer == subsidy else "taxes_received", ""
        if kind in FACTORS or (receiver in base.factors and kind != "transfer"):
            return "factor_income", payer
        is_transfer = kind in (*INSTITUTIONS, "world", "transfer") and (payer, receiver) not in levies
        return "transfers_received" if is_transfer else "taxes_received", payer

    def receipts(account: str) -> Parts:
        parts: Parts = defaultdict(int)
        for payer, amount in ctx.ledger.receipts_by_payer(account).items():
            parts[source(payer, account)] = parts[source(payer, account)] + amount
        return dict(parts)

    received = {account: receipts(account) for account in (*base.factors, *base.institutions)}
    disposable = {h: received[h] | _from_income_to_disposable(ctx, h) for h in base.institutions}
    return {("income", account, ""): parts for account, parts in received.items()} | {
        ("disposable_income", h, ""): parts for h, parts in disposable.items()
    }


def _from_income_to_disposable(ctx: Context, h: str) -> Parts:
    rent = ctx.extra_rent.get(h, 0)
    parts: Parts = {
        ("transfers_paid", ""): -sum(ctx.transfers_paid[h]),
        ("interest", ""): ctx.m.extra_interest[h] - rent,
        ("rent", ""): rent,
        **{(source, ""): part for source, part in ctx.other_income[h].items()},
    }
    for name, tax in ctx.taxes.items():
        if not tax.on.is_in_gdp:
            paid = (i for i, flow in ctx.taxed[name].items() if flow.payer == h)
            parts[name, ""] = -sum(ctx.parameters[name][i] * ctx.tax_bases[name][i] for i in paid)
    return parts | {(name, ""): -paid for name, paid in ctx.taxes_paid[h].items()}
