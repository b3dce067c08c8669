"""Factors move between activities, and pay their owners."""

from pyomo.core import Expr_if

from cge.common import words
from cge.model import ces
from cge.model.algebra import Equation, Model, Term, share_out
from cge.model.blocks.institutions import INCOME
from cge.model.calibration.benchmark import Benchmark
from cge.model.context import Context
from cge.model.records.accounts import EMPLOYED_FACTOR, FACTOR
from cge.model.records.block import Block
from cge.model.records.nests import Nest
from cge.model.records.numbers import UpToInfinity
from cge.model.records.parameters import ADDED_TO_A_PRICE, Over, Parameter
from cge.model.records.results import Result
from cge.model.records.taxes import Flow, Tax
from cge.model.records.usual import ANY
from cge.model.variables import given, indexes

block = Block()

FACTOR_BILL = Flow(
    lambda base: base.taxes["factor_tax"], lambda m, base, use: m.factor_bill[use], is_in_gdp=True
)
block.add(
    Tax(
        "factor_tax",
        words("Factor tax", fa="مالیات بر عوامل تولید"),
        [
            Over(EMPLOYED_FACTOR.what),
            Over(
                words("an activity that employs it", fa="فعالیتی که آن را به کار می‌گیرد"),
                heading=words("In the activities", fa="در فعالیت‌های"),
            ),
        ],
        on=FACTOR_BILL,
        allowed=ADDED_TO_A_PRICE,
        meaning="A rate on what an activity pays the factor",
    ),
    Nest(
        "factor_mobility",
        words("Mobility of factors", fa="تحرک عوامل تولید"),
        FACTOR,
        default=2.0,
        allowed=UpToInfinity,
        usual=ANY,
        needs=words('a factor not "mobile" or "specific"', fa='عاملی که "mobile" یا "specific" نباشد'),
        inputs=lambda base, _, f: base.factors[f].uses,
        form="cet",
    ),
)
FACTOR_SUPPLY = block.add(
    Parameter(
        "factor_supply",
        words("Factor supply", fa="عرضه عامل تولید"),
        "index",
        [Over(EMPLOYED_FACTOR.what)],
        meaning="The amount on offer",
    )
)


@block.variables
def declare(m: Model, base: Benchmark, ctx: Context) -> None:
    m.employment, m.factor_price = indexes(base.employed), indexes(base.employed)
    m.factor_use, m.wage = indexes(base.factor_uses), indexes(base.factor_uses)


@block.equations
def define_factors(m: Model, base: Benchmark, ctx: Context) -> None:
    FACTOR_SUPPLY.declare(ctx, dict.fromkeys(base.employed, 1.0))
    # Each activity's part of the factor, relative to its base part. New capital moves it between years.
    m.installed = given(dict.fromkeys(base.factor_uses, 1.0))
    # What an activity cannot use even at a wage of zero.
    idle = {(f, a): ctx.slack("idle", f, wage) for (f, a), wage in m.wage.items()}

    @m.Expression(m.wage.index_set())
    def factor_bill(m: Model, f: str, a: str) -> Term:
        return base.factors[f].uses[a] * m.wage[f, a] * m.factor_use[f, a]

    @m.Constraint(m.wage.index_set())
    def supply_to_activity(m: Model, f: str, a: str) -> Equation:
        r"""A factor is spread over activities by a CET function.

        Written in powers of 1/(1 + elasticity), it also holds for a specific factor (0) and for one price
        everywhere (infinity). New capital moves the installed share $\kappa$ between years.

        (w_{fa} / W_f)^{1 - \phi_f} = \Big(\frac{F_{fa}}{\kappa_{fa}\, FE_f}\Big)^{\phi_f},
        \quad \phi_f = \frac{1}{1 + \sigma^{mobility}_f}
        """
        offered = m.factor_use[f, a] + idle[f, a]
        if len(base.factors[f].uses) == 1:
            return offered == m.employment[f]
        friction = 1 / (1 + m.elasticity.factor_mobility[f])
        share = offered / (m.employment[f] * m.installed[f, a])
        return (m.wage[f, a] / m.factor_price[f]) ** (1 - friction) == share**friction

    @m.Constraint(base.employed)
    def factor_market(m: Model, f: str) -> Equation:
        r"""A factor's price is its average earnings.

        W_f\, FE_f = \sum_a \theta_{fa}\, w_{fa}\, F_{fa}
        """
        uses = base.factors[f].uses
        earnings = sum(m.factor_bill[f, a] + uses[a] * m.wage[f, a] * idle[f, a] for a in uses)
        return m.factor_price[f] * m.employment[f] == earnings / sum(uses.values())

    for f, a in base.factor_uses:
        ctx.ledger.pay(a, f, m.factor_bill[f, a])
    for f, factor in base.factors.items():
        after_tax = m.income[f] * (1 - INCOME.rate(ctx, f))
        ctx.ledger.pay_each(f, share_out(after_tax, factor.owners, m.real))


def at_work(m: Model, base: Benchmark, f: str) -> Term:
    """Gives what activities use of a factor, which at a corner may be less than they are offered.

    It is 1 in the base year. The uses of a factor that can move are measured on its CET frontier.
    """
    uses, mobility = base.factors[f].uses, m.elasticity.factor_mobility[f]
    if len(uses) == 1:  # No equation then has its mobility, and a corner may bring in no new input.
        return Expr_if(m.barrier, m.factor_use[f, next(iter(uses))], m.employment[f])
    friction = Expr_if(mobility > 0, 1 / (1 + mobility), 0)
    used = {a: m.factor_use[f, a] / m.installed[f, a] ** friction for a in uses}
    return Expr_if(m.barrier, ces.mean(uses, used, 1 / (1 - friction)), m.employment[f])


block.add(
    Result(
        "factor_price",
        words("Factor price", fa="قیمت عامل تولید"),
        "price",
        "factors",
        "factor",
        meaning="Its mean over activities (the CET price)",
    )
)


@block.result(words("Employment", fa="اشتغال"), "quantity", "factors", "factor", meaning="In all activities")
def employment(m: Model, base: Benchmark, ctx: Context) -> dict[str, Term]:
    return {f: sum(base.factors[f].uses.values()) * at_work(m, base, f) for f in base.employed}


block.add(
    Result(
        "unemployment_rate",
        words("Unemployment rate", fa="نرخ بیکاری"),
        "rate",
        "factors",
        "factor",
        meaning="Where the wage is fixed or follows a wage curve",
    )
)


@block.result(
    words("Factor use", fa="به‌کارگیری عامل تولید"),
    "quantity",
    "factors",
    "factor, activity",
    is_detailed=True,
)
def factor_use(m: Model, base: Benchmark, ctx: Context) -> dict[tuple[str, str], Term]:
    return {(f, a): base.factors[f].uses[a] * m.factor_use[f, a] for f, a in base.factor_uses}


block.add(
    Result(
        "wage",
        words("Factor price in the activity", fa="قیمت عامل در فعالیت"),
        "price",
        "factors",
        "factor, activity",
        is_detailed=True,
        meaning="What the factor gets there, before factor tax",
    ),
    Result(
        "capital_stock",
        words("Capital stock", fa="موجودی سرمایه"),
        "quantity",
        "factors",
        "factor, activity",
        is_modelled=False,
        meaning="At the start of the year, in dynamic runs",
    ),
)
