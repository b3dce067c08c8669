"""The [vat] section: the law of a value-added tax in the base year, fitted to what the SAM collects."""

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from cge.common import InputError, Message, listing, words
from cge.files import fold
from cge.model.algebra import Term
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.payments import Amounts, total
from cge.model.calibration.rules import COLLECTORS, COMMODITIES
from cge.model.calibration.vat import VatLaw, paid_at, rate_that_yields
from cge.model.context import Context
from cge.model.names import by_account, resolve
from cge.model.records.accounts import COMMODITY, INVESTMENT_GOOD
from cge.model.records.block import Block
from cge.model.records.closures import Section
from cge.model.records.entries import Entry
from cge.model.records.numbers import NonNegative, Settings, as_names
from cge.model.records.usual import Usual

block = Block()

Share = Annotated[NonNegative, Field(le=1)]


class Vat(Settings):
    """The law in the base year."""

    # The SAM's account that holds it. Without one, the VAT is new.
    account: Annotated[str | None, Entry(names=COLLECTORS)] = None
    rate: Annotated[
        NonNegative | dict[str, NonNegative], Usual(0, 0.35, "rate"), Entry("rate", over=COMMODITIES)
    ] = 0.0
    exempt: Annotated[list[str], BeforeValidator(as_names), Entry(names=COMMODITIES)] = Field(
        default_factory=list
    )
    collection: Annotated[Share | dict[str, Share] | None, Entry("rate", over=COMMODITIES, is_rare=True)] = (
        None
    )
    # The share of the VAT on investment goods that is not refunded.
    unrefunded: Annotated[
        Share | dict[str, Share] | None, Entry("rate", over=("investment",), is_rare=True)
    ] = None

    @model_validator(mode="after")
    def _rates_are_fractions(self) -> Self:
        if (highest := max(_values(self.rate), default=0)) >= 1:
            raise ValueError(
                Message(
                    "vat.in_percent",
                    "`vat.rate` is {rate:g}, but rates are fractions. For {rate:g}%, write {fraction:g}.",
                    rate=highest,
                    fraction=highest / 100,
                )
            )
        return self


def _values(setting: float | dict[str, float]) -> list[float]:
    return list(setting.values()) if isinstance(setting, dict) else [setting]


def law_of(base: Benchmark) -> VatLaw:
    return base.vat or VatLaw()


def unrefunded_shares(base: Benchmark, law: VatLaw, exemption: Callable[[str], Term]) -> dict[str, Term]:
    """Gives the share of its VAT that each buyer does not get back."""
    shares = {
        a: sum(value / each.output * exemption(c) for c, value in base.products[a].items())
        for a, each in base.activities.items()
    }
    kinds = [f for f in base.employed if base.factors[f].kind == "capital"] or base.employed
    earned = [(a, value) for f in kinds for a, value in base.factors[f].uses.items()]
    on_capital = sum(value * shares[a] for a, value in earned) / sum(value for _, value in earned)
    investing = {k: law.unrefunded.get(k, on_capital) for k in base.investment_goods}
    return shares | investing | dict.fromkeys(base.consumers, 1.0)


def _with_vat(base: Benchmark, chosen: Vat) -> Benchmark:
    """Gives the base year with its VAT taken out of the sales tax, and out of the goods' common prices."""
    if base.vat:
        return base
    goods = list(base.commodities)
    invested = by_account(
        -1.0 if chosen.unrefunded is None else chosen.unrefunded,
        -1.0,
        base.investment_goods,
        "vat.unrefunded",
        INVESTMENT_GOOD.what,
    )
    stated = -1.0 if chosen.collection is None else chosen.collection
    collection = by_account(stated, -1.0, goods, "vat.collection", COMMODITY.what)
    law = VatLaw(
        rates=by_account(chosen.rate, 0.0, goods, "vat.rate", COMMODITY.what),
        exempt=frozenset(resolve(c, goods, "vat.exempt", COMMODITY.what) for c in chosen.exempt),
        collection={c: share for c, share in collection.items() if share >= 0},
        unrefunded={k: share for k, share in invested.items() if share >= 0},
    )
    if chosen.account is not None:
        return _fitted(base, law, chosen.account)
    if any(law.rates.values()):
        fault = Message(
            "vat.no_account",
            "`rate` is the law in the base year, so name the SAM's `account` that holds that VAT. "
            'For a new VAT, remove `rate` and shock the parameter "vat".',
        )
        raise InputError(fault.at("vat.rate"))
    return replace(base, vat=law)


