"""Solves seeded large shocks on ten published SAMs, and audits every answer with Pyomo.

    python -m benchmarks.robustness [--shocks 100] [--goods one all] [--only NAME ...]

A shock sets every elasticity to between 0 and 10. For one good, or for all at once, it sets the tariff to
between 0 and 300% and the world prices to between half and double. The exit status is 1 unless 99% solve
and none is wrong. A shock that is proved to have no equilibrium still counts as unsolved.
"""

import argparse
import sys
import tempfile
import time
import zlib
from collections import Counter
from functools import lru_cache
from pathlib import Path

import numpy as np
from pyomo.core import Constraint, PositiveReals, value
from pyomo.core.expr import numeric_expr as algebra

from benchmarks.cge_parts import real
from benchmarks.cge_parts.free_lunch import free_lunch
from cge.model.calibration.benchmark import calibrate
from cge.model.catalogue import VARIABLES
from cge.model.economy import Economy
from cge.model.records.results import AMOUNTS
from cge.scenarios.running.experiment import Experiment
from cge.scenarios.study.load import load_sam, load_study
from cge.scenarios.study.schema import Scenario
from cge.solve.system import Solution, Unsolved

SHOCKED = ("tariff", "world_import_price", "world_export_price")
OUTCOMES = ("Broyden", "Newton", "Continuation", "Corner", "IPOPT", "No equilibrium", "Failed", "Wrong")


def economy_of(name: str) -> Economy:
    with tempfile.TemporaryDirectory() as scratch:
        sam = load_sam(load_study(real.study(name, Path(scratch))))
    return Experiment(calibrate(sam), Scenario(name="base")).economy


# These models lack them, and a draw for one would change all the later draws.
_OF_OPTIONAL_BLOCKS = {"transformation", "export_demand", "capital_mobility", "money", "labour_supply"}


def large_shock(economy: Economy, name: str, goods: str, number: int) -> np.ndarray:
    """Even-numbered shocks have one elasticity of each kind, and odd-numbered ones one for each account."""
    rng = np.random.default_rng([zlib.crc32(name.encode()), number])
    inputs, parameters = economy.system.base_inputs.copy(), economy.context.parameters
    for elasticity, slots in economy.elasticity_slots.items():
        if elasticity not in _OF_OPTIONAL_BLOCKS:
            inputs[list(slots.values())] = rng.uniform(0, 10, len(slots) if number % 2 else 1)
    chosen = sorted({*parameters["world_import_price"], *parameters["world_export_price"]})
    for good in chosen if goods == "all" else [rng.choice(chosen)]:
        levels = rng.uniform(0, 3), *2 ** rng.uniform(-1, 1, 2)
        for parameter, level in zip(SHOCKED, levels, strict=True):
            if good in parameters[parameter]:
                inputs[economy.slot(parameters[parameter][good])] = level
    return inputs


def gross(term) -> float:
    """The size of a sum before its parts cancel, as they do where a flow has ceased."""
    if isinstance(term, algebra.SumExpression | algebra.NegationExpression):
        return sum(map(gross, term.args))
    if isinstance(term, algebra.DivisionExpression):
        return gross(term.args[0]) / abs(value(term.args[1]))
    if hasattr(term, "expr"):
        return gross(term.expr)
    return abs(value(term))


@lru_cache(maxsize=1)
def equations_of(economy: Economy) -> list[tuple[Constraint, float]]:
    """Each with the size below which its sides count as nothing, since amounts may cancel."""
    economy.system.load(economy.solve(economy.system.base_inputs))
    found = []
    for equation in economy.model.component_data_objects(Constraint):
        sides = equation.expr.args
        # An index, however small, must be right in its digits.
        size = 0.0 if any(map(_is_index, sides)) else max(map(gross, sides)) or economy.base.size
        found.append((equation, 1e-3 * size))
    return found


def audit(economy: Economy, solution: Solution) -> list[str]:
    """What is wrong with an answer. Pyomo evaluates the results and equations, the dropped one included."""
    equations = equations_of(economy)
    economy.system.load(solution)
    faults = [v.name for v in economy.system.unknowns if _is_index(v) and not 0 < v.value < np.inf]
    # It is the product of each slack and its variable, so one of the two must be nothing.
    faults += ["the barrier"] * (not 0 <= value(economy.model.barrier) < 2e-20)
    for equation, least in equations:
        sides = equation.expr.args
        left, right = map(value, sides)
        gap = abs(left - right)
        if not (gap <= 1e-7 * max(abs(left), abs(right), least) or gap <= 1e-10 * max(map(gross, sides))):
            faults.append(equation.name)
    for (key, term), found in zip(economy.results.items(), economy.values(solution), strict=True):
        least = 1e-3 * (economy.base.size if VARIABLES[key[0]].unit in AMOUNTS else 1)
        if not abs(value(term) - found) <= 1e-9 * max(abs(found), least):
            faults.append(" ".join(key).strip())
    cells = economy.sam(solution).cells
    if not np.abs(cells.sum(0) - cells.sum(1)).max() < 1e-8 * np.abs(cells).sum(0).max():
        faults.append("the SAM's balance")
    return faults


def _is_index(term) -> bool:
    return getattr(term, "domain", None) is PositiveReals


def outcome(economy: Economy, inputs: np.ndarray, answer: Solution | Unsolved) -> tuple[str, str]:
    """One of `OUTCOMES`, and what went wrong. The proof is tried on solved shocks too, which tests both."""
    profits = free_lunch(economy, inputs)
    if isinstance(answer, Unsolved):
        if profits:
            return "No equilibrium", f"{profits} profits at any prices"
        return "Failed", " ".join(str(answer).splitlines()[1:3])
    if faults := audit(economy, answer) + [f"{profits} profits"] * bool(profits):
        return "Wrong", ", ".join(faults[:5])
    if answer.barrier:
        return "Corner", ""
    return "Continuation" if "+" in answer.method else answer.method.split()[0], ""


def table(names: list[str], goods: str, count: int) -> bool:
    """Prints it, and says whether the target is met."""
    print(f"| SAM | Equations | {' | '.join(OUTCOMES)} | Seconds |\n{'|---' * (len(OUTCOMES) + 3)}|")
    total, troubles = Counter(), []
    for name in names:
        economy = economy_of(name)
        shocks = np.array([large_shock(economy, name, goods, number) for number in range(count)])
        started = time.process_time()
        answers = economy.solve_many(shocks)
        seconds = time.process_time() - started
        outcomes = [outcome(economy, *pair) for pair in zip(shocks, answers, strict=True)]
        troubles += [
            f"- {name}, shock {i}, {kind.lower()}: {why}" for i, (kind, why) in enumerate(outcomes) if why
        ]
        total += (counts := Counter(kind for kind, _ in outcomes))
        cells = " | ".join(str(counts[kind]) for kind in OUTCOMES)
        print(f"| {name} | {len(economy.system.unknowns):,} | {cells} | {seconds:.1f} |", flush=True)
    print(f"| All | | {' | '.join(str(total[kind]) for kind in OUTCOMES)} | |", "", *troubles, "", sep="\n")
    return not total["Wrong"] and total["No equilibrium"] + total["Failed"] <= total.total() / 100


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--shocks", type=int, default=100, help="for each SAM")
    parser.add_argument("--goods", nargs="+", choices=("one", "all"), default=["one", "all"])
    parser.add_argument("--only", nargs="+", choices=real.SAMS, default=list(real.SAMS), metavar="NAME")
    options = parser.parse_args()
    met = []
    for goods in options.goods:
        print(f"Goods shocked: {goods}\n")
        met.append(table(options.only, goods, options.shocks))
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
