"""Which of three is given: foreign saving, the world's funds, or the exchange rate."""

from collections.abc import Iterator

from pyomo.core import log, value

from cge.common import InputError, Message, words
from cge.model.algebra import Equation, Model, Term, average
from cge.model.calibration.benchmark import Benchmark
from cge.model.context import Context, Variant
from cge.model.records.block import Block, Stage, Values
from cge.model.records.closures import Setting
from cge.model.records.nests import Accounts, Elasticity
from cge.model.records.numbers import Rate
from cge.model.records.parameters import Parameter

block = Block()


def _is_open(base: Benchmark) -> bool:
    return bool(base.world)


def _peg_stands_still(ctx: Context, is_dynamic: bool) -> str | None:
    should_crawl = "crawl" in EXCHANGE_RATE.chosen(ctx.closure).uses
    return "fixed" if should_crawl and not (is_dynamic and ctx.closure.crawl) else None


def _state(ctx: Context, rule: Message) -> None:
    ctx.variants.append(Variant(EXTERNAL.name, rule))


# Each choice of these two is given the model, the base and the context.
EXTERNAL = block.add(
    Setting(
        "external",
        words("External balance", fa="تراز خارجی"),
        default=None,  # it depends on the SAM
        hint=words(
            "With fixed foreign saving, money that flees abroad comes back as the world's lending.",
            fa="با پس‌انداز خارجی ثابت، سرمایه‌ای که خارج می‌شود به صورت وام خارجی بازمی‌گردد.",
        ),
        is_offered=_is_open,
        needs=words("a floating exchange rate", fa="نرخ ارز شناور"),
        is_idle=lambda ctx, is_dynamic: not ctx.external and ctx.closure.external == "capital_flows",
    )
)
EXCHANGE_RATE = block.add(
    Setting(
        "exchange_rate",
        words("Exchange rate", fa="نرخ ارز"),
        default="floating",
        hint=words("A fixed rate is fixed against the numeraire.", fa="نرخ ثابت، نسبت به شمارنده ثابت است."),
        is_offered=_is_open,
        needs=words(
            "`crawl` and [dynamics] to move the peg", fa="`crawl` و [dynamics] برای حرکت نرخ تثبیت‌شده"
        ),
        acts_as=_peg_stands_still,
    ),
    Setting(
        "crawl",
        words("Yearly crawl", fa="خزش سالانه"),
        default=0.0,
        allowed=Rate,
        is_offered=_is_open,
        needs=words(
            'exchange_rate = "crawling_peg", and [dynamics]', fa='exchange_rate = "crawling_peg" و [dynamics]'
        ),
        is_idle=lambda ctx, is_dynamic: not is_dynamic,
    ),
)
block.add(
    Elasticity(
        "capital_mobility",
        words("Foreign funds to their return", fa="وجوه خارجی نسبت به بازده آن"),
        Accounts(words("the world", fa="دنیای خارج"), lambda base: base.of_kind("world")),
        default=0.0,
        is_optional=True,
        needs=words(
            "a floating exchange rate, a world that saves, and a value above 0 in the study",
            fa="نرخ ارز شناور، دنیای خارجی که پس‌انداز کند، و مقداری مثبت در مطالعه",
        ),
    )
)
FOREIGN_SAVING = block.add(
    Parameter(
        "foreign_saving",
        words("Foreign saving", fa="پس‌انداز خارجی"),
        "quantity",
        needs=words(
            'a world that saves, a floating exchange rate and external = "foreign_saving"',
            fa='دنیای خارجی که پس‌انداز کند، نرخ ارز شناور و external = "foreign_saving"',
        ),
        meaning="The current account deficit, in foreign currency",
    )
)
WORLD_FUNDS = block.add(
    Parameter(
        "world_funds",
        words("The world's funds", fa="وجوه دنیای خارج"),
        "quantity",
        needs=words(
            'a floating exchange rate and external = "capital_flows"',
            fa='نرخ ارز شناور و external = "capital_flows"',
        ),
        meaning="What the world holds in the country, in foreign currency",
    )
)
EXCHANGE_RATE_PEG = block.add(
    Parameter(
        "exchange_rate_peg",
        words("Pegged exchange rate", fa="نرخ ارز تثبیت‌شده"),
        "index",
        needs=words(
            'exchange_rate = "fixed" or "crawling_peg"', fa='exchange_rate = "fixed" یا "crawling_peg"'
        ),
        meaning="A rise is a devaluation",
    )
)


