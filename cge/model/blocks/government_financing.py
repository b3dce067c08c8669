"""Under [money], government may borrow whatever its budget lacks, from the market or from a named holder."""

from collections.abc import Callable, Iterator
from weakref import WeakKeyDictionary

from pyomo.core import Param, value
from pyomo.core.expr import DivisionExpression, PowExpression, ProductExpression, SumExpression

from cge.common import Message, words
from cge.model.algebra import Equation, Model, Term
from cge.model.blocks.finance import steady_debt
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.payments import total
from cge.model.context import Context
from cge.model.money.roles import Held, Roles
from cge.model.records.block import Block, Values
from cge.model.records.parameters import Over, Parameter
from cge.model.variables import add_amounts

block = Block()

LEAST_SALES_PER_COST = 1.5
_ARITHMETIC: dict[type, Callable[[tuple[float, ...]], float]] = {
    SumExpression: sum,
    ProductExpression: lambda parts: parts[0] * parts[1],
    DivisionExpression: lambda parts: parts[0] / parts[1],
    PowExpression: lambda parts: parts[0] ** parts[1],
}

PUBLIC_INVESTMENT = block.add(
    Parameter(
        "public_investment",
        words("Public investment", fa="سرمایه‌گذاری دولتی"),
        "index",
        [Over(words("an investment good that government buys", fa="کالای سرمایه‌ای که دولت می‌خرد"))],
        needs=words("a government that invests", fa="دولتی که سرمایه‌گذاری کند"),
        on_demand=True,
        meaning="Its volume",
    )
)


def _steady_debts(roles: Roles) -> list[Held]:
    """Lists government's other debts where it is not the only issuer, and others' in a placed instrument."""
    base, government = roles.base, roles.borrower
    apart = (*roles.financing, *roles.priced)
    own = [
        (n, h)
        for n, h in base.liabilities
        if h == government and n not in apart and roles.share_issued(n, h) < 1
    ]
    return own + [(n, h) for n, h in base.liabilities if n in roles.placed_with and h != government]


@block.variables
def declare(m: Model, base: Benchmark, ctx: Context) -> None:
    if not (roles := ctx.money) or not (government := roles.borrower):
        return
    PUBLIC_INVESTMENT.declare(ctx, dict.fromkeys(base.investors[government].investment, 1.0))
    ctx.fixed_investment[government] = dict(m.public_investment.items())
    ctx.ruled_debts |= {*_steady_debts(roles), *((n, government) for n in roles.financing)}
    add_amounts(m, "extra_borrowing", {None: 0.0}, {None: base.payments.size[government]})


@block.equations
def finance_government(m: Model, base: Benchmark, ctx: Context) -> None:
    if not (roles := ctx.money) or not (government := roles.borrower):
        return

    @m.Constraint(list(roles.financing))
    def government_borrowing(m: Model, n: str) -> Equation:
        r"""Government borrows $B$ more than in the base year, in given shares, where $B$ balances its budget.

        L_{ng} = \bar L_{ng}\, v_n + \text{share}_n\, B
        """
        paper = base.instruments[n]
        prices = m.exchange_rate if paper.foreign else m.expected_prices
        usual = (
            ctx.valuation[n] * m.opening_liabilities[n, government]
            + paper.issuers[government].flow * prices * m.trend
        )
        return (
            m.liabilities[n, government]
            == usual + roles.financing[n] / total(roles.financing) * m.extra_borrowing
        )

    @m.Constraint(_steady_debts(roles))
    def steady_liability(m: Model, n: str, h: str) -> Equation:
        r"""Its other debts keep their base flows in real terms, as do others' debts in a placed instrument.

        L_{nh} = v_n\, L^0_{nh} + u_n\, (\bar L_{nh} - \bar L^0_{nh})
        """
        return m.liabilities[n, h] == steady_debt(ctx, n, h)

    @m.Constraint(roles.held_by("placed"))
    def placement(m: Model, n: str, h: str) -> Equation:
        r"""At an administered rate, the holder in `placed_with` takes all that others do not want.

        A_{nh} = \sum_i L_{ni} - \sum_{i \ne h} A_{ni}
        """
        return m.instrument_stock[n] == sum(m.liabilities[n, i] for i in base.instruments[n].issuers)


