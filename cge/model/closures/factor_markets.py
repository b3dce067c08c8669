"""Whether a factor's price or its employment adjusts."""

from collections import defaultdict
from collections.abc import Callable, Iterator

from cge.common import Message, listing, words
from cge.model.algebra import Equation, Model, Term
from cge.model.blocks.factors import at_work
from cge.model.calibration.benchmark import Benchmark
from cge.model.context import Context, Variant
from cge.model.records.accounts import EMPLOYED_FACTOR, FACTOR
from cge.model.records.block import Block, Stage, Values
from cge.model.records.closures import Setting
from cge.model.records.nests import PERFECT, Elasticity
from cge.model.records.numbers import Fraction
from cge.model.records.parameters import Over, Parameter
from cge.model.records.usual import Usual

block = Block()

# Each choice is given the model, the base, the context, and the factors for which it holds.
FACTOR_MARKETS = block.add(
    Setting(
        "factors",
        words("Factor markets", fa="بازار عوامل تولید"),
        default="full_employment",
        hint=words(
            "For every factor. To fix only labour's wage, add a line below.",
            fa="برای همه عوامل. برای ثابت کردن فقط دستمزد نیروی کار، در پایین سطری بیفزایید.",
        ),
        over=EMPLOYED_FACTOR,
    )
)
UNEMPLOYMENT = block.add(
    Setting(
        "unemployment",
        words("Base unemployment rate", fa="نرخ بیکاری پایه"),
        default=0.1,
        hint=words(
            "Matters only with a fixed wage or a wage curve.",
            fa="فقط با دستمزد ثابت یا منحنی دستمزد اثر دارد.",
        ),
        allowed=Fraction | dict[str, Fraction],
        usual=Usual(0, 0.5, "rate"),
        over=EMPLOYED_FACTOR,
        needs=words("a fixed wage or a wage curve", fa="دستمزد ثابت یا منحنی دستمزد"),
    )
)
FIXED_WAGE = block.add(
    Parameter(
        "fixed_wage",
        words("Fixed wage", fa="دستمزد ثابت"),
        "index",
        [
            Over(
                words(
                    "a factor whose wage is fixed or on a wage curve",
                    fa="عاملی با دستمزد ثابت یا روی منحنی دستمزد",
                )
            )
        ],
        meaning="The level at which the wage is fixed, or of its curve",
    ),
    Elasticity(
        "wage_curve",
        words("Wages to unemployment", fa="دستمزد نسبت به بیکاری"),
        FACTOR,
        default=0.1,
        usual=Usual(0, 2),
        needs=words('a factor on a "wage_curve"', fa='عاملی روی "wage_curve"'),
    ),
)
WITH_UNEMPLOYMENT = ("unemployment", "fixed_wage")


@block.at(Stage.CLOSURES)
def close_factor_markets(m: Model, base: Benchmark, ctx: Context) -> None:
    markets = FACTOR_MARKETS.by_account(base, ctx.closure)
    slack = [f for f, word in markets.items() if "unemployment" in FACTOR_MARKETS.choices[word].uses]
    base_rates = UNEMPLOYMENT.by_account(base, ctx.closure)
    FIXED_WAGE.declare(ctx, dict.fromkeys(slack, 1.0))

    @m.Expression(slack)
    def unemployment_rate(m: Model, f: str) -> Term:
        r"""Where the wage does not clear the market, some of the supply $FS$ is unemployed.

        u_f = 1 - (1 - \bar u_f)\, FE_f / FS_f
        """
        return 1 - (1 - base_rates[f]) * at_work(m, base, f) / m.factor_supply[f]

    # Choices that differ only in the elasticities that they set share their equation.
    shared: dict[Callable[..., None], list[str]] = defaultdict(list)
    for choice, factors in FACTOR_MARKETS.in_force(base, ctx.closure):
        shared[choice.apply] += factors
    for apply, factors in shared.items():
        apply(m, base, ctx, factors)


@FACTOR_MARKETS.choice(
    "specific",
    words("Specific to each activity", fa="خاص هر فعالیت"),
    words(
        "The factor is fully employed, and cannot leave the activity that it is in.",
        fa="عامل به‌طور کامل به کار گرفته می‌شود و نمی‌تواند فعالیت خود را ترک کند.",
    ),
    sets={"factor_mobility": 0.0},
)
@FACTOR_MARKETS.choice(
    "mobile",
    words("Fully mobile", fa="تحرک کامل"),
    words(
        "The factor is fully employed, and earns one price everywhere.",
        fa="عامل به‌طور کامل به کار گرفته می‌شود و همه‌جا یک قیمت دارد.",
    ),
    sets={"factor_mobility": PERFECT},
)
@FACTOR_MARKETS.choice(
    "full_employment",
    words("Full employment", fa="اشتغال کامل"),
    words(
        "The factor's price moves until all of it is employed.",
        fa="قیمت عامل تغییر می‌کند تا همه آن به کار گرفته شود.",
    ),
)
def employ_all(m: Model, base: Benchmark, ctx: Context, factors: list[str]) -> None:
    @m.Constraint(factors)
    def full_employment(m: Model, f: str) -> Equation:
        r"""All that is supplied is employed. Hours $L_{fh}$ are 1, unless labour supply responds.

        FE_f = FS_f \sum_h \theta_{fh}\, L_{fh}
        """
        return m.employment[f] == m.factor_supply[f] * ctx.hours.get(f, 1)


