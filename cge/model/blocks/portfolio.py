"""Each investor divides its funds between physical investment and assets, by their returns."""

from cge.common import words
from cge.model.algebra import Equation, Model, Term, share_out
from cge.model.blocks.finance import steady_holding
from cge.model.blocks.interest import marginal_holding_tax
from cge.model.blocks.nests import arrange, own_trees
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.payments import Amounts, by_sign, total
from cge.model.context import Context
from cge.model.names import PROPERTY
from cge.model.records.accounts import INVESTOR
from cge.model.records.block import Block, Stage
from cge.model.records.nests import Nest
from cge.model.variables import add_amounts, add_stocks

block = Block()

# Stands for property among an investor's assets. No account has an empty name.
OWNED = ""


def _physical(base: Benchmark, h: str) -> Amounts:
    return by_sign(base.investors[h].investment)[0]


def _financial(base: Benchmark, h: str) -> Amounts:
    return by_sign(base.investors[h].assets)[0]


def _groups(base: Benchmark, h: str) -> Amounts:
    groups = {"physical": _physical(base, h), "financial": _financial(base, h)}
    return {group: total(items) for group, items in groups.items() if items}


def _chosen_items(base: Benchmark, ctx: Context) -> tuple[dict[str, Amounts], dict[str, Amounts]]:
    """Gives the base values of the investment goods, and of the assets, among which each investor chooses."""
    owned = {h: {OWNED: stock} for h, stock in ctx.property_stock.items()}
    physical = {h: {} if h in ctx.fixed_investment else _physical(base, h) for h in base.investors}
    financial = {
        h: {n: value for n, value in _financial(base, h).items() if (n, h) not in ctx.ruled_holdings}
        | owned.get(h, {})
        for h in base.investors
    }
    return physical, financial


block.add(
    Nest(
        "portfolio",
        words("Physical against financial assets", fa="میان دارایی‌های فیزیکی و مالی"),
        INVESTOR,
        default=0.0,
        inputs=lambda base, _, h: _groups(base, h),
        form="portfolio",
    ),
    Nest(
        "physical",
        words("Among investment goods", fa="میان کالاهای سرمایه‌ای"),
        INVESTOR,
        default=1.0,
        inputs=lambda base, _, h: _physical(base, h),
        form="portfolio",
    ),
    Nest(
        "financial",
        words("Among financial assets", fa="میان دارایی‌های مالی"),
        INVESTOR,
        default=4.0,
        inputs=lambda base, _, h: _financial(base, h),
        form="portfolio",
    ),
)


@block.equations
def define_returns(m: Model, base: Benchmark, ctx: Context) -> None:
    @m.Expression(base.holdings)
    def asset_return(m: Model, n: str, h: str) -> Term:
        r"""An asset's gross return after tax is relative to the base year.

        Its yield $y_n$ is its rate $r_n$, unless it is priced. Under [money], a foreign or priced asset is
        expected to gain inflation $\pi$, and any depreciation or further gain.

        g_{nh} = \frac{1 + y_n + \text{gain}_n - \tau_{nh}}{1 + \bar r_n + \overline{\text{gain}}_n}
        """
        gain, base_gain = (ctx.gains[n], ctx.base_inflation) if n in ctx.gains else (0, 0)
        return (1 + ctx.yields[n] + gain - marginal_holding_tax(ctx, (n, h))) / (
            1 + m.base_rate[n] + base_gain
        )

    @m.Expression(list(base.investment_goods))
    def investment_return(m: Model, k: str) -> Term:
        r"""So is that of an investment good, whose base return is $\rho_k$.

        g_k = \frac{1 + \rho_k\, W_K / PK_k + \pi}{1 + \rho_k + \bar\pi}
        """
        rate = m.base_rate[k]
        # A new building is worth the price of property, whatever it cost (Tobin's q).
        worth = m.property_price / m.investment_price[k] if k == ctx.builds_property else 1
        return (worth + rate * m.capital_price / m.investment_price[k] + ctx.inflation) / (
            1 + rate + ctx.base_inflation
        )


