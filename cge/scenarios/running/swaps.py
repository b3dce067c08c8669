"""Swaps: a result is fixed, and a parameter is freed to meet it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pyomo.core import Block, Param, Reals, Var, value

from cge.common import InputError, Message, listing, suggest
from cge.model import (
    ALWAYS_BINDS,
    AMOUNTS,
    VARIABLES,
    Context,
    Equation,
    Key,
    Term,
    given,
    resolve,
    smaller_levies,
)
from cge.scenarios.study.schema import Target


@dataclass(frozen=True)
class Swap:
    """A swap as it shapes the equations. The goal is an input, so one model serves every goal."""

    parameter: str
    weights: tuple[tuple[Any, float], ...]  # each item, and how far it moves with one step
    adjust: str
    variable: str = ""  # none where the closure already has the equation
    of: tuple[str, ...] = ()
    collectors: tuple[str, ...] = ()  # the tax accounts whose levies alone move
    can_lapse: bool = False  # In some years of a dynamic run, the step is given in place of the result.


def make_swap(ctx: Context, swap: Swap, results: Mapping[Key, Term]) -> None:
    """Frees the parameter, and adds the equation that it must meet."""
    m, base, block = ctx.m, ctx.base, Block()
    m.add_component(f"swap_{len(ctx.swaps) + 1}", block)
    ctx.swaps.append(block)
    _free(ctx, block, swap)
    if swap.variable:
        ctx.targets.append(block)
        block.key = _find(swap, results)
        if isinstance(result := results[block.key], int):
            raise InputError(
                Message(
                    "target.always_zero",
                    '"{name}" is always 0 on this SAM. Fix another variable.',
                    name=swap.variable,
                )
            )
        start = value(result)
        block.goal = Param(initialize=start, mutable=True, domain=Reals)
        if ctx.measures and block.key in ctx.measures.keys:
            result = _trial(ctx, swap, block, start)
        is_amount = VARIABLES[swap.variable].unit in AMOUNTS
        size = max(abs(start), base.size / 100 if is_amount else 1.0)
        block.can_lapse, block.binds, block.held = swap.can_lapse, given(1.0), given(0.0)

        @block.Constraint(doc=Message("target.equation", "target for {name}", name=swap.variable))
        def target(block: Block) -> Equation:
            r"""A target fixes one result at its goal.

            y = \text{goal}
            """
            if not swap.can_lapse:
                return result == block.goal
            moved = (block.step - block.held) * m.scaling_factor[block.step] * size
            return block.binds * (result - block.goal) + (1 - block.binds) * moved == 0

        m.scaling_factor[block.target] = 1 / size


def _trial(ctx: Context, swap: Swap, block: Block, start: float) -> Term:
    """Stands in for a result that no equation holds, so that the economy can search for the step."""
    if ctx.measures and any(other.key in ctx.measures.keys for other in ctx.targets[:-1]):
        raise InputError(
            Message(
                "distribution.one_target",
                "a scenario can have only one target for poverty or inequality. Remove one.",
            )
        )
    if swap.can_lapse:
        fault = Message(
            "target.cannot_lapse",
            "a target for poverty or inequality belongs to a scenario, and lasts to its last year. "
            "Remove its dates.",
        )
        raise InputError(fault)
    return start + block.step * ctx.m.scaling_factor[block.step]


def goal(target: Target, start: Any, size: Any = None) -> Any:
    """Gives the value that a target asks for, given the variable's base. `size` replaces its own number."""
    size = target.size if size is None else size
    goals = {"value": 0 * start + size, "change": start + size, "change_pct": start + abs(start) * size / 100}
    return goals[target.goal]