@FACTOR_MARKETS.choice(
    "fixed_real_wage",
    words("Fixed real wage", fa="دستمزد حقیقی ثابت"),
    words(
        "The wage follows consumer prices, and employment adjusts.",
        fa="دستمزد همراه قیمت‌های مصرف‌کننده حرکت می‌کند و اشتغال تعدیل می‌شود.",
    ),
    uses=WITH_UNEMPLOYMENT,
)
def fix_real_wage(m: Model, base: Benchmark, ctx: Context, factors: list[str]) -> None:
    @m.Constraint(factors)
    def fixed_real_wage(m: Model, f: str) -> Equation:
        r"""The wage follows consumer prices.

        W_f = \text{fixed wage}_f \cdot CPI
        """
        return m.factor_price[f] == m.fixed_wage[f] * m.cpi


@FACTOR_MARKETS.choice(
    "fixed_nominal_wage",
    words("Fixed nominal wage", fa="دستمزد اسمی ثابت"),
    words(
        "The wage is fixed in money, and employment adjusts.", fa="دستمزد پولی ثابت است و اشتغال تعدیل می‌شود."
    ),
    uses=WITH_UNEMPLOYMENT,
)
def fix_nominal_wage(m: Model, base: Benchmark, ctx: Context, factors: list[str]) -> None:
    if not ctx.money:
        rule = words("Fixed nominal wage, against the numeraire", fa="دستمزد اسمی ثابت، نسبت به شمارنده")
        ctx.variants.append(Variant(FACTOR_MARKETS.name, rule, factors))

    @m.Constraint(factors)
    def fixed_nominal_wage(m: Model, f: str) -> Equation:
        r"""The wage is fixed against the numeraire.

        W_f = \text{fixed wage}_f \cdot \text{price level}
        """
        return m.factor_price[f] == m.fixed_wage[f] * m.price_level


@FACTOR_MARKETS.choice(
    "wage_curve",
    words("Wage curve", fa="منحنی دستمزد"),
    words("The real wage falls as unemployment rises.", fa="با افزایش بیکاری، دستمزد حقیقی کاهش می‌یابد."),
    uses=WITH_UNEMPLOYMENT,
)
def follow_wage_curve(m: Model, base: Benchmark, ctx: Context, factors: list[str]) -> None:
    base_rates = UNEMPLOYMENT.by_account(base, ctx.closure)

    @m.Constraint(factors)
    def wage_curve(m: Model, f: str) -> Equation:
        r"""The real wage falls as unemployment rises.

        W_f = \text{fixed wage}_f \cdot CPI\, (u_f / \bar u_f)^{-\sigma^{wage\ curve}_f}
        """
        pressure = (m.unemployment_rate[f] / base_rates[f]) ** -m.elasticity.wage_curve[f]
        return m.factor_price[f] == m.fixed_wage[f] * m.cpi * pressure


@block.caution
def no_scarce_factor(ctx: Context, values: Values) -> Iterator[Message]:
    markets = FACTOR_MARKETS.by_account(ctx.base, ctx.closure)
    pay = {f: sum(ctx.base.factors[f].uses.values()) for f in markets}
    fixed = [f for f, word in markets.items() if word in ("fixed_real_wage", "fixed_nominal_wage")]
    if sum(pay[f] for f in fixed) > 0.95 * sum(pay.values()):
        workers = [f for f in fixed if ctx.base.factors[f].kind == "labour"] or fixed
        yield Message(
            "caution.no_scarce_factor",
            "The price of nearly every factor is fixed ({names}), so no supply limits output, and a small "
            'shock can move GDP far. To fix one wage alone, write factors = {{ "{name}" = "{word}" }}.',
            names=listing(fixed),
            name=workers[0],
            word=markets[workers[0]],
        )


@block.caution
def negative_unemployment(ctx: Context, values: Values) -> Iterator[Message]:
    if names := values.outside("unemployment_rate", 0, 1):
        yield Message(
            "closure.over_employed",
            "Employment exceeds the supply of {names}: at this wage, unemployment is negative.",
            names=names,
        )
