"""Switches on [money]: debts are nominal, some assets have a price, and people expect inflation."""

from collections.abc import Iterator
from typing import Any

from cge.common import words
from cge.model.algebra import Equation, Model, Term
from cge.model.blocks.property import owners_of_property
from cge.model.calibration.benchmark import Benchmark
from cge.model.context import Context, Year
from cge.model.money.resolving import resolve_roles
from cge.model.money.roles import Roles
from cge.model.money.settings import Money
from cge.model.names import PROPERTY, match
from cge.model.records.block import Block
from cge.model.records.closures import Section
from cge.model.records.parameters import ADDED_TO_A_PRICE, Over, Parameter
from cge.model.records.results import Result
from cge.model.records.usual import A_YEARLY_RATE
from cge.model.variables import given, indexes

block = Block()


def _closure_defaults(money: Money) -> dict[str, str]:
    """Where government borrows what it lacks, revenue must reach the deficit and not be spent."""
    return (
        {"government": "real_consumption", "government_transfers": "real"}
        if money.government_financing
        else {}
    )


MONEY = block.add(
    Section(
        "money",
        Money,
        is_laid_over=True,
        closure_defaults=_closure_defaults,
        replaces=dict.fromkeys(("numeraire", "exchange_rate", "crawl"), "anchor"),
        as_applied=lambda ctx, money: (
            {"anchor_growth": money.expected_inflation}
            if money.anchor_growth is None and money.anchor != "money"
            else {}
        ),
        yearly=("anchor_growth", "adaptation"),
    )
)
NEEDS_MONEY = words("a [money] section", fa="بخش [money]")

EXPECTED_INFLATION = block.add(
    Parameter(
        "expected_inflation",
        words("Expected inflation", fa="تورم انتظاری"),
        "rate",
        needs=NEEDS_MONEY,
        allowed=ADDED_TO_A_PRICE,
        usual=A_YEARLY_RATE,
        meaning="What holders and borrowers expect for the year",
    )
)
EXPECTED_DEPRECIATION = block.add(
    Parameter(
        "expected_depreciation",
        words("Expected depreciation", fa="کاهش انتظاری ارزش پول"),
        "rate",
        needs=words("a [money] section, and a world", fa="بخش [money] و دنیای خارج"),
        allowed=ADDED_TO_A_PRICE,
        usual=A_YEARLY_RATE,
        meaning="The expected rise in the exchange rate, beyond inflation",
    )
)
EXPECTED_GAIN = block.add(
    Parameter(
        "expected_gain",
        words("Expected gain", fa="عایدی انتظاری"),
        "rate",
        [
            Over(
                words(
                    "a priced instrument or property, under [money]", fa="ابزاری قیمت‌دار یا املاک، با [money]"
                )
            )
        ],
        allowed=ADDED_TO_A_PRICE,
        usual=A_YEARLY_RATE,
        meaning="The expected rise in its price, beyond inflation",
    )
)


def roles_of(base: Benchmark, assumptions: Any) -> Roles | None:
    """Gives the roles that a scenario's [money] section assigns, if it has one."""
    if assumptions.money is None:
        return None
    market = [match(n, base.instruments) or n for n in assumptions.closure.market_rates]
    return resolve_roles(base, assumptions.money, market, owners_of_property(base, assumptions))


@block.variables
def declare(m: Model, base: Benchmark, ctx: Context) -> None:
    ctx.money = roles = roles_of(base, ctx.design.assumptions)
    if roles is None:
        return
    _declare_expectations(m, base, ctx, roles)
    m.asset_price = indexes(roles.priced)
    for n, paper in base.instruments.items():
        if paper.foreign:
            ctx.gains[n] = ctx.inflation + m.expected_depreciation
        elif n in roles.priced:
            ctx.valuation[n], ctx.yields[n] = m.asset_price[n], m.interest_rate[n] * m.cpi / m.asset_price[n]
        else:
            ctx.valuation[n] = 1
    ctx.gains |= {n: ctx.inflation + gain for n, gain in m.expected_gain.items()}
    ctx.ruled_holdings = {held for held, rule in roles.rules.items() if rule != "chosen"}
    ctx.ruled_debts |= {(n, h) for n, h in base.liabilities if n in roles.priced}


