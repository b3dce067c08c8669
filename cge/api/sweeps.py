"""`cge.sweep`, and what it returns."""

from __future__ import annotations

import shutil
import tempfile
import weakref
from collections.abc import Iterable
from contextlib import ExitStack, nullcontext
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from cge.api.results import Results
from cge.common import InputError, Message
from cge.model import resolve
from cge.reports.cge import IN_RESULTS, USUAL_FORMATS, chosen_formats, set_aside_last_run
from cge.reports.terminal import ProgressMeter
from cge.scenarios import DEFAULT_SWEEP, Draws, StudySource, Swept, Where, load_study, run_sweep, with_options

if TYPE_CHECKING:
    import pandas as pd


class SweepResults(Results):
    """The central case, with the sweep's summaries in `tables`. Draws are read from disk when asked for."""

    def __init__(self, swept: Swept) -> None:
        super().__init__(swept.run)
        self._swept = swept

    def settings(self, scenario: str | None = None) -> pd.DataFrame:
        """A row for each draw, failed ones included, and a column for each setting drawn in the scenario."""
        draws = self._draws(scenario)
        values = np.vstack([rows[:, list(draws.dimensions)] for rows in draws.store.settings("draws")])
        return _by_draw(values, [dimension.name for dimension in draws.dimensions.values()])

    def draws(self, *variables: str, scenario: str | None = None, levels: bool = False) -> pd.DataFrame:
        """A row for each draw, and a column for each account of these variables, or of all.

        The figures are changes as in the intervals table, or else `levels`. A failed draw's are NaN.
        """
        draws = self._draws(scenario)
        known = dict.fromkeys(key[0] for key in draws.keys)
        names = [
            resolve(
                name, known, IN_RESULTS, Message("results.a_kept_variable", "a variable that the sweep kept")
            )
            for name in variables
        ]
        places = [
            i for name in dict.fromkeys(names or known) for i, k in enumerate(draws.keys) if k[0] == name
        ]
        figures = np.full((draws.store.job.sweep.draws, len(places)), np.nan)
        for batch in draws.batches():
            figures[batch.numbers - 1] = (batch.value if levels else batch.change)[:, places]
        return _by_draw(figures, [result_name(*draws.keys[i]) for i in places])

    def __repr__(self) -> str:
        solves = f"{self._swept.total:,} solves, of which {self._swept.failed:,} failed"
        return f"<Sweep of {', '.join(self.scenarios)}: {solves}>"

    def _draws(self, name: str | None) -> Draws:
        drawn = self._swept.draws
        if not drawn:
            raise InputError(
                Message("results.no_draws", 'This sweep has no random draws. Its grid is in tables["grid"].')
            )
        if name is None and len(drawn) > 1:
            raise InputError(
                Message(
                    "results.which_scenario",
                    'say which scenario, as in scenario="{name}".',
                    name=next(iter(drawn)),
                ).at(IN_RESULTS)
            )
        return drawn[
            resolve(
                name or next(iter(drawn)),
                drawn,
                IN_RESULTS,
                Message("results.a_drawn_scenario", "a scenario with draws"),
            )
        ]


def sweep(
    study: StudySource = None,
    *,
    sam: Any = None,
    out: str | PathLike[str] | None = None,
    formats: str | Iterable[str] = USUAL_FORMATS,
    lang: str = "en",
    solver: str = "auto",
    draws: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    restart: bool = False,
    progress: bool = False,
) -> SweepResults:
    """Solves a study over the grids and random draws of its [sweep] section.

    The first options are those of `cge.run`, and without a study it is the bundled sweep for Iran. `draws`
    and `seed` replace the study's. Long sweeps use every core; `workers` sets the number, and `cluster` is
    the address of a running Dask scheduler. With `out`, a sweep that was interrupted goes on from where it
    stopped, and `restart` sets aside the draws that are there.
    Draws that fail raise nothing: they are in `tables["failures"]`, and counted in `notes`.
    """
    chosen = chosen_formats(formats, lang)
    loaded = with_options(load_study(DEFAULT_SWEEP if study is None else study, sam=sam), draws, seed)
    with ExitStack() as stack:
        folder = Path(tempfile.mkdtemp(prefix="fcge-") if out is None else out).absolute()
        if out is None:
            stack.callback(shutil.rmtree, folder, ignore_errors=True)
        with ProgressMeter() if progress else nullcontext() as meter:
            anew = set_aside_last_run if restart else None
            swept = run_sweep(loaded, folder, solver, Where(workers, cluster), restart=anew, watcher=meter)
        results = SweepResults(swept)
        # A scratch folder lasts as long as the results that read from it.
        weakref.finalize(results, stack.pop_all().close)
    if out is not None:
        results.write(out, formats=chosen, lang=lang)
    return results


def result_name(variable: str, account: str, by: str) -> str:
    return f"{variable}[{', '.join(filter(None, [account, by]))}]" if account else variable


def _by_draw(values: Any, columns: list[str]) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(values, index=pd.RangeIndex(1, len(values) + 1, name="draw"), columns=columns)
