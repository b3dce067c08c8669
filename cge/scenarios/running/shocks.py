"""A shock, as a change to a compiled model's inputs."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cge.common import Array, Message
from cge.model import IN_FORCE, PARAMETERS, Economy, smaller_levies
from cge.scenarios.running.selection import tax_accounts
from cge.scenarios.study.schema import Shock


class _Levies(NamedTuple):
    """A flow with several taxes. The first levy has no slot: it is what the others leave of the total."""

    total: int
    others: list[int]
    chosen: list[bool]  # for each levy, whether the shock names its tax account


class ModelShock:
    """A study's shock, with the inputs of the model that it moves.

    Inputs may have a row for each draw, and then so may the amount.
    """

    def __init__(self, economy: Economy, shock: Shock, items: list[Any], where: str) -> None:
        self.shock, self.items, self.where = shock, items, where
        self._economy, ctx, name = economy, economy.context, shock.parameter
        self.slots = [self._slot(ctx.parameters[name][i]) for i in items]
        self._offsets = [self._slot(ctx.offsets[name][i]) for i in items if name in ctx.offsets]
        switches = (ctx.switches.get(id(ctx.parameters[name][i])) for i in items)
        self._switches = [economy.slot(switch) for switch in switches if switch is not None]
        self._levies = self._find_levies()

    def levels(self, inputs: Array) -> Array:
        """Gives the parameter's value for each item."""
        return inputs[..., self.slots] + (inputs[..., self._offsets] if self._offsets else 0.0)

    def apply(self, inputs: Array, amount: ArrayLike | None = None) -> Array:
        """Gives the inputs after the shock, or after one of another size."""
        size = np.asarray(self.shock.amount if amount is None else amount, dtype=float)[..., None]
        after = inputs.copy()
        offsets = inputs[..., self._offsets] if self._offsets else 0.0
        after[..., self.slots] = self._moved(self.levels(inputs), size) - offsets
        if self._switches:
            after[..., self._switches] = np.maximum(after[..., self._switches], IN_FORCE)
        for levies in self._levies:
            self._move_levies(levies, inputs, after, size)
        return after

    def faults(self, inputs: Array) -> list[Message | None]:
        """Says, for each row of inputs, why the parameter cannot be there, if it cannot."""
        name, inputs = self.shock.parameter, np.atleast_2d(inputs)
        levels = self.levels(inputs)
        limit = PARAMETERS[name].limit
        measured = limit.measure(levels, partial(self._read, inputs)) if limit.measure else levels
        found: list[Message | None] = [None] * len(inputs)
        for row, column in np.argwhere(~((limit.above < measured) & (measured < limit.below)))[::-1]:
            found[row] = Message(
                "shock.out_of_range",
                "{what} would be {level:.6g}, {why}",
                what=_named(name, self.items[column]),
                level=float(levels[row, column]),
                why=limit.why,
            )
        return found

    def _slot(self, item: Any) -> int:
        """Finds a parameter's input, which for a freed one is the value from which its swap starts."""
        return self._economy.slot(self._economy.context.freed.get(id(item), item))

    def _moved(self, level: Array, size: Array) -> Array:
        return {"set": 0 * level + size, "add": level + size, "multiply": level * size}[self.shock.operation]

    def _read(self, inputs: Array, name: str) -> Array:
        data = self._economy.model.component(name)
        return inputs[:, [self._economy.slot(data[i[0] if isinstance(i, tuple) else i]) for i in self.items]]

    def _find_levies(self) -> list[_Levies]:
        economy, name = self._economy, self.shock.parameter
        collectors = tax_accounts(self.shock, economy.base)
        found = []
        for i, total in zip(self.items, self.slots, strict=True) if name in economy.base.taxes else ():
            if len(levies := economy.context.taxed[name][i].levies) > 1:
                others = [self._slot(rate) for rate in smaller_levies(economy.context, name, i)]
                chosen = [levy.collector in collectors for levy in levies]
                found.append(_Levies(total, others, chosen))
        return found

    def _move_levies(self, levies: _Levies, before: Array, after: Array, size: Array) -> None:
        """Moves named levies alone. Otherwise all keep their shares, or the largest takes what is added."""
        total, others = before[..., [levies.total]], before[..., levies.others]
        rates = np.concatenate([total - others.sum(axis=-1, keepdims=True), others], axis=-1)
        if any(levies.chosen):
            rates = np.where(levies.chosen, self._moved(rates, size), rates)
            after[..., levies.total] = rates.sum(axis=-1)
        elif self.shock.operation == "multiply":
            rates = rates * size
        elif self.shock.operation == "set":
            weights = np.abs(rates) + 1e-300
            rates = (
                size * weights / weights.sum(axis=-1, keepdims=True) if _alike(rates) else rates * (size != 0)
            )
        after[..., levies.others] = rates[..., 1:]


def _alike(rates: Array) -> bool:
    """Shares of a total mean nothing where taxes and subsidies offset each other."""
    return bool((rates >= 0).all() or (rates <= 0).all())


def _named(name: str, item: Any) -> str:
    if item is None:
        return name
    accounts = [f'"{account}"' for account in (item if isinstance(item, tuple) else [item])]
    return Message("shock.item", "{name} of {accounts}", name=name, accounts=accounts)
