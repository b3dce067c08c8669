"""What solving gives: one scenario's outcome, and a whole study's run."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from hashlib import sha256
from typing import Any, NamedTuple

import numpy as np

from cge.common import Array, Message
from cge.model import AMOUNTS, VARIABLES, Benchmark, Economy, ElasticityTable, Key
from cge.sam import Sam
from cge.scenarios.study.schema import Scenario, Study
from cge.solve import Solution

COLUMNS = ("scenario", "variable", "account", "by", "base", "value", "change_pct")

# Beyond this many cells, each activity's use of each good is reported only on request.
MOST_INTERMEDIATE_CELLS = 5_000

STATIC = ("government_revenue", "government_spending", "primary_balance", "budget_balance")


class Records(NamedTuple):
    """A long table. Its cells are text, numbers, or None for blanks."""

    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]


class Checks(NamedTuple):
    method: str
    iterations: int
    equations: int
    residual: float  # the largest, scaled
    walras: float  # the dropped equation's
    imbalance: float  # of the rebuilt SAM, as a share of the account
    base_error: float  # the largest miss on a cell of the base year


@dataclass(frozen=True, eq=False)
class Outcome:
    scenario: Scenario  # with the study's assumptions filled in
    economy: Economy  # the model that was solved, which other scenarios may share
    elasticities: ElasticityTable
    external: str | None  # the external closure that applied
    idle: Collection[str]  # the settings that do nothing here, such as "closure.crawl"
    keys: list[Key]
    base: Array
    value: Array
    checks: Checks
    warnings: list[Message]
    rebuild_sam: Callable[[], Sam]
    year: int | None = None  # the last of a dynamic run, whose baseline is then the base
    # Gives the budget's results if no price or quantity reacted to the shocks.
    static: Callable[[], dict[Key, float]] = dict
    # For each shock of a dynamic run, how far it moves its parameter in each year in which it does anything.
    reach: Sequence[dict[int, float]] = ()

    @cached_property
    def place(self) -> dict[Key, int]:
        return {key: i for i, key in enumerate(self.keys)}

    @cached_property
    def change_pct(self) -> Array:
        return change_pct(self.base, self.value)

    def rows(self) -> Iterator[tuple[Any, ...]]:
        return result_rows((self.scenario.name,), self.keys, self.base, self.value)


@dataclass(frozen=True, eq=False)
class Run:
    study: Study
    base: Benchmark
    outcomes: list[Outcome]
    solver: str
    seconds: float
    tables: dict[str, Records] = field(default_factory=dict)  # further analysis: each is saved as NAME.csv
    inputs: list[tuple[str, str]] = field(init=False)  # each file's name and SHA-256, as it was when read

    def __post_init__(self) -> None:
        files = [file for file in (self.study._path, *self.base.sam.files) if file and file.is_file()]
        object.__setattr__(self, "inputs", [(f.name, sha256(f.read_bytes()).hexdigest()) for f in files])


def change_pct(base: Array, value: Array) -> Array:
    """Gives the percentage change, which is NaN where the base is 0."""
    return np.divide(
        100 * (value - base), np.abs(base), out=np.full(np.shape(value), np.nan), where=base != 0
    )


def result_rows(
    head: tuple[Any, ...], keys: Sequence[Key], base: Array, value: Array
) -> Iterator[tuple[Any, ...]]:
    """Gives rows of results.csv, each starting with `head`. The change is blank where the base is 0."""
    for key, old, new, change in zip(
        keys, base.tolist(), value.tolist(), change_pct(base, value).tolist(), strict=True
    ):
        yield *head, *key, old, new, change if old else None


def without_noise(economy: Economy, keys: Sequence[Key], values: Array) -> Array:
    """Clears the trace that amounts which cancel, and prices at a corner, leave in place of 0."""
    least = {"price": 1e-12} | dict.fromkeys(AMOUNTS, 1e-12 * economy.base.size)
    floors = [least.get(VARIABLES[key[0]].unit, 0.0) if key[0] in VARIABLES else 0.0 for key in keys]
    return np.where(np.abs(values) < floors, 0.0, values)


def figures(
    economy: Economy, shown: Sequence[int], solution: Solution, intermediate_use: bool | None
) -> tuple[list[Key], Array]:
    keys, values = [economy.keys[i] for i in shown], economy.values(solution)[shown]
    cells = sum(len(sales.buyers) for sales in economy.context.ledger.sales)
    if intermediate_use or (intermediate_use is None and cells <= MOST_INTERMEDIATE_CELLS):
        more_keys, more_values = economy.intermediate_use(solution)
        keys, values = keys + more_keys, np.append(values, more_values)
    return keys, without_noise(economy, keys, values)


def static_budget(economy: Economy, still: Array, inputs: Array, solution: Solution) -> dict[Key, float]:
    """Estimates the budget at the shocked `inputs`, with prices and quantities `still` as they were.

    What a target or the closure has set, such as a rate, is taken from the `solution`.
    """
    ctx, x = economy.context, still.copy()
    levers = {
        *ctx.freed,
        *(id(ctx.m.consumption[g]) for g in ctx.parameters.get("government_consumption", ())),
    }
    moved = [i for i, unknown in enumerate(economy.system.unknowns) if id(unknown) in levers]
    x[moved] = solution.x[moved]
    values = economy.system.evaluate(x, inputs)
    return {key: float(values[i]) for i, key in enumerate(economy.keys) if key[0] in STATIC}


def checks_of(economy: Economy, solution: Solution, base_error: float) -> Checks:
    found = (solution.residual, solution.checked_residual, economy.imbalance(solution), base_error)
    return Checks(solution.method, solution.iterations, len(solution.x), *found)
