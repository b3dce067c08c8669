"""Households offer more work as the real wage after tax rises, and welfare then counts their leisure."""

from pyomo.core import value

from cge.common import words
from cge.model.algebra import Equation, Model, Term
from cge.model.blocks.institutions import INCOME
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.payments import total
from cge.model.closures.factor_markets import FACTOR_MARKETS
from cge.model.context import Context
from cge.model.records.accounts import HOUSEHOLD
from cge.model.records.block import Block
from cge.model.records.nests import Elasticity
from cge.model.records.usual import Usual
from cge.model.variables import add_amounts

block = Block()

block.add(
    Elasticity(
        "labour_supply",
        words("Labour supply to the real wage after tax", fa="عرضه کار نسبت به دستمزد حقیقی پس از مالیات"),
        HOUSEHOLD,
        default=0.0,
        usual=Usual(0, 2),
        is_optional=True,
        needs=words(
            "a value above 0 in the study, and labour that is fully employed",
            fa="مقداری بزرگ‌تر از صفر در مطالعه، و نیروی کار با اشتغال کامل",
        ),
    )
)


def _shares(base: Benchmark, f: str) -> dict[str, float]:
    owners = base.factors[f].owners
    return {owner: paid / total(owners) for owner, paid in owners.items()}


def _responsive(base: Benchmark, ctx: Context) -> list[tuple[str, str]]:
    """Lists each kind of labour whose market clears, with each household that chooses its hours."""
    if not (households := [h for h in base.households if ctx.elasticities["labour_supply"][h]]):
        return []
    markets = FACTOR_MARKETS.by_account(base, ctx.closure)
    cleared = [f for f, word in markets.items() if "unemployment" not in FACTOR_MARKETS.choices[word].uses]
    labour = [f for f in cleared if base.factors[f].kind == "labour"]
    return [(f, h) for f in labour for h in households if base.factors[f].owners.get(h, 0) > 0]


def _pay(m: Model, ctx: Context, f: str) -> Term:
    """Gives what the base year's hours would now earn, after any tax on the factor's own income."""
    return total(ctx.base.factors[f].uses) * m.factor_price[f] * (1 - INCOME.rate(ctx, f))


@block.equations
def define_labour_supply(m: Model, base: Benchmark, ctx: Context) -> None:
    if not (pairs := _responsive(base, ctx)):
        return

    @m.Expression(pairs)
    def pay_for_work(m: Model, f: str, h: str) -> Term:
        return _shares(base, f)[h] * _pay(m, ctx, f) * (1 - m.marginal_tax_rate[h])

    @m.Expression(pairs)
    def reward(m: Model, f: str, h: str) -> Term:
        return m.pay_for_work[f, h] / value(m.pay_for_work[f, h]) / m.consumption_price[h]

    @m.Expression(pairs)
    def hours(m: Model, f: str, h: str) -> Term:
        r"""Hours rise with the real wage $\omega$ after the marginal tax, and do not depend on other income.

        L_{fh} = \omega_{fh}^{\,\sigma^{labour\ supply}_h}, \quad
        \omega_{fh} = \frac{W_f}{PU_h}\, \frac{1 - t^{marginal}_h}{1 - \bar t^{marginal}_h}
        """
        return m.reward[f, h] ** m.elasticity.labour_supply[h]

    for f in dict.fromkeys(f for f, _ in pairs):
        shares = _shares(base, f)
        own = {owner: m.hours[f, owner] if (f, owner) in m.hours else 1 for owner in shares}
        ctx.hours[f] = mean = sum(share * own[owner] for owner, share in shares.items())
        # The factor's income is paid in base shares, so those who work more than the mean get the difference.
        pay = _pay(m, ctx, f) * m.factor_supply[f]
        ctx.ledger.pay_each(f, {owner: share * (own[owner] - mean) * pay for owner, share in shares.items()})

    workers = dict.fromkeys((h for _, h in pairs), 1.0)
    ctx.wellbeing = dict(add_amounts(m, "wellbeing", workers, workers).items())

    @m.Constraint(list(workers))
    def leisure_counts(m: Model, h: str) -> Equation:
        r"""Welfare is consumption less the cost of work, which at the margin is what the pay would buy.

        Here $E_{fh}$ is the part of base earnings, after the marginal tax, that the household consumes.

        \tilde U_h = U_h - \sum_f \frac{E_{fh}\, FS_f}{\sum_c \beta_{ch}}\,
        \frac{\sigma_h}{1 + \sigma_h}\, (\omega_{fh}\, L_{fh} - 1)
        """
        household, elasticity = base.institutions[h], m.elasticity.labour_supply[h]
        after_tax = household.income * (1 - value(m.average_tax_rate[h]))
        consumed = (household.disposable_income - max(household.saving, 0)) / after_tax
        effort = sum(
            value(m.pay_for_work[f, h]) * m.factor_supply[f] * (m.reward[f, h] * m.hours[f, h] - 1)
            for f, worker in pairs
            if worker == h
        )
        cost = consumed * elasticity / (1 + elasticity) * effort / total(ctx.discretionary[h])
        return m.wellbeing[h] == m.consumption[h] - cost


@block.result(
    words("Labour supplied", fa="عرضه کار"),
    "quantity",
    "factors",
    "factor, household",
    meaning="Where it responds to the wage",
)
def labour_supplied(m: Model, base: Benchmark, ctx: Context) -> dict[tuple[str, str], Term]:
    return {
        (f, h): _shares(base, f)[h] * total(base.factors[f].uses) * m.factor_supply[f] * m.hours[f, h]
        for f, h in _responsive(base, ctx)
    }
