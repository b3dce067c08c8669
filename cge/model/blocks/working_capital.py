"""Under [money], scarce credit has a price, which raises the costs of firms that borrow to produce."""

from pyomo.core import Expr_if

from cge.common import InputError, Message, words
from cge.model.algebra import Equation, Model, Term, share_out
from cge.model.blocks.production import COST
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.payments import total
from cge.model.context import Context
from cge.model.records.block import Block
from cge.model.variables import indexes

block = Block()


def _scarcity(m: Model, n: str, owed: Term, base_owed: float) -> Term:
    """Gives the rise in the real rate at which borrowers would want just what they get."""
    elasticity = m.elasticity.borrowing[n]
    inverse = Expr_if(elasticity > 0, 1 / Expr_if(elasticity > 0, elasticity, 1), 0)
    return (1 + m.base_rate[n]) * ((owed / (m.real * base_owed)) ** -inverse - 1)


@block.variables
def declare(m: Model, base: Benchmark, ctx: Context) -> None:
    if ctx.money and ctx.money.loan:
        m.credit_markup = ctx.cost_markup = indexes()


@block.equations
def define_working_capital(m: Model, base: Benchmark, ctx: Context) -> None:
    if not (roles := ctx.money) or not (loan := roles.loan) or not roles.settings.working_capital:
        return
    if not ctx.elasticities["borrowing"][loan]:
        fault = Message(
            "money.no_borrowing_elasticity",
            'scarce credit has no price if the `borrowing` elasticity of "{name}" is 0. Raise it.',
            name=loan,
        )
        raise InputError(fault.at("money.working_capital"))
    share, debts = roles.settings.working_capital.share, roles.loan_debts

    @m.Constraint()
    def cost_of_credit(m: Model) -> Equation:
        r"""A share of every activity's cost is borrowed, so the scarcity of firms' loans $D$ marks it up.

        \mu = 1 + \text{share} \cdot (1 + \bar r) \big((D / (CPI\, \bar D))^{-1 / \sigma^{borrowing}} - 1\big)
        """
        return m.credit_markup == 1 + share * _scarcity(
            m, loan, sum(m.liabilities[loan, h] for h in debts), total(debts)
        )

    # The surcharge stays with the firms, since it is they who pay the interest.
    account = ctx.ledger.new_account("credit surcharge")
    surcharges = {a: COST.value(m, base, a) * (1 - 1 / m.credit_markup) for a in base.activities}
    for a, surcharge in surcharges.items():
        ctx.ledger.pay(a, account, surcharge)
    ctx.other_value_added.append(surplus := sum(surcharges.values()))
    for h, part in share_out(surplus, debts, m.real).items():
        ctx.other_income[h]["credit_markup"] = part
        ctx.ledger.pay(h, account, -part)


@block.result(
    words("Scarcity of credit", fa="کمیابی اعتبار"),
    "rate",
    "money",
    "instrument, borrower",
    meaning="The rise in the real rate at which the borrower would want just what it gets: a shadow price, "
    "under rationing",
)
def scarcity(m: Model, base: Benchmark, ctx: Context) -> dict[tuple[str, str], Term]:
    if not (roles := ctx.money):
        return {}
    apart = (roles.central_bank, *roles.banks, *base.of_kind("government"))
    return {
        (n, h): _scarcity(m, n, m.liabilities[n, h], position.closing)
        for n in dict.fromkeys(filter(None, [*roles.credit, roles.loan]))
        for h, position in base.instruments[n].issuers.items()
        if position.closing > 0 and h in base.institutions and h not in apart
    }