def _lends_nothing(base: Benchmark) -> bool:
    """Says whether the world has a capital account, but holds no assets in it."""
    return base.world in base.investors and not base.investors[base.world].chooses


def usual_external(ctx: Context) -> str:
    """Gives the external closure that applies where the study names none."""
    flows_freely = _lends_nothing(ctx.base) or (ctx.money and ctx.base.world in ctx.base.investors)
    return "capital_flows" if flows_freely else "foreign_saving"


def _follows_return(ctx: Context) -> bool:
    return bool(ctx.base.investment_goods) and any(ctx.elasticities["capital_mobility"].values())


def _return_on_capital(m: Model, base: Benchmark) -> Term:
    invested = {k: good.value for k, good in base.investment_goods.items()}
    return m.capital_price / average(invested, m.investment_price)


@block.caution
def unpaid_foreign_saving(ctx: Context, values: Values) -> Iterator[Message]:
    if ctx.external == "foreign_saving" and _follows_return(ctx) and ctx.base.world not in ctx.base.investors:
        yield Message(
            "mobility.unpaid",
            "The world holds no assets in this SAM, so no income is paid on the saving that comes or goes. "
            "Read factor prices, and not welfare.",
        )


@block.at(Stage.CLOSURES)
def close_external_account(m: Model, base: Benchmark, ctx: Context) -> None:
    EXCHANGE_RATE.chosen(ctx.closure).apply(m, base, ctx)


@EXCHANGE_RATE.choice(
    "floating",
    words("Floating", fa="شناور"),
    words("The exchange rate balances payments with the world.", fa="نرخ ارز تراز پرداخت‌ها را برقرار می‌کند."),
)
def float_currency(m: Model, base: Benchmark, ctx: Context) -> None:
    word = ctx.closure.external or usual_external(ctx)
    EXTERNAL.choices[word].apply(m, base, ctx)
    ctx.external = word if base.world in m.saving else None
    if not ctx.external:
        _state(ctx, words("Balanced, with no foreign saving", fa="متوازن، بدون پس‌انداز خارجی"))


@EXCHANGE_RATE.choice(
    "fixed",
    words("Fixed", fa="ثابت"),
    words(
        "The exchange rate is given, and foreign saving adjusts.",
        fa="نرخ ارز ثابت است و پس‌انداز خارجی تعدیل می‌شود.",
    ),
    uses=("exchange_rate_peg",),
)
def peg_currency(m: Model, base: Benchmark, ctx: Context) -> None:
    if base.world not in m.saving or _lends_nothing(base):
        fault = Message(
            "closure.cannot_peg",
            '"{word}" needs foreign saving to adjust, but in this SAM the world has no savings account, or '
            'holds no assets in it. Use "floating".',
            word=ctx.closure.exchange_rate,
        )
        raise InputError(fault.at("closure.exchange_rate").offering(["floating"]))
    EXCHANGE_RATE_PEG.declare(ctx, 1.0)
    _state(ctx, words("Foreign saving adjusts", fa="پس‌انداز خارجی تعدیل می‌شود"))

    @m.Constraint()
    def peg(m: Model) -> Equation:
        r"""The exchange rate is fixed against the numeraire.

        FX = \text{peg} \cdot \text{price level}
        """
        return m.exchange_rate == m.exchange_rate_peg * m.price_level


@EXCHANGE_RATE.choice(
    "crawling_peg",
    words("Crawling peg", fa="میخکوب خزنده"),
    words(
        "The exchange rate is given and rises by `crawl` each year, and foreign saving adjusts.",
        fa="نرخ ارز دستوری است و هر سال به اندازه `crawl` بالا می‌رود، و پس‌انداز خارجی تعدیل می‌شود.",
    ),
    uses=("exchange_rate_peg", "crawl"),
)
def let_peg_crawl(m: Model, base: Benchmark, ctx: Context) -> None:
    peg_currency(m, base, ctx)
    ctx.drifts.append((m.exchange_rate_peg, ctx.closure.crawl))