def _free(ctx: Context, block: Block, swap: Swap) -> None:
    m, name = ctx.m, swap.parameter
    items = [ctx.parameters[swap.parameter][i] for i, _ in swap.weights]
    if any(id(item) in ctx.freed for item in items):
        raise InputError(
            Message(
                "target.already_freed",
                '"{name}" is already freed there, by another target or by the closure. '
                "Each target needs a parameter, or accounts, of its own.",
                name=name,
            )
        )
    offsets = [ctx.offsets[name][i] if name in ctx.offsets else 0 for i, _ in swap.weights]
    if swap.adjust == "multiply" and not any(value(i + o) for i, o in zip(items, offsets, strict=True)):
        raise InputError(
            Message("target.no_proportion", '"{name}" is 0 in the base year. Use adjust = "add".', name=name)
        )
    items += [rate for i, _ in swap.weights for rate in smaller_levies(ctx, swap.parameter, i)]
    block.start = given({k: item.value for k, item in enumerate(items)})
    for k, item in enumerate(items):
        item.unfix()
        if id(item) in ctx.switches:
            ctx.switches[id(item)].set_value(ALWAYS_BINDS)
        ctx.freed[id(item)] = block.start[k]
    block.step = Var(initialize=0.0, doc=Message("target.step", "change in {name}", name=name))
    is_amount = VARIABLES[swap.parameter].unit == "quantity" and swap.adjust == "add"
    m.scaling_factor[block.step] = 1 / ctx.base.size if is_amount else 1.0
    if VARIABLES[name].unit in ("per_record", "per_unit") and swap.adjust == "add":
        m.scaling_factor[block.step] = m.scaling_factor.get(items[0], 1.0)
    steps = [_steps(ctx, swap, *each, offset) for each, offset in zip(swap.weights, offsets, strict=True)]
    units = [sum(levies) for levies in steps] + [unit for levies in steps for unit in levies[1:]]

    @block.Constraint(
        range(len(items)), doc=Message("target.common_step", "common change in {name}", name=name)
    )
    def rule(block: Block, k: int) -> Equation:
        r"""Every freed item moves from where the shocks leave it, by one step: of points, or in proportion.

        x_i = x^{shocked}_i + \text{step} \quad \text{or} \quad x_i = x^{shocked}_i\, (1 + \text{step})
        """
        return items[k] == block.start[k] + block.step * units[k]


def _steps(ctx: Context, swap: Swap, i: Any, weight: float, offset: Term) -> list[Term]:
    """Says how far one step moves an item, or each of the levies on its flow, as a shock would."""
    level = ctx.freed[id(ctx.parameters[swap.parameter][i])] + offset
    others = [ctx.freed[id(rate)] for rate in smaller_levies(ctx, swap.parameter, i)]
    if swap.adjust == "multiply":
        steps = [level - sum(others), *others]
    else:
        steps = [weight, *[weight if swap.collectors else 0.0] * len(others)]
    if not swap.collectors:
        return steps
    levies = ctx.taxed[swap.parameter][i].levies
    return [s if levy.collector in swap.collectors else 0.0 for s, levy in zip(steps, levies, strict=True)]


def _find(swap: Swap, results: Mapping[Key, Term]) -> Key:
    keys = [key for key in results if key[0] == swap.variable]
    if not keys:
        known = dict.fromkeys(key[0] for key in results)
        raise InputError(
            Message(
                "target.unknown",
                'this model has no variable "{name}". {advice}',
                name=swap.variable,
                advice=suggest(swap.variable, known),
            )
        )
    for place, name in enumerate(swap.of, start=1):
        if place > 2 or not any(key[place] for key in keys):
            raise InputError(
                Message(
                    "target.too_many",
                    '`of` has more names than "{name}" has indexes. Remove "{extra}".',
                    name=swap.variable,
                    extra=name,
                )
            )
        account = resolve(
            name,
            dict.fromkeys(key[place] for key in keys),
            "",
            Message("target.an_index", 'an index of "{name}"', name=swap.variable),
        )
        keys = [key for key in keys if key[place] == account]
    # A result may have a total beside its accounts, and that is meant if none is named.
    keys = [key for key in keys if not key[1]] or keys
    if len(keys) > 1:
        choices = ["[" + ", ".join(f'"{name}"' for name in key[1:] if name) + "]" for key in keys]
        raise InputError(
            Message(
                "target.which",
                'say which "{name}" is fixed. Set `of` to one of {choices}.',
                name=swap.variable,
                choices=listing(choices, 4),
            ).offering(choices)
        )
    return keys[0]
