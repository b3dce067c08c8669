"""A run's results, as pandas tables."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cge.api.frames import frame
from cge.common import Message, verbatim
from cge.model import resolve
from cge.reports.cge import A_SCENARIO, IN_RESULTS, USUAL_FORMATS, View, chosen_formats, notes, write_run
from cge.scenarios import COLUMNS, Outcome, Run

if TYPE_CHECKING:
    import pandas as pd

    from cge.common import Language


class Results:
    """What `cge.run` and `cge.solve_model` return. Where there is one scenario, it need not be named."""

    def __init__(self, run: Run) -> None:
        self._run = run

    @property
    def scenarios(self) -> list[str]:
        return [outcome.scenario.name for outcome in self._run.outcomes]

    @property
    def notes(self) -> list[str]:
        """The data's caveat, what reading and calibration did, and each scenario's warnings."""
        warnings = [verbatim(text).at(o.scenario.name) for o in self._run.outcomes for text in o.warnings]
        return [*filter(None, [self._run.base.sam.caveat]), *notes(self._run), *warnings]

    @property
    def table(self) -> pd.DataFrame:
        """The rows of results.csv."""
        return self._table.copy()

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Further analysis that the study asked for, by the name of its CSV file."""
        return {name: frame(table.rows, table.columns) for name, table in self._run.tables.items()}

    @property
    def checks(self) -> pd.DataFrame:
        """How each scenario was solved, and its residuals."""
        import pandas as pd

        index = pd.Index(self.scenarios, name="scenario")
        return pd.DataFrame([outcome.checks for outcome in self._run.outcomes], index=index)

    def changes(self, variable: str) -> pd.DataFrame:
        """Percentage changes, with a row for each account and a column for each scenario."""
        return self._wide(variable, "change_pct")

    def levels(self, variable: str) -> pd.DataFrame:
        """Values after the shocks, laid out as in `changes`."""
        return self._wide(variable, "value")

    def sam(self, scenario: str | None = None) -> pd.DataFrame:
        """The SAM after the shocks, at current prices."""
        return self._outcome(scenario).rebuild_sam().to_frame()

    def parameters(self, scenario: str | None = None) -> pd.DataFrame:
        """Elasticities, shares, scales and rates, as calibrated."""
        from cge.model import Calibrated, calibrated_parameters, roles_of

        outcome = self._outcome(scenario)
        base, assumed = self._run.base, outcome.scenario
        rows = calibrated_parameters(base, outcome.elasticities, assumed.nests, roles_of(base, assumed))
        return frame(rows, Calibrated._fields)

    def assumptions(self, scenario: str | None = None, *, lang: str = "en") -> pd.DataFrame:
        """What was run, in words: the changes, the closure as it applied, the elasticities and the sections.

        Its columns are `topic`, `item`, `value` and `is_default`. Without a name, it is for the `focus`.
        """
        from cge.reports.cge import statements

        view, columns = View(self._run, lang, scenario), ("topic", "item", "value", "is_default")
        return frame((row[: len(columns)] for row in statements(view, view.focus)), columns)

    def findings(self, scenario: str | None = None, *, lang: str = "en") -> list[str]:
        """The report's findings, as sentences. Without a name, they are for the study's `focus` scenario."""
        from cge.reports.cge import findings_of

        view = View(self._run, lang, scenario)
        return findings_of(view, view.focus)

    def report(self, scenario: str | None = None, *, lang: str = "en") -> str:
        """The text of report.html, with its brief, findings and charts for this scenario."""
        from cge.reports.cge import report

        view = View(self._run, lang, scenario)
        return report(view).html(view.say)

    def exhibits(
        self, form: str = "html", *, scenario: str | None = None, lang: str | Language = "en"
    ) -> dict[str, Any]:
        """The report's charts and tables by name, each with the data's caveat and its warnings.

        Both come as "html", or as a "frame" of their figures. Charts also come as "svg" and "png" (bytes),
        and tables as "md" and "tex". A notebook draws the HTML, SVG and Markdown.
        """
        from cge.reports.cge import FORMS, exhibits, rendered, report

        chosen, view = (
            resolve(form, FORMS, IN_RESULTS, Message("results.a_form", "a form of exhibit")),
            View(self._run, lang, scenario),
        )
        return rendered(exhibits(view, report(view)), chosen, view.say)

    def write(
        self, folder: str | PathLike[str], *, formats: str | Iterable[str] = USUAL_FORMATS, lang: str = "en"
    ) -> list[Path]:
        """Writes the files of `cge run`, and returns their paths."""
        return write_run(self._run, Path(folder), chosen_formats(formats, lang), lang)

    def __repr__(self) -> str:
        return f"<Results of {', '.join(self.scenarios)}>"

    def _repr_html_(self) -> str:
        from cge.reports.cge import summary

        return summary(View(self._run))

    @cached_property
    def _table(self) -> pd.DataFrame:
        rows = [row for outcome in self._run.outcomes for row in outcome.rows()]
        return frame(rows, COLUMNS).astype({"change_pct": float})

    def _wide(self, variable: str, column: str) -> pd.DataFrame:
        known = dict.fromkeys(self._table["variable"])
        rows = self._table[
            self._table["variable"]
            == resolve(variable, known, IN_RESULTS, Message("results.a_variable", "a variable"))
        ]
        index = [name for name in ("account", "by") if (rows[name] != "").any()] or ["variable"]
        wide = rows.pivot(index=index, columns="scenario", values=column)
        return wide.reindex(index=rows.set_index(index).index.unique(), columns=self.scenarios)

    def _outcome(self, name: str | None) -> Outcome:
        if name is None and len(self.scenarios) == 1:
            return self._run.outcomes[0]
        found = resolve(name or "", self.scenarios, IN_RESULTS, A_SCENARIO)
        return self._run.outcomes[self.scenarios.index(found)]
