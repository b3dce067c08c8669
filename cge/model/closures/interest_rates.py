"""How each instrument's market clears: its rate is administered, tied to another, or set by the market."""

from collections.abc import Iterator

from cge.common import InputError, Message, listing, words
from cge.model.algebra import Equation, Model
from cge.model.blocks.finance import steady_debt
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.payments import total
from cge.model.context import Context
from cge.model.names import resolve
from cge.model.records.accounts import INSTRUMENT
from cge.model.records.block import Block, Values
from cge.model.records.closures import Setting
from cge.model.records.nests import Elasticity
from cge.model.records.numbers import Rate
from cge.model.records.parameters import ADDED_TO_A_PRICE, Over, Parameter
from cge.model.records.usual import A_YEARLY_RATE, Usual

block = Block()


def _whole_rate(ctx: Context, instruments: list[str], level: float | None) -> Message | None:
    unknown = [n for n in instruments if ctx.base.instruments[n].rate is None]
    if not (level and unknown):
        return None
    return Message(
        "shock.whole_rate",
        "counts the whole rate of {names} as a rise. Give a `rate` in the accounts table.",
        names=listing(unknown),
    )


def _whole_policy_rate(ctx: Context, items: list[None], level: float | None) -> Message | None:
    if not level or ctx.closure.policy_rate is not None:
        return None
    return Message(
        "shock.whole_policy_rate",
        "counts the whole policy rate as a rise. Give its base level as `policy_rate` under [closure].",
    )


block.add(
    Setting(
        "market_rates",
        words("Rates set by the market", fa="نرخ‌های سود بازاری"),
        default=[],
        hint=words("All other interest rates are administered.", fa="بقیه نرخ‌های سود دستوری است."),
        allowed=list[str],
        over=INSTRUMENT,
    ),
    Setting(
        "tied_rates",
        words("Rates tied to another", fa="نرخ‌های وابسته به نرخ دیگر"),
        default={},
        allowed=dict[str, str],
        over=INSTRUMENT,
        words=lambda ctx: ["policy_rate", *ctx.base.instruments],
    ),
    Setting(
        "policy_rate",
        words("Base policy rate", fa="نرخ سیاستی پایه"),
        default=None,
        hint=words("Matters only if a rate is tied to it.", fa="فقط اگر نرخی به آن وابسته باشد اثر دارد."),
        allowed=Rate | None,
        is_offered=INSTRUMENT.of,
        needs=words("a rate tied to it", fa="نرخی وابسته به آن"),
        is_idle=lambda ctx, is_dynamic: "policy_rate" not in ctx.parameters,
    ),
    Elasticity(
        "borrowing",
        words("Borrowing to its cost", fa="استقراض نسبت به هزینه آن"),
        INSTRUMENT,
        default=2.0,
        needs=words("an instrument in `market_rates`", fa="ابزاری در `market_rates`"),
    ),
    Parameter(
        "interest_rate",
        words("Interest rate", fa="نرخ سود"),
        "rate",
        [Over(words("an instrument whose rate is administered", fa="ابزاری با نرخ سود دستوری"))],
        allowed=ADDED_TO_A_PRICE,
        usual=A_YEARLY_RATE,
        warns=_whole_rate,
        meaning="The rate before tax",
    ),
)
POLICY_RATE = block.add(
    Parameter(
        "policy_rate",
        words("Policy rate", fa="نرخ سیاستی"),
        "rate",
        needs=words(
            'a rate tied to "policy_rate" in `tied_rates`', fa='نرخی وابسته به "policy_rate" در `tied_rates`'
        ),
        allowed=ADDED_TO_A_PRICE,
        usual=A_YEARLY_RATE,
        warns=_whole_policy_rate,
        meaning="The rate that tied rates follow",
    )
)
SPREAD_CHANGE = block.add(
    Parameter(
        "spread_change",
        words("Change in the spread", fa="تغییر حاشیه نرخ سود"),
        "rate",
        [Over(words("an instrument in closure.tied_rates", fa="ابزاری در closure.tied_rates"))],
        usual=Usual(-0.2, 0.2, "rate"),
        meaning="Added to a tied rate",
    )
)


@block.equations
def set_rates(m: Model, base: Benchmark, ctx: Context) -> None:
    names = list(base.instruments)
    market = (resolve(n, names, "closure.market_rates", INSTRUMENT.what) for n in ctx.closure.market_rates)
    ctx.market_rates = list(dict.fromkeys(market))
    tied = _tied_rates(ctx)
    base_policy_rate = ctx.closure.policy_rate or 0.0
    if "policy_rate" in tied.values():
        POLICY_RATE.declare(ctx, base_policy_rate)
    SPREAD_CHANGE.declare(ctx, dict.fromkeys(tied, 0.0))
    apart = (*ctx.market_rates, *ctx.competitive_rates, *tied)
    administered = {n: m.rate_change[n] for n in names if n not in apart}
    ctx.parameters["interest_rate"], ctx.offsets["interest_rate"] = administered, m.base_rate
    for change in administered.values():
        change.fix()

    @m.Constraint(list(tied))
    def tied_rate(m: Model, n: str) -> Equation:
        r"""A tied rate moves by as many points as the rate $m$ that it follows.

        r_n - \bar r_n = r_m - \bar r_m + \text{spread change}_n
        """
        anchor = m.rate_change[tied[n]] if tied[n] in names else m.policy_rate - base_policy_rate
        return m.rate_change[n] == anchor + m.spread_change[n]


