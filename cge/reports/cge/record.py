"""run.json: all that is needed to check a run, or to repeat it."""

import math
from datetime import UTC, datetime
from typing import Any

from cge.common import __version__
from cge.model import PERFECT, SECTIONS
from cge.reports.cge.figures import Case
from cge.sam import doubts_about
from cge.scenarios import Outcome, Run

FORMAT = 1


def notes(run: Run) -> list[str]:
    """What reading, balancing and calibration did that a user should know."""
    return [*run.base.sam.notes, *doubts_about(run.base.sam), *dict.fromkeys(run.base.payments.warnings)]


def record(run: Run, files: list[str]) -> dict[str, Any]:
    sam, study = run.base.sam, run.study
    options = {
        k: v for k, v in study.data if isinstance(v, str | bool) and k not in ("sam", "accounts", "stocks")
    }
    rates = {n: instrument.rate for n, instrument in run.base.instruments.items()}
    return _plain(
        {
            "format": FORMAT,
            "version": __version__,
            "time": datetime.now(UTC).isoformat(timespec="seconds"),
            "seconds": round(run.seconds, 3),
            "title": study.title,
            "caveat": sam.caveat,
            "unit": sam.unit,
            "inputs": [{"file": name, "sha256": digest} for name, digest in run.inputs],
            "data": options,
            "notes": notes(run),
            "rates": rates | {k: good.rate for k, good in run.base.investment_goods.items()},
            "settings": study.model_dump(exclude=_RECORDED_ELSEWHERE, exclude_none=True),
            "solver": run.solver,
            "scenarios": [_scenario(outcome) | _headlines(run, outcome, files) for outcome in run.outcomes],
            "files": files,
        }
    )


_RECORDED_ELSEWHERE = {
    "format",
    "title",
    "title_fa",
    "data",
    "elasticities",
    "closure",
    *SECTIONS,
    "scenario",
}


def _scenario(outcome: Outcome) -> dict[str, Any]:
    scenario, checks = outcome.scenario, outcome.checks
    return {
        "name": scenario.name,
        "label": scenario.label,
        **({} if outcome.year is None else {"year": outcome.year}),
        **scenario.model_dump(include={"start", "phase_in", "end"}, exclude_none=True),
        "closure": scenario.closure.model_dump() | {"external": outcome.external},
        "elasticities": {name: values for name, values in outcome.elasticities.items() if values},
        "property": scenario.property and scenario.property.model_dump(),
        **{name: given.model_dump() for name in SECTIONS if (given := getattr(scenario, name))},
        "shocks": [shock.model_dump(exclude_defaults=True) for shock in scenario.shock],
        "targets": [target.model_dump(exclude_none=True) for target in scenario.target],
        "solver": {"method": checks.method, "iterations": checks.iterations, "equations": checks.equations},
        "residuals": {
            "equations": checks.residual,
            "walras": checks.walras,
            "sam_balance": checks.imbalance,
            "base_year": checks.base_error,
        },
        "warnings": outcome.warnings,
    }


def _headlines(run: Run, outcome: Outcome, files: list[str]) -> dict[str, Any]:
    """Keeps the headline results of a run that has no file of figures, so that it can still be compared."""
    if {"results.csv", "results.xlsx"} & {*files}:
        return {}
    figures = Case(outcome, run.base, "").headlines
    return {"headlines": {name: figure[:2] for name, figure in figures.items() if figure.known}}


def _plain(value: Any) -> Any:
    """A value as JSON can hold it, with neither infinity nor NaN."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not abs(value) < PERFECT:
        return None if math.isnan(value) else "inf" if value > 0 else "-inf"
    return value
