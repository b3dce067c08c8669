"""The closure: which variables adjust, and which are given."""

from pyomo.core import Constraint, Var, value

from cge.common.errors import InputError
from cge.model.algebra import Equation, Model, Term
from cge.model.blocks.factors import at_work
from cge.model.calibration.benchmark import Benchmark
from cge.model.elasticities import factor_markets
from cge.model.names import by_account, resolve
from cge.model.settings import Closure
from cge.model.variables import add_amounts, add_parameter


def fix_numeraire(m: Model, base: Benchmark, closure: Closure) -> None:
    """`price_level` is the numeraire's value, and multiplies every other fixed nominal price."""
    prices = dict(m.price.items()) | dict(m.factor_price.items()) | {"cpi": m.cpi}
    if base.world:
        prices["exchange_rate"] = m.exchange_rate
    what = '"cpi", "exchange_rate" in an open economy, a factor, or a commodity sold at home'
    numeraire = prices[resolve(closure.numeraire, prices, "closure.numeraire", what)]
    add_parameter(m, "price_level", {None: 1.0})
    m.numeraire = Constraint(expr=numeraire == m.price_level)


def close_factor_markets(m: Model, base: Benchmark, closure: Closure) -> None:
    markets = factor_markets(base, closure)
    slack = [f for f, market in markets.items() if "wage" in market]
    where = "closure.unemployment"
    base_rates = by_account(
        closure.unemployment, 0.1, base.employed, where, "a factor that activities employ"
    )
    add_parameter(m, "fixed_wage", dict.fromkeys(slack, 1.0))

    @m.Expression(slack)
    def unemployment_rate(m: Model, f: str) -> Term:
        return 1 - (1 - base_rates[f]) * at_work(m, base, f) / m.factor_supply[f]

    @m.Constraint(base.employed)
    def factor_closure(m: Model, f: str) -> Equation:
        match markets[f]:
            case "fixed_real_wage":
                return m.factor_price[f] == m.fixed_wage[f] * m.cpi
            case "fixed_nominal_wage":
                return m.factor_price[f] == m.fixed_wage[f] * m.price_level
            case "wage_curve":
                pressure = (m.unemployment_rate[f] / base_rates[f]) ** -m.elasticity.wage_curve[f]
                return m.factor_price[f] == m.fixed_wage[f] * m.cpi * pressure
            case _:
                return m.employment[f] == m.factor_supply[f]


def close_goods_markets(m: Model, base: Benchmark, closure: Closure) -> None:
    """At an administered price, output meets demand and government pays the gap to cost."""
    where = "closure.administered_prices"
    goods = [
        resolve(c, base.supplied, where, "a commodity sold at home") for c in closure.administered_prices
    ]
    if goods and not base.government:
        raise InputError(f"{where}: the SAM has no government to pay the gap. Remove this setting.")
    add_amounts(m, "price_gap", dict.fromkeys(goods, 0.0), dict.fromkeys(goods, 1.0))
    add_parameter(m, "administered_price", dict.fromkeys(goods, 1.0))

    @m.Constraint(m.price_gap.index_set())
    def price_control(m: Model, c: str) -> Equation:
        return m.price[c] == m.administered_price[c] * m.price_level


def close_instrument_markets(m: Model, base: Benchmark, closure: Closure) -> list[str]:
    """Sets administered and tied rates, and returns the instruments whose rates clear their markets."""
    names = list(base.instruments)
    market = list(
        dict.fromkeys(
            resolve(n, names, "closure.market_rates", "an instrument") for n in closure.market_rates
        )
    )
    where, anchors = "closure.tied_rates", [*names, "policy_rate"]
    tied = {
        resolve(n, names, where, "an instrument"): resolve(
            to, anchors, where, 'an instrument or "policy_rate"'
        )
        for n, to in closure.tied_rates.items()
    }
    for n in tied:
        chain = [n]
        while chain[-1] in tied and len(chain) <= len(tied) + 1:
            chain.append(tied[chain[-1]])
        if n in market or n in chain[1:]:
            problem = "is also among `market_rates`" if n in market else "is tied, in the end, to itself"
            raise InputError(f'{where}: the rate of "{n}" {problem}. Give each rate one rule.')

    base_policy_rate = closure.policy_rate or 0.0
    if "policy_rate" in tied.values():
        add_parameter(m, "policy_rate", {None: base_policy_rate})
    add_parameter(m, "spread_change", dict.fromkeys(tied, 0.0))
    m.parameters["interest_rate"] = {n: m.rate_change[n] for n in names if n not in market and n not in tied}
    for change in m.parameters["interest_rate"].values():
        change.fix()

    @m.Constraint(list(tied))
    def tied_rate(m: Model, n: str) -> Equation:
        anchor = m.rate_change[tied[n]] if tied[n] in names else m.policy_rate - base_policy_rate
        return m.rate_change[n] == anchor + m.spread_change[n]

    return market


