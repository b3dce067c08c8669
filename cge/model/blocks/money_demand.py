"""Under [money], cash follows income, and contracts such as pensions are not chosen year by year."""

from cge.common import words
from cge.model.algebra import Equation, Model, Term
from cge.model.blocks.finance import steady_holding
from cge.model.calibration.benchmark import Benchmark
from cge.model.context import Context
from cge.model.records.accounts import INVESTOR
from cge.model.records.block import Block
from cge.model.records.nests import Elasticity

block = Block()

block.add(
    Elasticity(
        "money",
        words("Money demand to its return", fa="تقاضای پول نسبت به بازده آن"),
        INVESTOR,
        default=2.0,
        needs=words(
            "an instrument in `transactions` under [money]", fa="ابزاری در `transactions` زیر [money]"
        ),
    )
)


@block.equations
def define_money_demand(m: Model, base: Benchmark, ctx: Context) -> None:
    if not ctx.money:
        return

    @m.Constraint(ctx.money.held_by("transactions"))
    def transactions_balance(m: Model, n: str, h: str) -> Equation:
        r"""Money held for spending follows income, and falls as the holder's other assets pay more.

        A_{nh} = \bar A_{nh}\, \frac{Y_h}{\bar Y_h}
        \Big(\frac{g_{nh}}{G^{financial}_h}\Big)^{\sigma^{money}_h}
        """
        income = base.institutions[h].income
        scale = m.income[h] / income if income > 0 else m.real
        relative_return = m.asset_return[n, h] / ctx.financial_return.get(h, 1)
        return (
            m.holdings[n, h] == base.investors[h].assets[n] * scale * relative_return ** m.elasticity.money[h]
        )

    @m.Constraint(ctx.money.held_by("steady"))
    def steady_asset(m: Model, n: str, h: str) -> Equation:
        r"""A contractual or negative holding keeps its real base flow, as do a borrowing government's.

        A_{nh} = v_n\, A^0_{nh} + u_n\, (\bar A_{nh} - \bar A^0_{nh})
        """
        return m.holdings[n, h] == steady_holding(ctx, n, h)


@block.result(
    words("Broad money", fa="نقدینگی"),
    "money",
    "money",
    meaning="Cash and deposits in local currency, held at home by others than banks and government",
)
def broad_money(m: Model, base: Benchmark, ctx: Context) -> Term | None:
    if not ctx.money:
        return None
    apart = (ctx.money.central_bank, *ctx.money.banks, base.world, *base.of_kind("government"))
    return sum(m.holdings[n, h] for n, h in base.holdings if n in ctx.money.deposits and h not in apart)
