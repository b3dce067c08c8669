"""The current account and foreign debt, as the ledger has them."""

from cge.common import words
from cge.model.algebra import Model, Term
from cge.model.blocks.budget import share_of_gdp
from cge.model.blocks.debt import closing_debt
from cge.model.calibration.benchmark import Benchmark
from cge.model.context import Context
from cge.model.records.block import Block
from cge.sam import FACTORS, INSTITUTIONS, TAXES

block = Block()

_LINES = ("exports", "imports", "factor_income", "transfers")


@block.result(
    words("Items of the current account", fa="اقلام حساب جاری"),
    "money",
    "budget",
    "item",
    is_balance=True,
    meaning="Net receipts from the world: `exports`, `imports`, `factor_income`, `transfers` and interest",
)
def external_balance(m: Model, base: Benchmark, ctx: Context) -> dict[str, Term] | None:
    if not base.world:
        return None
    lines: dict[str, list[Term]] = {line: [] for line in _LINES}
    for entry in ctx.ledger.entries:
        is_received = entry.payer == base.world
        if entry.is_rerouting or is_received == (entry.receiver == base.world):
            continue
        kind = base.payments.kind.get(entry.receiver if is_received else entry.payer, "transfer")
        if kind == "capital_account" and is_received:
            continue
        if kind in FACTORS:
            line = "factor_income"
        elif kind in (*INSTITUTIONS, *TAXES, "transfer") or entry.purpose:
            line = "transfers"
        else:
            line = "exports" if is_received else "imports"
        lines[line].append(entry.amount if is_received else -entry.amount)
    lines["imports"] += [
        -sale.quantities * sale.price for sale in ctx.ledger.sales if sale.good == base.world
    ]
    return {line: sum(amounts) for line, amounts in lines.items() if amounts}


@block.result(
    words("Current account", fa="حساب جاری"),
    "money",
    "budget",
    is_balance=True,
    meaning="Their sum, in local money, which is negative for a deficit",
)
def current_account(m: Model, base: Benchmark, ctx: Context) -> Term | None:
    return sum(ctx.results["external_balance"].values()) if base.world else None


@block.result(
    words("Foreign debt", fa="بدهی خارجی"),
    "money",
    "budget",
    meaning="At the end of the year: all that the world holds here, or else its part of `[debt]`",
)
def foreign_debt(m: Model, base: Benchmark, ctx: Context) -> Term | None:
    held = [m.holdings[n, h] for n, h in base.holdings if h == base.world]
    return sum(held) if held else closing_debt(ctx).get("abroad")


@block.result(words("Current account over GDP", fa="نسبت حساب جاری به تولید ناخالص داخلی"), "rate", "budget")
def current_account_to_gdp(m: Model, base: Benchmark, ctx: Context) -> Term | None:
    return share_of_gdp(ctx, "current_account")