@block.equations
def define_choices(m: Model, base: Benchmark, ctx: Context) -> None:
    """Investors choose first between the two groups, and then within each, or by the study's own nests."""
    physical, financial = _chosen_items(base, ctx)
    free = {h: total(physical[h]) + total(financial[h]) for h in base.investors}
    add_stocks(m, "free_funds", free, base.size)
    # A study's nests know property by its name, unless an instrument has taken that.
    named = {OWNED: OWNED if PROPERTY in base.instruments else PROPERTY}
    items = {h: physical[h] | {named.get(n, n): x for n, x in financial[h].items()} for h in base.investors}
    trees = own_trees(ctx, "portfolio", items.__getitem__)
    chosen: dict[str, dict[str, Term]] = {}
    for h in base.investors:
        tree = trees.get(h) or arrange(ctx, "portfolio", h, items[h])
        returns = {k: m.investment_return[k] for k in physical[h]}
        returns |= {
            named.get(n, n): m.asset_return[n, h] if n else m.property_return[h] for n in financial[h]
        }
        chosen[h] = tree.allocate(m.free_funds[h], returns)
        if financial[h]:
            assets = next((nest for nest in tree.walk() if nest.name == "financial"), tree)
            ctx.financial_return[h] = assets.mean_return(returns)
    ctx.chosen_holdings = {(n, h): chosen[h][n] for n, h in base.holdings if n in financial[h]}

    @m.Expression([(k, h) for h, investor in base.investors.items() for k in investor.investment])
    def investment_spending(m: Model, k: str, h: str) -> Term:
        if k in physical[h]:
            return chosen[h][k]
        volume = ctx.fixed_investment.get(h, {}).get(k, 1) * m.trend
        return base.investors[h].investment[k] * volume * m.investment_price[k]

    @m.Constraint(list(base.investment_goods))
    def demand_for_investment(m: Model, k: str) -> Equation:
        r"""Investors spend on each investment good the share $s$ of their free funds that they choose.

        PK_k\, \bar I_k\, I_k = \sum_h s_{kh}\, FF_h, \quad
        s_{kh} = \theta_{kh}\, (G^{physical}_h / G_h)^{\sigma^{portfolio}_h}
        (g_k / G^{physical}_h)^{\sigma^{physical}_h}
        """
        spending = sum(m.investment_spending[k, h] for h in base.investors if (k, h) in m.investment_spending)
        if k in ctx.extra_investment:
            spending += ctx.extra_investment[k] * m.investment_price[k]
        return m.investment[k] * m.investment_price[k] == spending / base.investment_goods[k].value

    @m.Constraint([i for i in base.holdings if i not in ctx.ruled_holdings])
    def demand_for_asset(m: Model, n: str, h: str) -> Equation:
        r"""They choose their closing assets likewise. A negative one stays fixed in real terms.

        A_{nh} = FF_h\, \theta_{nh}\, (G^{financial}_h / G_h)^{\sigma^{portfolio}_h}
        (g_{nh} / G^{financial}_h)^{\sigma^{financial}_h}
        """
        return m.holdings[n, h] == (chosen[h][n] if n in financial[h] else steady_holding(ctx, n, h))

    @m.Constraint(list(ctx.property_stock))
    def demand_for_property(m: Model, h: str) -> Equation:
        r"""Existing property is one more of those assets.

        A_{property,h} = FF_h\, \theta_{property,h}\, (G^{financial}_h / G_h)^{\sigma^{portfolio}_h}
        (g_{property,h} / G^{financial}_h)^{\sigma^{financial}_h}
        """
        return m.property_holdings[h] == chosen[h][named[OWNED]]

    for (k, h), spending in m.investment_spending.items():
        if k != base.investors[h].account:
            ctx.ledger.pay(base.investors[h].account, k, spending)


@block.equations
def define_saver_returns(m: Model, base: Benchmark, ctx: Context) -> None:
    """Finds what each base portfolio earns after tax, and what it earned in the base year."""
    physical, financial = _chosen_items(base, ctx)
    for h in base.investors:
        now: Term = 0
        before: Term = 0
        for k, value in physical[h].items():
            rate = m.base_rate[k]
            now += value * rate * m.capital_price / m.investment_price[k]
            before += value * rate
        for n, value in financial[h].items():
            if n != OWNED:
                # A rise in expected inflation is a loss on what does not gain with it.
                gain = ctx.gains[n] - ctx.inflation if n in ctx.gains else ctx.base_inflation - ctx.inflation
                now += value * (ctx.yields[n] + gain - marginal_holding_tax(ctx, (n, h)))
                before += value * m.base_rate[n]
        ctx.saver_return[h] = (now, before)


@block.equations
def define_capital_transfers(m: Model, base: Benchmark, ctx: Context) -> None:
    """Capital transfers are fixed in real terms, but an account with nothing to choose passes on all."""
    conduits = {h: i for h, i in base.investors.items() if not i.chooses and h != base.world}
    passed = {h: total(investor.capital_transfers) for h, investor in conduits.items()}
    add_amounts(m, "passed_on", passed, {h: base.payments.size[i.account] for h, i in conduits.items()})
    for h, investor in base.investors.items():
        if h in conduits:
            paid = share_out(m.passed_on[h], investor.capital_transfers, m.real)
        else:
            paid = {account: value * m.real for account, value in investor.capital_transfers.items()}
        ctx.capital_transfers_paid[h] = sum(paid.values())
        ctx.ledger.pay_each(investor.account, paid)


@block.at(Stage.BUDGETS)
def define_funds(m: Model, base: Benchmark, ctx: Context) -> None:
    physical, financial = _chosen_items(base, ctx)

    @m.Expression(list(base.investors))
    def funds(m: Model, h: str) -> Term:
        r"""Funds are saving, net capital transfers and new borrowing, with the assets already held.

        \Phi_h = S_h + \text{net capital transfers}_h + \sum_n (L_{nh} - v_n L^0_{nh} + v_n A^0_{nh})
        """
        investor = base.investors[h]
        wealth = sum(ctx.valuation[n] * m.opening_holdings[n, h] for n in investor.assets)
        if h in ctx.property_stock:
            wealth += m.property_price * m.opening_property[h]
        return ctx.ledger.receipts(investor.account) - ctx.capital_transfers_paid[h] + wealth

    @m.Constraint(list(base.investors))
    def investor_budget(m: Model, h: str) -> Equation:
        r"""An investor is free to place what its fixed purchases and holdings leave of its funds.

        With nothing to choose, its budget sets something else: for a central bank, the price level.

        FF_h = \Phi_h - \text{what is not chosen}_h
        """
        investor = base.investors[h]
        fixed = ctx.committed[investor.account]
        fixed += sum(m.investment_spending[k, h] for k in investor.investment if k not in physical[h])
        fixed += sum(m.holdings[n, h] for n in investor.assets if n not in financial[h])
        return m.free_funds[h] == m.funds[h] - fixed

    for h in base.investors:
        if not (physical[h] or financial[h]):
            m.free_funds[h].fix(0.0)