def close_saving(m: Model, base: Benchmark, closure: Closure) -> None:
    """Consumers save a share of disposable income. A base deficit is fixed in real terms instead, since as
    a share it would shrink when income falls."""
    savers = {h: base.institutions[h] for h in base.consumers if h in m.saving}
    if closure.government != "saving_share":
        savers = {h: saver for h, saver in savers.items() if saver.kind != "government"}
    rates = {
        h: s.saving / s.disposable_income for h, s in savers.items() if s.saving >= 0 < s.disposable_income
    }
    add_parameter(m, "saving_rate", rates)
    households = [h for h in base.households if h in savers]
    if closure.saving != "saving_driven" and not (households and base.investment_goods):
        raise InputError(
            f'closure.saving: "{closure.saving}" needs investment, and households that can save.'
        )
    if closure.saving == "investment_driven":
        fix_investment(m, base)

    @m.Constraint(list(savers))
    def saving_rule(m: Model, h: str) -> Equation:
        saving = m.saving_rate[h] * m.disposable_income[h] if h in rates else savers[h].saving * m.real
        if h in households and closure.saving == "investment_driven":
            saving += m.extra_saving_rate * m.disposable_income[h]
        if h in households and h in rates and closure.saving == "interest_elastic":
            saving *= return_on_saving(m, base, h) ** m.elasticity.saving[h]
        return m.saving[h] == saving


def fix_investment(m: Model, base: Benchmark) -> None:
    """Every household's saving rate moves by the same points, to pay for a given volume of investment."""
    m.extra_saving_rate = Var(initialize=0.0)
    add_parameter(m, "investment_volume", {None: 1.0})
    values = {k: good.value for k, good in base.investment_goods.items()}
    volume = sum(worth * m.investment[k] for k, worth in values.items()) / sum(values.values())
    m.fixed_investment = Constraint(expr=volume == m.investment_volume * m.trend)


def return_on_saving(m: Model, base: Benchmark, h: str) -> Term:
    """After tax and relative to the base year: the household's own, or else all domestic investors'."""
    own = h in m.saver_return and value(m.saver_return[h][1]) > 0
    returns = [m.saver_return[i] for i in ([h] if own else base.investors) if i != base.world]
    now, before = (sum(part) for part in zip(*returns, strict=True))
    if value(before) <= 0:
        raise InputError(
            'closure.saving: "interest_elastic" needs a positive return on saving. '
            "Give instruments or investment goods a `rate` in the accounts table."
        )
    return now / before


def close_government(m: Model, base: Benchmark, closure: Closure) -> None:
    """Apart from the default, real consumption is given. A swap then keeps saving fixed, if that is asked."""
    if closure.government == "saving_share":
        return
    governments = base.of_kind("government")
    if not governments or not all(g in m.saving for g in governments):
        raise InputError(
            f'closure.government: "{closure.government}" needs a government with a capital account to save '
            'in. Use "saving_share".'
        )
    add_parameter(m, "government_consumption", {g: 1.0 for g in governments if g in m.consumption})

    @m.Constraint(m.government_consumption.index_set())
    def fixed_consumption(m: Model, g: str) -> Equation:
        return m.consumption[g] == m.government_consumption[g] * m.trend

    if closure.government == "fixed_saving":
        size = base.payments.size[base.government]
        add_parameter(
            m, "government_saving", {None: sum(base.institutions[g].saving for g in governments)}, size
        )
        m.fixed_saving = Constraint(
            expr=sum(m.saving[g] for g in governments) == m.government_saving * m.real
        )
        m.scaling_factor[m.fixed_saving] = 1 / size


def close_external_account(m: Model, base: Benchmark, closure: Closure) -> str | None:
    """One of three is given: foreign saving, the world's funds, or the exchange rate. Returns which."""
    world, lender = base.world, base.investors.get(base.world)
    holds_assets = bool(lender and lender.chooses)
    if closure.exchange_rate != "floating":
        if world not in m.saving or (lender and not holds_assets):
            raise InputError(
                f'closure.exchange_rate: "{closure.exchange_rate}" needs foreign saving to adjust, but in '
                'this SAM the world has no savings account, or holds no assets in it. Use "floating".'
            )
        add_parameter(m, "exchange_rate_peg", {None: 1.0})
        m.peg = Constraint(expr=m.exchange_rate == m.exchange_rate_peg * m.price_level)
        return None
    if closure.external == "capital_flows" and not lender:
        raise InputError(
            'closure.external: "capital_flows" needs a capital account whose `owner` is the world, and this '
            'SAM has none. Use "foreign_saving".'
        )
    if closure.external == "foreign_saving" and lender and not holds_assets:
        raise InputError(
            f'closure.external: "foreign_saving" is singular here, because "{lender.account}" holds no '
            'assets in which money sent abroad could come back. Use "capital_flows", or give the '
            "world's claims in the stocks table."
        )
    if world not in m.saving:
        return None
    if lender and not holds_assets:
        return "capital_flows"  # its funds are zero, which already sets its saving
    size = base.payments.size[world]
    if closure.external == "capital_flows":
        add_parameter(m, "world_funds", {None: value(m.funds[world])}, size)
        m.external_balance = Constraint(expr=m.funds[world] == m.world_funds * m.foreign)
    else:
        add_parameter(m, "foreign_saving", {None: value(m.saving[world])}, size)
        m.external_balance = Constraint(expr=m.saving[world] == m.foreign_saving * m.foreign)
    m.scaling_factor[m.external_balance] = 1 / size
    return closure.external or "foreign_saving"