def _declare_expectations(m: Model, base: Benchmark, ctx: Context, roles: Roles) -> None:
    settings = roles.settings
    EXPECTED_INFLATION.declare(ctx, settings.expected_inflation)
    if base.world:
        EXPECTED_DEPRECIATION.declare(ctx, 0.0)
    EXPECTED_GAIN.declare(ctx, dict.fromkeys([*roles.priced, *[PROPERTY] * bool(roles.property_stock)], 0.0))
    # These are 1 in the base year. Later years inherit them: see `next_year`.
    m.learnt, m.last_prices, m.expected_prices = given(1.0), given(1.0), given(1.0)
    ctx.base_inflation, ctx.inflation = settings.expected_inflation, (1 + m.expected_inflation) * m.learnt - 1
    ctx.inherited.append(lambda year: _next_year(ctx, roles, year))


def _next_year(ctx: Context, roles: Roles, year: Year) -> Iterator[tuple[Term, float]]:
    """Expectations move part of the way to this year's inflation. Prices fixed in money then follow them."""
    m, prices = ctx.m, year.result("cpi")
    shocked, learnt = 1 + year.given(m.expected_inflation), year.given(m.learnt)
    expected = shocked * learnt + roles.settings.adaptation * (
        1 + year.result("inflation") - shocked * learnt
    )
    yield m.learnt, expected / shocked
    yield m.last_prices, prices * (1 + ctx.base_inflation)
    yield m.expected_prices, prices * expected
    if roles.settings.anchor == "money":
        yield m.price_level, prices * expected


@block.equations
def clear_asset_markets(m: Model, base: Benchmark, ctx: Context) -> None:
    if not ctx.money:
        return
    priced = ctx.money.priced

    @m.Constraint([(n, h) for n, h in base.liabilities if n in priced])
    def supply_of_priced_asset(m: Model, n: str, h: str) -> Equation:
        r"""Under [money], an instrument such as shares is in given supply, and has a market price.

        L_{nh} = \bar L_{nh}\, q_n
        """
        return m.liabilities[n, h] == base.instruments[n].issuers[h].closing * m.asset_price[n] * m.trend

    @m.Constraint(priced)
    def asset_market(m: Model, n: str) -> Equation:
        r"""That price clears the market. A dearer share yields less, as $y_n = r_n\, CPI / q_n$.

        \sum_h A_{nh} = \sum_h L_{nh}
        """
        return m.instrument_stock[n] == sum(m.liabilities[n, h] for h in base.instruments[n].issuers)


@block.result(
    words("Inflation", fa="تورم"),
    "rate",
    "money",
    meaning="Of consumer prices, from the year before. In the base year it is `expected_inflation`",
)
def inflation(m: Model, base: Benchmark, ctx: Context) -> Term | None:
    return m.cpi * (1 + ctx.base_inflation) / m.last_prices - 1 if ctx.money else None


block.add(
    Result(
        "asset_price",
        words("Asset price", fa="قیمت دارایی"),
        "price",
        "money",
        "instrument",
        meaning="Of a priced instrument",
    )
)


@block.result(
    words("Own investment", fa="سرمایه‌گذاری نهاد"),
    "quantity",
    "money",
    "institution",
    meaning="Its spending on each investment good over that good's price, summed",
)
def own_investment(m: Model, base: Benchmark, ctx: Context) -> dict[str, Term]:
    return {
        h: sum(m.investment_spending[k, h] / m.investment_price[k] for k in investor.investment)
        for h, investor in base.investors.items()
        if ctx.money and investor.investment
    }
