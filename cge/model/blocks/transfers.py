"""What institutions pay one another, and into their capital accounts."""

from cge.common import InputError, Message, words
from cge.model.algebra import Model, Term, share_out
from cge.model.calibration.benchmark import Benchmark
from cge.model.context import Context, Variant
from cge.model.names import resolve
from cge.model.records.accounts import PARTY
from cge.model.records.block import Block
from cge.model.records.closures import Setting
from cge.model.records.parameters import Over, Parameter, Selection

block = Block()


def _receivers_and_payers(base: Benchmark, chosen: Selection) -> list[tuple[str, str]]:
    """Unless they are named, government pays households."""
    receivers, payers = (
        [resolve(name, PARTY.of(base), "", PARTY.what) for name in names]
        for names in (
            chosen.accounts or base.of_kind("household"),
            chosen.by or filter(None, [base.government]),
        )
    )
    pairs = [(receiver, payer) for receiver in receivers for payer in payers if receiver != payer]
    if not pairs:
        raise InputError(
            Message(
                "shock.no_payer", "name who gets the transfer in `accounts`, and another who pays it in `by`."
            )
        )
    return list(dict.fromkeys(pairs))


TRANSFER = block.add(
    Parameter(
        "transfer",
        words("Transfer", fa="پرداخت انتقالی"),
        "quantity",
        [
            Over(PARTY.what, words("Paid to", fa="دریافت‌کننده"), words("Each household", fa="هر خانوار")),
            Over(PARTY.what, words("Paid by", fa="پرداخت‌کننده"), words("Government", fa="دولت")),
        ],
        creates=_receivers_and_payers,
        is_balance=True,
        can_balance_budget=True,
        meaning="A real amount on top of the base rule, for each receiver and payer",
    )
)
# Each choice is given the model, the base and a government, and gives the index that its transfers follow.
GOVERNMENT_TRANSFERS = block.add(
    Setting(
        "government_transfers",
        words("Government transfers", fa="پرداخت‌های انتقالی دولت"),
        default="income_share",
        is_offered=lambda base: base.government,
    )
)


@GOVERNMENT_TRANSFERS.choice(
    "income_share",
    words("A share of income", fa="سهمی از درآمد"),
    words(
        "Government's transfers are base shares of its income.",
        fa="پرداخت‌های انتقالی دولت سهم‌های سال پایه از درآمد آن است.",
    ),
)
def share_of_income(m: Model, base: Benchmark, h: str) -> Term:
    income = base.institutions[h].income
    return m.income[h] / income if income else m.real


@GOVERNMENT_TRANSFERS.choice(
    "real",
    words("Fixed in real terms", fa="ثابت به قیمت حقیقی"),
    words(
        "Government's transfers follow consumer prices.",
        fa="پرداخت‌های انتقالی دولت همراه قیمت‌های مصرف‌کننده حرکت می‌کند.",
    ),
)
def real_amount(m: Model, base: Benchmark, h: str) -> Term:
    return m.real


@block.equations
def define_transfers(m: Model, base: Benchmark, ctx: Context) -> None:
    """Each transfer is a base share of the payer's income. A study may add real amounts on top."""
    TRANSFER.declare(ctx, dict.fromkeys(ctx.design.demanded.get("transfer", ()), 0.0), base.size)
    if not any(base.institutions[g].transfers for g in base.of_kind("government")):
        rule = words("None in the base year", fa="در سال پایه وجود ندارد")
        ctx.variants.append(Variant(GOVERNMENT_TRANSFERS.name, rule))
    for h, institution in base.institutions.items():
        is_government = institution.kind == "government"
        index = (GOVERNMENT_TRANSFERS.chosen(ctx.closure).apply if is_government else share_of_income)(
            m, base, h
        )
        ctx.transfers_paid[h] = [value * index for value in institution.transfers.values()]
        ctx.ledger.pay_each(h, dict(zip(institution.transfers, ctx.transfers_paid[h], strict=True)))

    for (receiver, payer), amount in m.transfer.items():
        value = amount * (m.foreign if payer == base.world else m.real)
        ctx.transfers_paid[payer].append(value)
        ctx.ledger.pay(payer, receiver, value)

    for account, receivers in base.conduits.items():
        ctx.ledger.pay_each(account, share_out(m.income[account], receivers, m.real))
    for saver, saving in m.saving.items():
        accounts = base.foreign_savings if saver == base.world else base.institutions[saver].savings
        ctx.ledger.pay_each(saver, share_out(saving, accounts, m.real))
