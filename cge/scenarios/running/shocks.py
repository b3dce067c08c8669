"""A shock, as a change to a compiled model's inputs."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cge.common.arrays import Array
from cge.model.blocks.taxes import smaller_levies
from cge.model.catalogue import VARIABLES
from cge.model.economy import Economy
from cge.scenarios.running.selection import tax_accounts
from cge.scenarios.study.schema import Shock


@dataclass(frozen=True)
class _Levies:
    """A flow with several taxes. The first levy has no slot: it is what the others leave of the total."""

    total: int
    others: list[int]
    chosen: list[bool]  # for each levy, whether the shock names its tax account


class Lever:
    """Inputs may have a row for each draw, and then so may the amount."""

    def __init__(self, economy: Economy, shock: Shock, items: list[Any], where: str) -> None:
        self.shock, self.items, self.where = shock, items, where
        self._economy, m = economy, economy.model
        parameter = m.parameters[shock.parameter]
        self.slots = [self._slot(parameter[i]) for i in items]
        # The model's input for an interest rate is its change from the base rate.
        self._offsets = [economy.slot(m.base_rate[n]) for n in items if shock.parameter == "interest_rate"]
        self._levies = self._find_levies()

    def levels(self, inputs: Array) -> Array:
        """The parameter's value for each item."""
        return inputs[..., self.slots] + (inputs[..., self._offsets] if self._offsets else 0.0)

    def pull(self, inputs: Array, amount: ArrayLike | None = None) -> Array:
        """The inputs after the shock, or after one of another size."""
        size = np.asarray(self.shock.amount if amount is None else amount, dtype=float)[..., None]
        after = inputs.copy()
        offsets = inputs[..., self._offsets] if self._offsets else 0.0
        after[..., self.slots] = self._moved(self.levels(inputs), size) - offsets
        for levies in self._levies:
            self._move_levies(levies, inputs, after, size)
        return after

    def faults(self, inputs: Array) -> list[str | None]:
        """For each row of inputs, why the parameter cannot be there, if it cannot."""
        name, inputs = self.shock.parameter, np.atleast_2d(inputs)
        levels = self.levels(inputs)
        allowed, rule = self._limit(levels, inputs)
        found: list[str | None] = [None] * len(inputs)
        for row, column in np.argwhere(~allowed)[::-1]:
            found[row] = f"{name}{_of(self.items[column])} would be {levels[row, column]:.6g}, {rule}"
        return found

    def _slot(self, item: Any) -> int:
        """A freed parameter's input is the value from which its swap starts."""
        return self._economy.slot(self._economy.model.freed.get(id(item), item))

    def _moved(self, level: Array, size: Array) -> Array:
        return {"set": 0 * level + size, "add": level + size, "multiply": level * size}[self.shock.operation]

    def _limit(self, levels: Array, inputs: Array) -> tuple[Any, str]:
        name, m = self.shock.parameter, self._economy.model
        fractions = "Rates are fractions: 0.1 is 10%."
        if name in ("production_tax", "sales_tax", "tariff", "factor_tax", "interest_rate", "policy_rate"):
            return levels > -1, f"which leaves a price at or below zero. Keep it above -1. {fractions}"
        if name in ("export_tax", "direct_tax", "saving_rate"):
            left = "a price" if name == "export_tax" else "what there is to spend"
            return levels < 1, f"which leaves {left} at or below zero. Keep it below 1. {fractions}"
        if name == "interest_tax":
            rates = inputs[:, [self._economy.slot(m.base_rate[n]) for n, _ in self.items]]
            return 1 + rates * (1 - levels) > 0, f"which takes more than the whole holding. {fractions}"
        if VARIABLES[name].unit in ("index", "price"):
            return levels > 0, "but it is an index that starts at 1. Keep it above 0: 0.8 is a fall of 20%."
        return np.isfinite(levels), "which is not a number."

    def _find_levies(self) -> list[_Levies]:
        economy, name = self._economy, self.shock.parameter
        m, collectors = economy.model, tax_accounts(self.shock, economy.base)
        found = []
        for i, total in zip(self.items, self.slots, strict=True) if name in economy.base.taxes else ():
            if len(levies := economy.base.taxes[name][i].levies) > 1:
                others = [self._slot(rate) for rate in smaller_levies(m, economy.base, name, i)]
                chosen = [levy.collector in collectors for levy in levies]
                found.append(_Levies(total, others, chosen))
        return found

    def _move_levies(self, levies: _Levies, before: Array, after: Array, size: Array) -> None:
        """Named levies move alone. Otherwise all keep their shares, or the largest takes what is added."""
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


def _of(item: Any) -> str:
    return (
        "" if item is None else f' of "{item}"' if isinstance(item, str) else f' of "{item[0]}", "{item[1]}"'
    )
