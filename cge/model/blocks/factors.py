"""Factors move between activities, and pay their owners."""

from pyomo.core import Expr_if

from cge.model import ces
from cge.model.algebra import Equation, Model, Term, share_out
from cge.model.calibration.benchmark import Benchmark
from cge.model.corners import slack
from cge.model.variables import add_parameter, given


def define_factors(m: Model, base: Benchmark) -> None:
    """Each factor is spread over activities by a CET function.

    Supply is written in powers of 1/(1 + elasticity), and the price as average earnings. That is the same
    CET, in a form that also holds for a specific factor (0) and for one price everywhere (infinity).
    """
    add_parameter(m, "factor_supply", dict.fromkeys(base.employed, 1.0))
    # Each activity's part of the factor, relative to its base part. New capital moves it between years.
    m.installed = given(dict.fromkeys(base.factor_uses, 1.0))
    # What an activity cannot use even at a wage of zero.
    idle = {(f, a): slack(m, "idle", f, wage) for (f, a), wage in m.wage.items()}

    @m.Expression(m.wage.index_set())
    def factor_bill(m: Model, f: str, a: str) -> Term:
        return base.factors[f].uses[a] * m.wage[f, a] * m.factor_use[f, a]

    @m.Constraint(m.wage.index_set())
    def supply_to_activity(m: Model, f: str, a: str) -> Equation:
        offered = m.factor_use[f, a] + idle[f, a]
        if len(base.factors[f].uses) == 1:
            return offered == m.employment[f]
        friction = 1 / (1 + m.elasticity.factor_mobility[f])
        share = offered / (m.employment[f] * m.installed[f, a])
        return (m.wage[f, a] / m.factor_price[f]) ** (1 - friction) == share**friction

    @m.Constraint(base.employed)
    def factor_market(m: Model, f: str) -> Equation:
        uses = base.factors[f].uses
        earnings = sum(m.factor_bill[f, a] + uses[a] * m.wage[f, a] * idle[f, a] for a in uses)
        return m.factor_price[f] * m.employment[f] == earnings / sum(uses.values())

    for f, a in base.factor_uses:
        m.ledger.pay(a, f, m.factor_bill[f, a])
    for f, factor in base.factors.items():
        after_tax = m.income[f] * (1 - m.direct_tax[f]) if f in m.direct_tax else m.income[f]
        m.ledger.pay_each(f, share_out(after_tax, factor.owners, m.real))


def at_work(m: Model, base: Benchmark, f: str) -> Term:
    """What activities use of a factor, which at a corner may be less than they are offered.

    It is 1 in the base year. The uses of a factor that can move are measured on its CET frontier.
    """
    uses, mobility = base.factors[f].uses, m.elasticity.factor_mobility[f]
    if len(uses) == 1:  # No equation then has its mobility, and a corner may bring in no new input.
        return Expr_if(m.barrier, m.factor_use[f, next(iter(uses))], m.employment[f])
    friction = Expr_if(mobility > 0, 1 / (1 + mobility), 0)
    used = {a: m.factor_use[f, a] / m.installed[f, a] ** friction for a in uses}
    return Expr_if(m.barrier, ces.mean(uses, used, 1 / (1 - friction)), m.employment[f])
