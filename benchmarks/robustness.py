"""Solves seeded large shocks, and audits every answer with Pyomo.

    python -m benchmarks.robustness [--shocks 100] [--accounts one all] [--only ROW ...]

A shock sets every elasticity to between 0 and 10. In the rows of the ten published SAMs (--only trade), it
sets the tariff to between 0 and 300% and the world prices to between half and double, for one good or for all
at once. The other rows (--only policies) shock money and the other taxes, as cge_parts/policies.py says.
The exit status is 1 unless 99% solve and none is wrong. A shock that is proved to have no equilibrium still
counts as unsolved.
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

from benchmarks.cge_parts import real
from benchmarks.cge_parts.evaluation import Evaluation
from benchmarks.cge_parts.free_lunch import free_lunch
from benchmarks.cge_parts.policies import POLICIES, experiment_of, policy_shock
from cge.model.calibration.benchmark import calibrate
from cge.model.catalogue import VARIABLES
from cge.model.economy import Economy
from cge.model.records.results import AMOUNTS
from cge.scenarios.running.experiment import Experiment
from cge.scenarios.study.load import load_sam, load_study
from cge.scenarios.study.schema import Scenario
from cge.solve.system import Solution, Unsolved

SHOCKED = ("tariff", "world_import_price", "world_export_price")
ROUNDING = 1e-14  # what two orders of adding may leave of a balance whose terms cancel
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


@lru_cache(maxsize=1)
def equations_of(economy: Economy) -> list[tuple[Constraint, float]]:
    """Each with the size below which its sides count as nothing, since amounts may cancel."""
    economy.system.load(economy.solve(economy.system.base_inputs))
    found, at = [], Evaluation()
    for equation in economy.model.component_data_objects(Constraint):
        sides = equation.expr.args
        # An index, however small, must be right in its digits.
        size = 0.0 if any(map(_is_index, sides)) else max(map(at.gross, sides)) or economy.base.size
        found.append((equation, 1e-3 * size))
    return found


def audit(economy: Economy, solution: Solution) -> list[str]:
    """What is wrong with an answer. Pyomo evaluates the results and equations, the dropped one included."""
    equations = equations_of(economy)
    economy.system.load(solution)
    at = Evaluation()
    faults = [v.name for v in economy.system.unknowns if _is_index(v) and not 0 < v.value < np.inf]
    # It is the product of each slack and its variable, so one of the two must be nothing.
    faults += ["the barrier"] * (not 0 <= value(economy.model.barrier) < 2e-20)
    for equation, least in equations:
        sides = equation.expr.args
        left, right = map(at.value, sides)
        gap = abs(left - right)
        if not (gap <= 1e-7 * max(abs(left), abs(right), least) or gap <= 1e-10 * max(map(at.gross, sides))):
            faults.append(equation.name)
    measured = {economy.keys[i] for i in economy.measured}  # Poverty and inequality are no part of the model.
    for (key, term), found in zip(economy.results.items(), economy.values(solution), strict=True):
        least = 1e-3 * (economy.base.size if VARIABLES[key[0]].unit in AMOUNTS else 1)
        gap = 0.0 if key in measured else abs(at.value(term) - found)
        if not (gap <= 1e-9 * max(abs(found), least) or gap <= ROUNDING * at.gross(term)):
            faults.append(" ".join(key).strip())
    flows = economy.sam(solution).cells
    if not np.abs(flows.sum(0) - flows.sum(1)).max() < 1e-8 * np.abs(flows).sum(0).max():
        faults.append("the SAM's balance")
    return faults


def _is_index(term) -> bool:
    return getattr(term, "domain", None) is PositiveReals


def outcome(
    economy: Economy, inputs: np.ndarray, answer: Solution | Unsolved, *, can_prove: bool = True
) -> tuple[str, str]:
    """One of `OUTCOMES`, and what went wrong. The proof is tried on solved shocks too, which tests both.

    It knows only the standard model's taxes, so other models must do without it.
    """
    profits = free_lunch(economy, inputs) if can_prove else None
    if isinstance(answer, Unsolved):
        if profits:
            return "No equilibrium", f"{profits} profits at any prices"
        return "Failed", " ".join(str(answer).splitlines()[1:3])
    changed = set(np.flatnonzero(answer.inputs != inputs)) - {
        economy.system.input_index(economy.model.barrier)
    }
    faults = ["it answers another shock"] * bool(changed) + [f"{profits} profits"] * bool(profits)
    if faults := audit(economy, answer) + faults:
        return "Wrong", ", ".join(faults[:5])
    if answer.barrier:
        return "Corner", ""
    return "Continuation" if "+" in answer.method else answer.method.split()[0], ""


def shocks_of(name: str, accounts: str, count: int) -> tuple[Economy, np.ndarray]:
    if name in POLICIES:
        experiment = experiment_of(name)
        return experiment.economy, np.array(
            [policy_shock(experiment, name, accounts, i) for i in range(count)]
        )
    economy = economy_of(name)
    return economy, np.array([large_shock(economy, name, accounts, i) for i in range(count)])


def table(names: list[str], accounts: str, count: int) -> bool:
    """Prints it row by row, and says whether the target is met."""
    print(f"| Row | Equations | Solved | {' | '.join(OUTCOMES)} | Seconds |\n{'|---' * (len(OUTCOMES) + 4)}|")
    total, troubles = Counter(), []
    for name in names:
        economy, shocks = shocks_of(name, accounts, count)
        started = time.process_time()
        answers = economy.solve_many(shocks)
        seconds = time.process_time() - started
        pairs = zip(shocks, answers, strict=True)
        outcomes = [outcome(economy, *pair, can_prove=name not in POLICIES) for pair in pairs]
        troubles += [
            f"- {name}, shock {i}, {kind.lower()}: {why}" for i, (kind, why) in enumerate(outcomes) if why
        ]
        total += (counts := Counter(kind for kind, _ in outcomes))
        print(f"| {name} | {len(economy.system.unknowns):,} | {cells(counts)} | {seconds:.1f} |", flush=True)
    print(f"| All | | {cells(total)} | |", "", *troubles, "", sep="\n", flush=True)
    return not total["Wrong"] and total["No equilibrium"] + total["Failed"] <= total.total() / 100


def cells(counts: Counter) -> str:
    solved = counts.total() - counts["No equilibrium"] - counts["Failed"] - counts["Wrong"]
    return " | ".join(map(str, [solved, *(counts[kind] for kind in OUTCOMES)]))


def main() -> None:
    groups = {"trade": list(real.SAMS), "policies": list(POLICIES)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--shocks", type=int, default=100, help="for each row")
    parser.add_argument("--accounts", "--goods", nargs="+", choices=("one", "all"), default=["one", "all"])
    rows = [*groups, *real.SAMS, *POLICIES]
    parser.add_argument("--only", nargs="+", choices=rows, default=list(groups), metavar="ROW")
    options, met = parser.parse_args(), []
    for group, names in groups.items():
        if chosen := [name for name in names if {name, group} & set(options.only)]:
            for accounts in options.accounts:
                print(f"Shocks to {group}, on {accounts} of the accounts\n")
                met.append(table(chosen, accounts, options.shocks))
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
