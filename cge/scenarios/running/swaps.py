"""Swaps: a result is fixed, and a parameter is freed to meet it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pyomo.core import Block, Constraint, Param, Reals, Var, value

from cge.common.errors import InputError
from cge.common.messages import listing, suggest
from cge.model.algebra import Model, Term
from cge.model.blocks.taxes import smaller_levies
from cge.model.calibration.benchmark import Benchmark
from cge.model.catalogue import AMOUNTS, VARIABLES, Key
from cge.model.names import resolve
from cge.model.variables import given
from cge.scenarios.study.schema import Target


@dataclass(frozen=True)
class Swap:
    """What shapes the equations. The goal is an input, so one model serves every goal."""

    parameter: str
    weights: tuple[tuple[Any, float], ...]  # each item, and how far it moves with one step
    adjust: str
    variable: str = ""  # none where the closure already has the equation
    of: tuple[str, ...] = ()
    collectors: tuple[str, ...] = ()  # the tax accounts whose levies alone move


def make_swap(m: Model, base: Benchmark, swap: Swap, results: Mapping[Key, Term], where: str) -> None:
    block = Block()
    m.add_component(f"swap_{len(m.swaps) + 1}", block)
    m.swaps.append(block)
    _free(m, base, block, swap, where)
    if swap.variable:
        m.targets.append(block)
        block.key = _find(swap, results, where)
        if isinstance(result := results[block.key], int):
            raise InputError(f'{where}: "{swap.variable}" is always 0 on this SAM. Fix another variable.')
        start = value(result)
        block.goal = Param(initialize=start, mutable=True, domain=Reals)
        block.target = Constraint(expr=result == block.goal, doc=f"target for {swap.variable}")
        is_amount = VARIABLES[swap.variable].unit in AMOUNTS
        m.scaling_factor[block.target] = 1 / max(abs(start), base.size / 100 if is_amount else 1.0)


def goal(target: Target, start: Any) -> Any:
    """The value that a target asks for, given the variable's base."""
    if target.change_pct is None:
        return target.value + 0 * start
    return start + abs(start) * target.change_pct / 100


def _free(m: Model, base: Benchmark, block: Block, swap: Swap, where: str) -> None:
    """Every item moves from where the shocks leave it, by one step: of points, or in proportion."""
    items = [m.parameters[swap.parameter][i] for i, _ in swap.weights]
    if any(id(item) in m.freed for item in items):
        raise InputError(
            f'{where}: "{swap.parameter}" is already freed there, by another target or by the closure. '
            "Each target needs a parameter, or accounts, of its own."
        )
    offsets = [m.base_rate[i] if swap.parameter == "interest_rate" else 0 for i, _ in swap.weights]
    if swap.adjust == "multiply" and not any(value(i + o) for i, o in zip(items, offsets, strict=True)):
        raise InputError(f'{where}: "{swap.parameter}" is 0 in the base year. Use adjust = "add".')
    items += [rate for i, _ in swap.weights for rate in smaller_levies(m, base, swap.parameter, i)]
    block.start = given({k: item.value for k, item in enumerate(items)})
    for k, item in enumerate(items):
        item.unfix()
        m.freed[id(item)] = block.start[k]
    block.step = Var(initialize=0.0, doc=f"change in {swap.parameter}")
    is_amount = VARIABLES[swap.parameter].unit == "quantity" and swap.adjust == "add"
    m.scaling_factor[block.step] = 1 / base.size if is_amount else 1.0
    steps = [_steps(m, base, swap, *each, offset) for each, offset in zip(swap.weights, offsets, strict=True)]
    units = [sum(levies) for levies in steps] + [unit for levies in steps for unit in levies[1:]]

    def moves_together(_: Block, k: int) -> Any:
        return items[k] == block.start[k] + block.step * units[k]

    block.rule = Constraint(range(len(items)), rule=moves_together, doc=f"common change in {swap.parameter}")


def _steps(m: Model, base: Benchmark, swap: Swap, i: Any, weight: float, offset: Term) -> list[Term]:
    """How far one step moves an item, or each of the levies on its flow. They move as under a shock."""
    level = m.freed[id(m.parameters[swap.parameter][i])] + offset
    others = [m.freed[id(rate)] for rate in smaller_levies(m, base, swap.parameter, i)]
    if swap.adjust == "multiply":
        steps = [level - sum(others), *others]
    else:
        steps = [weight, *[weight if swap.collectors else 0.0] * len(others)]
    if not swap.collectors:
        return steps
    levies = base.taxes[swap.parameter][i].levies
    return [s if levy.collector in swap.collectors else 0.0 for s, levy in zip(steps, levies, strict=True)]


def _find(swap: Swap, results: Mapping[Key, Term], where: str) -> Key:
    keys = [key for key in results if key[0] == swap.variable]
    if not keys:
        known = dict.fromkeys(key[0] for key in results)
        raise InputError(
            f'{where}: this model has no variable "{swap.variable}". {suggest(swap.variable, known)}'
        )
    for place, name in enumerate(swap.of, start=1):
        if place > 2 or not keys[0][place]:
            raise InputError(
                f'{where}: `of` has more names than "{swap.variable}" has indexes. Remove "{name}".'
            )
        account = resolve(
            name, dict.fromkeys(key[place] for key in keys), where, f'an index of "{swap.variable}"'
        )
        keys = [key for key in keys if key[place] == account]
    if len(keys) > 1:
        choices = ["[" + ", ".join(f'"{name}"' for name in key[1:] if name) + "]" for key in keys]
        raise InputError(
            f'{where}: say which "{swap.variable}" is fixed. Set `of` to one of {listing(choices, 4)}.'
        )
    return keys[0]