@EXTERNAL.choice(
    "foreign_saving",
    words("Fixed foreign saving", fa="پس‌انداز خارجی ثابت"),
    words(
        "The current account is fixed in foreign currency, so money that flees abroad comes back as lending.",
        fa="حساب جاری به ارز خارجی ثابت است؛ پس پولی که خارج می‌شود به صورت وام بازمی‌گردد.",
    ),
    uses=("foreign_saving",),
)
def fix_foreign_saving(m: Model, base: Benchmark, ctx: Context) -> None:
    if _lends_nothing(base):
        fault = Message(
            "closure.nothing_comes_back",
            '"foreign_saving" is singular here, because "{account}" holds no assets in which money sent '
            'abroad could come back. Use "capital_flows", or give the world\'s claims in the stocks table.',
            account=base.investors[base.world].account,
        )
        raise InputError(fault.at("closure.external").offering(["capital_flows"]))
    if base.world not in m.saving:
        return
    size = base.payments.size[base.world]
    FOREIGN_SAVING.declare(ctx, value(m.saving[base.world]), size)
    if _follows_return(ctx):
        _state(
            ctx,
            words("Foreign saving follows the return on capital", fa="پس‌انداز خارجی تابع بازده سرمایه است"),
        )

    @m.Constraint()
    def fixed_foreign_saving(m: Model) -> Equation:
        r"""The world's saving is fixed in foreign currency, or rises with the return on capital after tax.

        S_{world} = \big(\text{foreign saving} + \sigma^{capital\ mobility}\, \bar I\, \ln(W_K / PK)\big)\, FX
        """
        if not _follows_return(ctx):
            return m.saving[base.world] == m.foreign_saving * m.foreign
        invested = sum(good.value for good in base.investment_goods.values())
        drawn = m.elasticity.capital_mobility[base.world] * invested * log(_return_on_capital(m, base))
        return m.saving[base.world] == (m.foreign_saving + drawn) * m.foreign

    m.scaling_factor[m.fixed_foreign_saving] = 1 / size


@EXTERNAL.choice(
    "capital_flows",
    words("Free capital flows", fa="جریان آزاد سرمایه"),
    words(
        "The world's funds here are fixed in foreign currency, so a flight abroad moves the exchange rate.",
        fa="دارایی دنیای خارج در کشور به ارز خارجی ثابت است؛ پس خروج سرمایه نرخ ارز را تغییر می‌دهد.",
    ),
    uses=("world_funds",),
)
def fix_world_funds(m: Model, base: Benchmark, ctx: Context) -> None:
    if base.world not in base.investors:
        fault = Message(
            "closure.no_foreign_lender",
            '"capital_flows" needs a capital account whose `owner` is the world, and this SAM has none. '
            'Use "foreign_saving".',
        )
        raise InputError(fault.at("closure.external").offering(["foreign_saving"]))
    if base.world not in m.saving or _lends_nothing(base):
        return  # its funds are zero, which already sets its saving
    size = base.payments.size[base.world]
    funds = m.free_funds[base.world] if ctx.money else m.funds[base.world]
    WORLD_FUNDS.declare(ctx, value(funds), size)
    if _follows_return(ctx) or (ctx.money and any(ctx.elasticities["capital_mobility"].values())):
        _state(
            ctx, words("Free capital flows, which follow their return", fa="جریان آزاد سرمایه، تابع بازده آن")
        )

    @m.Constraint()
    def fixed_world_funds(m: Model) -> Equation:
        r"""The world's funds are fixed in foreign currency, and its saving adjusts.

        Under [money] this holds for the funds that it chooses, which may follow their return in its currency.
        Otherwise $W_K / PK$, the return on capital after tax, takes the place of the bracket.

        \Phi_{world} = \text{world funds} \cdot FX
        \Big(G_{world}\, \frac{1 + \bar\pi}{1 + \pi + \text{depreciation}}\Big)^{\sigma^{capital\ mobility}}
        """
        if not ctx.money and _follows_return(ctx):
            mobility = m.elasticity.capital_mobility[base.world]
            return funds == m.world_funds * m.foreign * _return_on_capital(m, base) ** mobility
        if not ctx.money:
            return funds == m.world_funds * m.foreign
        in_its_currency = (1 + ctx.base_inflation) / (1 + ctx.inflation + m.expected_depreciation)
        attraction = (ctx.financial_return[base.world] * in_its_currency) ** m.elasticity.capital_mobility[
            base.world
        ]
        return funds == m.world_funds * m.foreign * attraction

    m.scaling_factor[m.fixed_world_funds] = 1 / size
