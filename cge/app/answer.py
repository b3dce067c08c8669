"""The results of a study on the page, and the files that are made of them."""

import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import cge
from cge.api import Workbench, focused
from cge.app.data import Data
from cge.app.study import Study
from cge.app.work import Work


@dataclass(frozen=True)
class Answer:
    """Results, with the data and the settings that gave them."""

    results: cge.Results
    data: Data
    study: Study
    settings: str
    scenarios: dict[str, Study]  # by their ids on the page
    focus: str
    first: cge.Results  # as they came, since a sweep's draws last only as long as these do

    @classmethod
    def of(cls, work: Work, bench: Workbench, *, is_swept: bool = False) -> "Answer":
        study, sam = work.study(), work.data.sam
        results = cge.sweep(work.located(study), sam=sam) if is_swept else bench.run(work.located(study), sam)
        ids = [scenario.id for scenario in work.form.of_kind("scenario")]
        scenarios = dict(zip(ids, study["scenario"], strict=True))
        return cls(
            results, work.data, study, work.form.content(), scenarios, work.form.fields["focus"], results
        )

    @property
    def is_swept(self) -> bool:
        return isinstance(self.results, cge.SweepResults)

    def is_for(self, work: Work) -> bool:
        """Says whether these are the results of what the page now shows."""
        is_read = work.corrections == work.data.corrections and not work.is_unread
        return is_read and (self.data, self.settings) == (work.data, work.form.content())

    def focused_on(self, scenario: str) -> "Answer":
        return replace(self, results=focused(self.first, self.scenarios[scenario]["name"]), focus=scenario)

    def file(self, name: str, lang: str) -> bytes:
        """Gives one of a run's files, such as results.xlsx."""
        with tempfile.TemporaryDirectory(prefix="fcge-") as folder:
            self.results.write(folder, formats=Path(name).suffix[1:], lang=lang)
            return Path(folder, name).read_bytes()