@block.result(
    words("Borrowing requirement", fa="نیاز استقراضی دولت"),
    "money",
    "money",
    is_balance=True,
    meaning="Government's net borrowing in all instruments",
)
def borrowing_requirement(m: Model, base: Benchmark, ctx: Context) -> Term | None:
    borrowed = [m.net_borrowing[n, h] for n, h in base.liabilities if h == base.government]
    return sum(borrowed) if ctx.money and borrowed else None


@block.caution
def debt_follows_savers(ctx: Context, values: Values) -> Iterator[Message]:
    base, roles = ctx.base, ctx.money
    if roles and not roles.financing and ctx.closure.government == "real_consumption" and base.government:
        yield Message(
            "money.debt_follows_savers",
            "Without `government_financing`, public debt is whatever holders want, and a deficit comes out "
            "of government's own investment and assets.",
        )


_LAST_JUDGED = WeakKeyDictionary[Model, dict[str, tuple[tuple[float, ...], bool]]]()


def _evaluate(term: Term, seen: dict[int, tuple[Term, float]]) -> float:
    """Pyomo's own `value` works out a shared part at each use, which takes seconds for nested portfolios."""
    if id(term) not in seen:
        if not (hasattr(term, "is_expression_type") and term.is_expression_type()):
            return float(value(term))
        parts = tuple([_evaluate(part, seen) for part in term.args])
        seen[id(term)] = term, _applied(term, parts)
    return seen[id(term)][1]


def _applied(term: Term, parts: tuple[float, ...]) -> float:
    """Gives a node's value from those of its operands. The commonest kinds need no new node for that."""
    if operation := _ARITHMETIC.get(type(term)):
        return float(operation(parts))
    return (
        parts[0] if term.is_named_expression_type() else float(value(term.create_node_with_local_data(parts)))
    )


def _is_thin(ctx: Context, values: Values, n: str) -> bool:
    """Judges the market for an instrument, once for all scenarios that share a model and its elasticities."""
    items = [p for p in ctx.m.elasticity.component_data_objects(Param) if not isinstance(p, int | float)]
    levels = tuple(item.value if (drawn := values.given(item)) is None else drawn for item in items)
    known = _LAST_JUDGED.setdefault(ctx.m, {})
    if n not in known or known[n][0] != levels:
        known[n] = levels, _sales_per_cost(ctx, n, items, levels) < LEAST_SALES_PER_COST
    return known[n][1]


def _sales_per_cost(ctx: Context, n: str, elasticities: list[Term], levels: tuple[float, ...]) -> float:
    """Gives what a higher rate adds to the demand for public debt, over what it adds to the interest bill.

    It is worked out at the base year, with the elasticities at these levels, and with all else held still.
    """
    m, step = ctx.m, 1e-4
    settings = [(item, item.value) for item in (*elasticities, m.rate_change[n])]
    wanted = sum(held for (name, _), held in ctx.chosen_holdings.items() if name == n)
    try:
        for item, level in zip(elasticities, levels, strict=True):
            item.set_value(level)
        before = _evaluate(wanted, {})
        m.rate_change[n].set_value(m.rate_change[n].value + step)
        sold = _evaluate(wanted, {}) - before
    finally:
        for item, usual in settings:
            item.set_value(usual)
    # Interest paid to the central bank comes back.
    own = (*ctx.interest_goes_to, ctx.base.government)
    cost = step * sum(held.mean for h, held in ctx.base.instruments[n].holders.items() if h not in own)
    return float(sold / cost) if cost > 0 else 0.0


@block.caution
def thin_market(ctx: Context, values: Values) -> Iterator[Message]:
    """All debt pays the new rate at once. If that costs more than it sells, results have the wrong sign."""
    for n in ctx.money.financing if ctx.money else ():
        if n in ctx.market_rates and _is_thin(ctx, values, n):
            yield Message(
                "money.thin_market",
                'A higher rate on "{name}" costs government about as much in interest as it sells in new '
                "debt, or more. Its rate and public debt may then move too far, or the wrong way. Raise the "
                "`financial` elasticity, nest it with close substitutes under [nests.portfolio], or use "
                "`placed_with`.",
                name=n,
            )