def _tied_rates(ctx: Context) -> dict[str, str]:
    """Gives the rate that each tied rate follows, and refuses one that has two rules or none."""
    where, names = "closure.tied_rates", list(ctx.base.instruments)
    anchor = Message("closure.an_anchor", 'an instrument or "policy_rate"')
    tied = {
        resolve(n, names, where, INSTRUMENT.what): resolve(to, [*names, "policy_rate"], where, anchor)
        for n, to in ctx.closure.tied_rates.items()
    }
    for n in tied:
        chain = [n]
        while chain[-1] in tied and len(chain) <= len(tied) + 1:
            chain.append(tied[chain[-1]])
        if n in ctx.market_rates:
            fault = Message(
                "closure.two_rules",
                'the rate of "{name}" is also among `market_rates`. Give each rate one rule.',
                name=n,
            )
            raise InputError(fault.at(where))
        if n in ctx.competitive_rates:
            fault = Message(
                "closure.also_competitive",
                'the rate of "{name}" is also among `competitive_deposits`. Give each rate one rule.',
                name=n,
            )
            raise InputError(fault.at(where))
        if n in chain[1:]:
            fault = Message(
                "closure.circle",
                'the rate of "{name}" is tied, in the end, to itself. Give each rate one rule.',
                name=n,
            )
            raise InputError(fault.at(where))
    return tied


@block.equations
def clear_instrument_markets(m: Model, base: Benchmark, ctx: Context) -> None:
    issuing = {
        n: {
            h: p.closing
            for h, p in instrument.issuers.items()
            if p.closing > 0 and (n, h) not in ctx.ruled_debts
        }
        for n, instrument in base.instruments.items()
    }

    @m.Constraint([i for i in base.liabilities if i not in ctx.ruled_debts])
    def borrowing(m: Model, n: str, h: str) -> Equation:
        r"""At an administered rate, issuers take what holders choose. At a market rate, they choose too.

        Their debt then follows consumer prices or, under [money], $u_n$. A negative liability is not chosen.

        L_{nh} = \theta_{nh} \sum_i A_{ni} \quad \text{or} \quad L_{nh} = \bar L_{nh}\, CPI
        \Big(\frac{1 + r_n}{1 + \bar r_n} \frac{1 + \bar\pi}{1 + \pi}\Big)^{-\sigma^{borrowing}_n}
        """
        issuers = base.instruments[n].issuers
        if h not in issuing[n]:
            return m.liabilities[n, h] == steady_debt(ctx, n, h)
        if n in ctx.market_rates:
            cost = (
                (1 + m.interest_rate[n])
                / (1 + m.base_rate[n])
                * (1 + ctx.base_inflation)
                / (1 + ctx.inflation)
            )
            scale = ctx.indexation[n] * m.trend if ctx.money else m.real
            return m.liabilities[n, h] == issuers[h].closing * scale * cost ** -m.elasticity.borrowing[n]
        to_place = m.instrument_stock[n] - sum(m.liabilities[n, i] for i in issuers if i not in issuing[n])
        return m.liabilities[n, h] == issuing[n][h] / sum(issuing[n].values()) * to_place

    @m.Constraint(ctx.market_rates)
    def instrument_market(m: Model, n: str) -> Equation:
        r"""A market rate makes holders and issuers agree.

        \sum_h A_{nh} = \sum_h L_{nh}
        """
        return m.instrument_stock[n] == sum(m.liabilities[n, h] for h in base.instruments[n].issuers)


def _lender_of(base: Benchmark, n: str) -> str | None:
    """Names the enterprise that holds most of a local instrument, if it lends what it borrows."""
    paper = base.instruments[n]
    held = {h: position.closing for h, position in paper.holders.items() if position.closing > 0}
    lender = max(held, key=lambda h: held[h], default="")
    if paper.foreign or base.payments.kind.get(lender) != "enterprise" or held[lender] < total(held) / 2:
        return None
    investor = base.investors[lender]
    owed = sum(
        other.issuers[lender].closing for other in base.instruments.values() if lender in other.issuers
    )
    return (
        lender
        if 0.5 * owed < total(investor.assets) < 2 * owed and total(investor.investment) < owed / 5
        else None
    )


@block.caution
def lending_without_borrowers(ctx: Context, values: Values) -> Iterator[Message]:
    """Rationing presumes that borrowers want more than they get, which a rise in their rate may end."""
    base, risen = ctx.base, []
    for n in base.instruments:
        if n in ctx.market_rates or n in ctx.competitive_rates or not (lender := _lender_of(base, n)):
            continue
        if (n, lender) in ctx.ruled_holdings or (ctx.money and n in ctx.money.priced):
            continue
        change = values.given(ctx.m.rate_change[n])
        if change is None:  # It is tied to another, or freed by a target.
            change = values.by_key["interest_rate", n, ""] - (values.given(ctx.m.base_rate[n]) or 0.0)
        assets = base.investors[lender].assets
        share = values.by_key["holdings", n, lender] / sum(
            values.by_key["holdings", i, lender] for i in assets
        )
        if change > 1e-9 and share > assets[n] / total(assets):
            risen.append(n)
    if risen:
        yield Message(
            "closure.rationing",
            "Lending in {names} rises because its administered rate rose. That presumes that borrowers want "
            "more "
            "than they get, even at the new rate. If they do not, put it in `market_rates`.",
            names=listing(risen),
        )
