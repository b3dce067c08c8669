"""Activities and consumers with nests of the study's own choose at least cost, nest by nest."""

from cge.common import words
from cge.model import ces
from cge.model.algebra import Equation, Model, Term
from cge.model.blocks.production import efficiency
from cge.model.calibration.benchmark import Benchmark
from cge.model.context import Context, Place
from cge.model.records.block import Block
from cge.model.trees import Tree
from cge.model.variables import indexes

block = Block()


def _inner(ctx: Context) -> dict[tuple[str, str], Tree]:
    """Gives every nest below a root, by its name and account."""
    return {(n.name, b): n for b, tree in ctx.trees.items() for n in tree.walk() if n is not tree}


@block.variables
def declare(m: Model, base: Benchmark, ctx: Context) -> None:
    if not ctx.trees:
        return
    m.nest_price, m.nest_quantity = indexes(_inner(ctx)), indexes(_inner(ctx))
    for b, tree in ctx.trees.items():
        for nest in tree.walk():
            if nest is not tree:
                whole = m.nest_quantity[nest.name, b], m.nest_price[nest.name, b]
            elif b in base.activities:
                whole = m.output[b], m.unit_cost[b]
            else:
                whole = m.consumption[b], m.consumption_price[b]
            ctx.places |= {(part, b): Place(*whole, nest.elasticity) for part in nest.values}


@block.equations
def define_nested_choices(m: Model, base: Benchmark, ctx: Context) -> None:
    if not ctx.trees:
        return
    nests = {(nest.name, b): nest for b, tree in ctx.trees.items() for nest in tree.walk()}

    def price(part: str, b: str) -> Term:
        if (part, b) in nests:
            return m.nest_price[part, b]
        if part in base.factors:
            return m.factor_cost[part, b] / (m.productivity[b] * efficiency(ctx, part, b))
        return ctx.price_to(part, b)

    @m.Constraint(list(nests))
    def cost_of_nest(m: Model, name: str, b: str) -> Equation:
        r"""A nest is the cheapest mix of its parts. The root's cost is $C_a$, or a consumer's $PU_h$.

        P_n = \mathrm{CES}_{i \in n}(P_i;\ \sigma_n), \quad
        P_i = PF_{fa} / (\lambda_a\, \lambda_{fa}) \text{ for a factor}
        """
        nest = nests[name, b]
        cost = ces.unit_cost(nest.values, {i: price(i, b) for i in nest.values}, nest.elasticity)
        return ctx.places[next(iter(nest.values)), b].cost == cost

    @m.Constraint(m.nest_quantity.index_set())
    def demand_for_nest(m: Model, name: str, b: str) -> Equation:
        r"""The nest that holds it uses more of a nest as that grows cheaper, and likewise of a good.

        X_i = X_n\, (P_n / P_i)^{\sigma_n}
        """
        return m.nest_quantity[name, b] == ctx.places[name, b].demand(price(name, b))

    @m.Constraint([(f, a) for f, a in base.factor_uses if a in ctx.trees])
    def nested_factor_demand(m: Model, f: str, a: str) -> Equation:
        r"""It does so with a factor too, counted by what the factor yields.

        \lambda_a\, \lambda_{fa}\, F_{fa} = X_n\, (P_n / P_f)^{\sigma_n}
        """
        yields = m.productivity[a] * efficiency(ctx, f, a)
        return m.factor_use[f, a] * yields == ctx.places[f, a].demand(price(f, a))


def _own(ctx: Context) -> dict[tuple[str, str], Tree]:
    return {i: nest for i, nest in _inner(ctx).items() if i[0] not in ("value_added", "intermediate")}


@block.result(
    words("Use of a nest", fa="مصرف هر آشیانه"),
    "quantity",
    "production",
    "nest, activity or institution",
    is_detailed=True,
    meaning="Of each nest under `[nests]` for production or consumption, without subsistence",
)
def nest_use(m: Model, base: Benchmark, ctx: Context) -> dict[tuple[str, str], Term]:
    return {i: nest.value * m.nest_quantity[i] for i, nest in _own(ctx).items()}


@block.result(
    words("Price of a nest", fa="قیمت هر آشیانه"),
    "price",
    "production",
    "nest, activity or institution",
    is_detailed=True,
    meaning="The least cost of one unit of it",
)
def nest_price(m: Model, base: Benchmark, ctx: Context) -> dict[tuple[str, str], Term]:
    return {i: m.nest_price[i] for i in _own(ctx)}
