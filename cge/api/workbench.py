"""What the page needs beside the public API: the records' words, and runs that reuse compiled models."""

from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from typing import Any

from cge.api.results import Results
from cge.common import Language
from cge.model import ELASTICITIES, SECTIONS, Economy, calibrate
from cge.reports.cge import View, glance
from cge.sam import Sam
from cge.scenarios import load_sam, load_study, run_study, suggested_money

# The keys that can add parameters and results to a model, or take them away.
SHAPING = ("closure", *SECTIONS, *(f"elasticities.{n}" for n, e in ELASTICITIES.items() if e.is_optional))


class _Models(dict[str, Economy]):
    """Compiled models, with a note of those that a run asked for."""

    def __init__(self, earlier: Mapping[str, Economy]) -> None:
        super().__init__(earlier)
        self.used: dict[str, Economy] = {}

    def __getitem__(self, signature: str) -> Economy:
        self.used[signature] = super().__getitem__(signature)
        return self.used[signature]


class Workbench:
    """Runs one version of a study after another, and compiles only what the last run did not.

    A study's files must not change while it is on the bench.
    """

    def __init__(self) -> None:
        self._base_year: tuple[Sam, str] | None = None
        self._models: dict[str, Economy] = {}

    def run(self, study: Mapping[str, Any], sam: Sam) -> Results:
        base_year = sam, repr([study.get(name) for name in ("data", "dynamics", *SECTIONS)])
        models = _Models(self._models if base_year == self._base_year else {})
        run = run_study(load_study(study, sam=sam), compiled=models)
        self._base_year, self._models = base_year, models.used
        return Results(run)


def focused(results: Results, name: str) -> Results:
    """Gives the same results, with the findings and charts for another scenario."""
    other, run = copy(results), results._run
    outcomes = [
        replace(each, scenario=each.scenario.model_copy(update={"focus": each.scenario.name == name}))
        for each in run.outcomes
    ]
    other._run = replace(run, outcomes=outcomes)
    return other


def at_a_glance(results: Results, say: Language) -> dict[str, str]:
    """Gives the brief, the findings, the scenarios side by side and what was run, each as HTML."""
    return glance(View(results._run, say))


def check_study(study: Mapping[str, Any]) -> None:
    """Raises InputError unless the study has the keys and types of a study file. It reads no SAM."""
    load_study(study)


def money_for(study: Mapping[str, Any], sam: Sam) -> dict[str, Any] | None:
    """Suggests a [money] section, if the SAM's names and balance sheets show a central bank."""
    return suggested_money(calibrate(load_sam(load_study(study, sam=sam))))
