"""The government's revenue, spending, balance and debt, as the ledger has them."""

from cge.common import words
from cge.model.algebra import Model, Term
from cge.model.blocks.debt import closing_debt
from cge.model.calibration.benchmark import Benchmark
from cge.model.context import Context
from cge.model.government_accounts import INTEREST, budget_of, governments
from cge.model.records.block import Block

block = Block()

_LAST = ("factor_income", "transfers", "capital_transfers", INTEREST, "other")
_SPENDING = ("consumption", "transfers", "subsidies", "price_subsidy", INTEREST, "investment")


def share_of_gdp(ctx: Context, result: str) -> Term | None:
    """Gives the sum of a result over nominal GDP, if the economy has that result."""
    terms = ctx.results[result]
    return sum(terms.values()) / ctx.results["gdp"][None] if terms else None


@block.result(
    words("Government revenue", fa="درآمد دولت"),
    "money",
    "budget",
    "source",
    meaning="By tax, without what others get of it, and then `factor_income`, `transfers` and the like",
)
def government_revenue(m: Model, base: Benchmark, ctx: Context) -> dict[str, Term] | None:
    if not base.government:
        return None
    lines = budget_of(ctx).revenue
    return {line: lines[line] for line in sorted(lines, key=lambda x: _LAST.index(x) if x in _LAST else -1)}


@block.result(
    words("Government spending", fa="مخارج دولت"),
    "money",
    "budget",
    "item",
    meaning="`consumption`, `transfers`, `subsidies`, `interest`, `investment` and the like",
)
def government_spending(m: Model, base: Benchmark, ctx: Context) -> dict[str, Term] | None:
    if not base.government:
        return None
    lines = budget_of(ctx).spending
    return {line: lines[line] for line in (*_SPENDING, *lines) if line in lines}


@block.result(
    words("Budget balance", fa="تراز بودجه"),
    "money",
    "budget",
    is_balance=True,
    meaning="Revenue less spending: government's net lending, which is negative for a deficit",
)
def budget_balance(m: Model, base: Benchmark, ctx: Context) -> Term | None:
    revenue, spending = (ctx.results[f"government_{side}"].values() for side in ("revenue", "spending"))
    return sum(revenue) - sum(spending) if base.government else None


@block.result(
    words("Primary balance", fa="تراز اولیه"),
    "money",
    "budget",
    is_balance=True,
    meaning="The balance before interest, paid or received",
)
def primary_balance(m: Model, base: Benchmark, ctx: Context) -> Term | None:
    if not base.government:
        return None
    received, paid = (ctx.results[f"government_{side}"].get(INTEREST, 0) for side in ("revenue", "spending"))
    return ctx.results["budget_balance"][None] + paid - received


@block.result(
    words("Financing of the deficit", fa="تأمین مالی کسری"),
    "money",
    "budget",
    "means",
    is_balance=True,
    meaning="`borrowing` and sales of `assets`, or in a SAM without instruments a call on `national_saving`",
)
def budget_financing(m: Model, base: Benchmark, ctx: Context) -> dict[str, Term] | None:
    return dict(budget_of(ctx).financing) if base.government else None


@block.result(
    words("Public debt", fa="بدهی دولت"),
    "money",
    "budget",
    meaning="Gross, at the end of the year: government's liabilities, or else the stock under `[debt]`",
)
def public_debt(m: Model, base: Benchmark, ctx: Context) -> Term | None:
    owed = [m.liabilities[n, h] for n, h in base.liabilities if h in governments(base)]
    owed += closing_debt(ctx).values()
    return sum(owed) if owed else None


@block.result(
    words("Government revenue over GDP", fa="نسبت درآمد دولت به تولید ناخالص داخلی"), "rate", "budget"
)
def revenue_to_gdp(m: Model, base: Benchmark, ctx: Context) -> Term | None:
    return share_of_gdp(ctx, "government_revenue")


@block.result(words("Budget balance over GDP", fa="نسبت تراز بودجه به تولید ناخالص داخلی"), "rate", "budget")
def balance_to_gdp(m: Model, base: Benchmark, ctx: Context) -> Term | None:
    return share_of_gdp(ctx, "budget_balance")


@block.result(words("Public debt over GDP", fa="نسبت بدهی دولت به تولید ناخالص داخلی"), "rate", "budget")
def debt_to_gdp(m: Model, base: Benchmark, ctx: Context) -> Term | None:
    return share_of_gdp(ctx, "public_debt")
