"""Runs a sweep: the central case, and then the tables, solving each part that is not yet stored."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from pydantic import ValidationError

from cge.common import InputError, Message, located, step
from cge.model import Economy
from cge.scenarios.runner import run_study
from cge.scenarios.running.outcome import Outcome, Run
from cge.scenarios.study.mistakes import explain
from cge.scenarios.study.schema import Study, overlay
from cge.scenarios.study.sweep import Sweep
from cge.scenarios.sweep.draws import Draws
from cge.scenarios.sweep.local import LocalWorkers
from cge.scenarios.sweep.plan import SweepPlan
from cge.scenarios.sweep.solver import Solver
from cge.scenarios.sweep.store import Store, stored_results
from cge.scenarios.sweep.tables import Tables
from cge.scenarios.sweep.tally import Tally
from cge.scenarios.sweep.workers import Watcher, Where, solve_parts

DEFAULT_SWEEP = "iran-sensitivity"
_SOLVING = Message("progress.sweep", "Solving the draws and points")


class Swept(NamedTuple):
    run: Run  # the central case, with the sweep's tables
    draws: dict[str, Draws]  # by scenario
    total: int  # draws and points, over all scenarios
    failed: int


def with_options(study: Study, draws: int | None, seed: int | None) -> Study:
    """The study, with a command's options in place of its own."""
    given = {name: value for name, value in (("draws", draws), ("seed", seed)) if value is not None}
    if draws is not None and study.sweep and study.sweep.grid and not study.sweep.draw:
        raise InputError(
            Message(
                "sweep.only_grid",
                "{study} has a grid but nothing to draw. Add [[sweep.draw]] blocks.",
                study=study.source(),
            )
        )
    try:
        chosen = Sweep.model_validate(given)
    except ValidationError as error:
        raise InputError(
            explain(error, Sweep, given, Message("sweep.options", "The sweep's options"))
        ) from None
    return study.model_copy(update={"sweep": overlay(study.sweep or Sweep(), chosen)})


def run_sweep(
    study: Study,
    folder: Path,
    solver: str,
    where: Where,
    *,
    restart: Callable[[Path], None] | None = None,
    watcher: Watcher | None = None,
) -> Swept:
    """Solves a study's sweep, going on from any draws that are stored in the folder.

    To start anew, give as `restart` what clears the folder of tables. The draws are then set aside.
    """
    started, watcher = time.perf_counter(), watcher or Watcher()
    compiled: dict[str, Economy] = {}
    with LocalWorkers() as others:
        others.start((where.workers or 1) - 1)
        with located():  # A sweep keeps no years of a central case that fails.
            central = run_study(study, solver=solver, compiled=compiled)
        plan = SweepPlan(central, compiled, None if restart else stored_results(folder))
        others.prepare(plan.job)
        if restart:
            restart(folder)
        store = Store(folder, plan.job, plan.part_sizes(), restart=bool(restart))
        tally = _begun(plan, store, watcher)
        with (
            step(_SOLVING, tally.total, tally.done) as advance,
            closing(solve_parts(Solver(plan.job, plan.experiments), tally, watcher, where, others)) as steps,
        ):
            summed, draws = _summed_up(central, plan, store, tally, _counted(steps, tally, advance))
    run = replace(summed, seconds=time.perf_counter() - started)
    # The files' hashes are those of the start, whatever was edited during a long sweep.
    object.__setattr__(run, "inputs", central.inputs)
    return Swept(run, draws, tally.total, tally.failed)


def _begun(plan: SweepPlan, store: Store, watcher: Watcher) -> Tally:
    """Counts what is already stored, and says what there is to say before the work starts."""
    for line in plan.remarks:
        watcher.say(line)
    tally = Tally(store, watcher.advance)
    if tally.done:
        watcher.say(
            Message(
                "sweep.already_stored",
                "{done:,} of {total:,} solves are already stored in {folder}.",
                done=tally.done,
                total=tally.total,
                folder=store.folder,
            )
        )
    watcher.advance(tally.done, tally.total, tally.failed)
    return tally


def _summed_up(
    central: Run, plan: SweepPlan, store: Store, tally: Tally, solving: Iterator[None]
) -> tuple[Run, dict[str, Draws]]:
    """Adds the sweep's tables and warnings to the central case, and solves as they need."""
    tables, draws = Tables(plan.job, central.tables.get("paths")), {}
    outcomes = {outcome.scenario.name: outcome for outcome in central.outcomes}
    for i, experiment in enumerate(plan.experiments):
        name, warnings = experiment.scenario.name, plan.warnings(i)
        if plan.job.varied("draws", i):
            draws[name] = Draws(store, i, outcomes[name], central.base.size)
            parts = tally.once_stored(store.parts("draws", i), solving)
            warnings += tables.add_draws(draws[name], parts, experiment, plan.explain)
        points = tally.once_stored(store.parts("grid", i), solving)
        warnings += tables.add_grid(store, points, experiment)
        outcomes[name] = _warned(outcomes[name], warnings)
    study = central.study.model_copy(update={"sweep": plan.job.sweep})
    records = central.tables | tables.records()
    return replace(central, study=study, outcomes=list(outcomes.values()), tables=records), draws


def _counted(solving: Iterator[None], tally: Tally, advance: Callable[[int], None]) -> Iterator[None]:
    """Tells the listeners after each step of solving, even one that only waited, so that they can stop it."""
    told = tally.done
    for _ in solving:
        advance(tally.done - told)
        told = tally.done
        yield


def _warned(outcome: Outcome, warnings: Sequence[Message]) -> Outcome:
    """Adds the sweep's warnings to an outcome, but not those that its central case already has."""
    new = [warning for warning in warnings if warning.values.get("warning", warning) not in outcome.warnings]
    return replace(outcome, warnings=[*outcome.warnings, *new])
