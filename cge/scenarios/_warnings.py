"""What a reader should know about a scenario before using its numbers."""

import numpy as np

from cge._errors import listing
from cge.model._economy import Economy
from cge.scenarios._experiment import Experiment
from cge.solve._system import Solution


def idle_shocks(experiment: Experiment) -> list[str]:
    found, inputs = [], experiment.before
    for lever in experiment.levers:
        before, inputs = inputs, lever.pull(inputs)
        if np.array_equal(before, inputs):
            hint = ": it is 0 in the base year, so use `set` or `add`" * (not lever.levels(before).any())
            hint = hint if lever.shock.multiply else ""
            found.append(f'{lever.where.capitalize()} leaves "{lever.shock.parameter}" as it was{hint}.')
    return found


def cautions(economy: Economy, solution: Solution) -> list[str]:
    """Equilibria that the equations allow, but that a reader should not take as they stand."""
    values = dict(zip(economy.keys, economy.values(solution).tolist(), strict=True))

    def accounts(variable: str, low: float, high: float) -> str:
        outside = [key[1] for key, value in values.items() if key[0] == variable and not low <= value <= high]
        return listing(dict.fromkeys(outside))

    found = []
    if names := accounts("unemployment_rate", 0, 1):
        found.append(f"Employment exceeds the supply of {names}: at this wage, unemployment is negative.")
    if names := accounts("interest_tax", -np.inf, 1):
        found.append(f"The tax on {names} takes more than all the interest. Rates are fractions: 0.1 is 10%.")
    if economy.model.design.property and economy.model.design.property.assumed:
        found.append("The stock of property is assumed, not measured.")
    return found
