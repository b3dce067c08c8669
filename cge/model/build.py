"""Puts the blocks together as one Pyomo model, standing at the base year."""

from collections.abc import Mapping
from typing import Any

from pyomo.core import Block, ConcreteModel, Constraint, Expression, Suffix

from cge.common import words
from cge.model.algebra import Term
from cge.model.calibration.benchmark import Benchmark
from cge.model.catalogue import BLOCKS, RESULTS, SECTIONS, TAXES, VARIABLES
from cge.model.context import Context, Design
from cge.model.elasticities import elasticity_named, tabulate
from cge.model.ledger import Ledger
from cge.model.records.block import Stage
from cge.model.records.results import Key, key_of
from cge.model.variables import given, indexes


def as_assumed(base: Benchmark, assumptions: Any) -> Benchmark:
    """Gives the base year as the study's sections read it, as when one finds a VAT in the sales tax."""
    for name, section in SECTIONS.items():
        if section.recalibrates and (given := getattr(assumptions, name)):
            base = section.recalibrates(base, given)
    return base


def assemble(base: Benchmark, design: Design) -> Context:
    """Builds the model. It is square, unless the closure leaves a parameter to be freed by a swap."""
    m, base = ConcreteModel(name="fcge"), as_assumed(base, design.assumptions)
    ctx = Context(m, base, design, tabulate(base, design.assumptions), Ledger(base))
    _declare_what_all_share(ctx)
    for stage in Stage:
        for step in (step for block in BLOCKS.values() for at, step in block.steps if at == stage):
            step(m, base, ctx)
    for equation in m.component_objects(Constraint):
        # Other languages give an equation the name under which the manual lists it.
        equation.doc = words(equation.local_name.replace("_", " "), fa=equation.local_name)
    return ctx


def _declare_what_all_share(ctx: Context) -> None:
    m = ctx.m
    m.scaling_factor = Suffix(direction=Suffix.EXPORT)
    m.barrier = given(0.0)
    m.elasticity = Block()
    for name, values in ctx.elasticities.items():
        if not elasticity_named(name).is_calibrated:
            m.elasticity.add_component(name, given(values))
    for tax in TAXES.values():
        if tax.is_wanted(ctx):
            tax.bring_in(ctx)

    m.cpi, m.exchange_rate = indexes(), indexes()
    # Every amount that is fixed in real terms, or in foreign currency, grows with the trend in a dynamic run.
    m.trend = given(1.0)
    m.real = Expression(expr=m.cpi * m.trend)
    m.foreign = Expression(expr=m.exchange_rate * m.trend)


def reported(ctx: Context) -> dict[Key, Term]:
    """Gives each result that this economy has, as an expression in the model's variables."""
    for name, result in RESULTS.items():
        if result.is_modelled:
            terms = result.terms(ctx.m, ctx.base, ctx) if result.terms else ctx.m.component(name)
            ctx.results[name] = _by_index(terms)
    if measures := ctx.measures:  # Their base values stand in for them until there is a solution.
        for (name, account, _), level in zip(measures.keys, measures.base[1].tolist(), strict=True):
            ctx.results[name] = {**ctx.results.get(name, {}), account or None: level}
    return {key_of(name, i): term for name in VARIABLES for i, term in ctx.results.get(name, {}).items()}


def _by_index(terms: Any) -> Mapping[Any, Term]:
    return {} if terms is None else terms if hasattr(terms, "items") else {None: terms}
