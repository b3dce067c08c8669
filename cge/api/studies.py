"""The functions that `import cge` offers for CGE studies."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

from cge.api.results import Results
from cge.common import NoSolution
from cge.reports.cge import USUAL_FORMATS, chosen_formats, write_kept_years
from cge.scenarios import StudySource, load_study, run_study


def run(
    study: StudySource = None,
    *,
    sam: Any = None,
    out: str | PathLike[str] | None = None,
    formats: str | Iterable[str] = USUAL_FORMATS,
    lang: str = "en",
    solver: str = "auto",
) -> Results:
    """Solves every scenario of a study. Files are written only if `out` names a folder.

    `study` is a TOML file, a bundled study's name, or a dictionary with the file's keys. Without one, it is
    the bundled deposit tax. `sam` replaces the study's SAM with a file, a DataFrame or a `cge.sam.Sam`.
    Raises `InputError` for bad input and `NoSolution` if a scenario has no equilibrium.
    """
    chosen = chosen_formats(formats, lang)
    try:
        results = Results(run_study(load_study(study, sam=sam), solver=solver))
    except NoSolution as error:
        if error.kept and out is not None:
            write_kept_years(error, Path(out), chosen, lang)
        error.kept = error.kept and Results(error.kept)
        raise
    if out is not None:
        results.write(out, formats=chosen, lang=lang)
    return results


def build_model(study: StudySource = None, *, scenario: str | None = None, sam: Any = None) -> Any:
    """The study's Pyomo model, standing at the base year, with the named scenario's shocks set."""
    from cge.scenarios import model_to_extend

    return model_to_extend(load_study(study, sam=sam), scenario)


def solve_model(model: Any, *, solver: str = "auto") -> Results:
    """Solves a model from `build_model` as it now stands, and leaves the solution in its variables.

    The results include the variables and expressions that were added to it.
    """
    from cge.scenarios import solve_extended

    return Results(solve_extended(model, solver))