def _paid_into(base: Benchmark, account: str) -> Amounts:
    flows = base.taxes["sales_tax"]
    return {
        c: sum(levy.amount for levy in flows[c].levies if (levy.payer, levy.collector) == (c, account))
        for c in base.purchases
    }


def _fitted(base: Benchmark, law: VatLaw, named: str) -> Benchmark:
    """Finds the share of each commodity's liability that is collected."""
    collectors = base.of_kind(*COLLECTORS)
    account = resolve(named, collectors, "vat.account", words("a tax account", fa="یک حساب مالیات"))
    paid = _paid_into(base, account)
    if max(paid.values(), default=0) <= 0:
        raise _holds_nothing(base, account, collectors)
    shares = unrefunded_shares(base, law, lambda c: float(c in law.exempt))
    due = {c: paid_at(law.rates[c], base.purchases[c], shares) for c in paid if c not in law.exempt}
    if not (due := {c: amount for c, amount in due.items() if amount}):
        fault = Message(
            "vat.no_rate", "no good bears this VAT. Give its `rate` in the base year, as in 0.14."
        )
        raise InputError(fault.at("vat.rate"))
    vat = {c: min(max(paid[c], 0.0), amount) for c, amount in due.items()}
    fitted = {
        c: 1.0 if vat[c] == due[c] else rate_that_yields(vat[c], base.purchases[c], shares) / law.rates[c]
        for c in due
    }
    # The SAM says nothing of how well a good that is not taxed yet would be collected.
    collection = dict.fromkeys(base.commodities, total(vat) / total(due)) | law.collection | fitted
    sales, goods = dict(base.taxes["sales_tax"]), dict(base.commodities)
    for c, amount in vat.items():
        levies = [
            replace(levy, amount=levy.amount - amount)
            if (levy.payer, levy.collector) == (c, account)
            else levy
            for levy in sales[c].levies
        ]
        sales[c], goods[c] = (
            replace(sales[c], levies=levies),
            replace(goods[c], supply=goods[c].supply - amount),
        )
    law = replace(law, account=account, collection=collection)
    return replace(base, vat=law, commodities=goods, taxes=base.taxes | {"sales_tax": sales})


def _holds_nothing(base: Benchmark, account: str, collectors: list[str]) -> InputError:
    others = [name for name in collectors if max(_paid_into(base, name).values(), default=0) > 0]
    advice = (
        Message("vat.other_accounts", "Name one that does: {names}.", names=listing(others))
        if others
        else Message("vat.start_anew", 'Remove `account` and `rate`, and shock the parameter "vat".')
    )
    fault = Message(
        "vat.pays_nothing",
        '"{account}" collects no tax on sales of commodities, so it cannot hold a VAT. {advice}',
        account=account,
        advice=advice,
    )
    return InputError(fault.offering(others).at("vat.account"))


def _as_shocks(law: Vat, own: Vat) -> list[dict[str, Any]]:
    """Turns a scenario's list of exemptions into shocks, so that it is measured against the base law."""
    if others := [k for k in sorted(own.model_fields_set - {"exempt"}) if getattr(own, k) != getattr(law, k)]:
        fault = Message(
            "vat.base_year_only",
            "a scenario can change only `exempt`. Give `{key}` under [vat], or shock the parameter "
            '"vat" or "vat_collection".',
            key=others[0],
        )
        raise InputError(fault)
    if "exempt" not in own.model_fields_set:
        return []

    def only_in(first: Vat, second: Vat) -> list[str]:
        return [c for c in first.exempt if fold(c) not in map(fold, second.exempt)]

    changes = ((only_in(own, law), 1.0), (only_in(law, own), 0.0))
    return [{"parameter": "vat_exemption", "accounts": goods, "set": to} for goods, to in changes if goods]


def _as_applied(ctx: Context, chosen: Vat) -> dict[str, Any]:
    """Gives the law by commodity, with the collection that was fitted to the SAM."""
    base, law = ctx.base, law_of(ctx.base)
    taxable = [c for c in base.purchases if c not in law.exempt]
    shares = unrefunded_shares(base, law, lambda c: float(c in law.exempt))
    return {
        "rate": {c: law.rates[c] for c in taxable},
        "collection": {c: law.collection.get(c, 1.0) for c in taxable},
        "unrefunded": {k: shares[k] for k in base.investment_goods},
    }


VAT_LAW = block.add(Section("vat", Vat, recalibrates=_with_vat, as_shocks=_as_shocks, as_applied=_as_applied))
