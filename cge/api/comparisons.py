"""Compares two runs, from the files that they wrote."""

from __future__ import annotations

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from cge.api.frames import frame
from cge.common import language
from cge.reports.comparison import TOLERANCE, Cell, Differences, Result, Unmatched, find_differences, page_of

if TYPE_CHECKING:
    import pandas as pd


class Comparison:
    """What `cge.compare` returns. A difference is the second run's figure less the first's."""

    def __init__(self, found: Differences) -> None:
        self._found = found

    @property
    def inputs(self) -> pd.DataFrame:
        """The files whose SHA-256 differs, and the options for reading them that do."""
        rows = ((".".join(each.path), each.first, each.second) for each in self._found.inputs)
        return frame(rows, ("setting", "first", "second"))

    @property
    def assumptions(self) -> pd.DataFrame:
        """The settings that differ, by scenario. That is blank for a setting of the whole study."""
        rows = ((name, ".".join(filter(None, path)), *rest) for name, path, *rest in self._found.assumptions)
        return frame(rows, ("scenario", "setting", "first", "second"))

    @property
    def headlines(self) -> pd.DataFrame:
        """The change in each headline result in both runs, whether or not it `differs`."""
        return frame(self._found.headlines, Result._fields).drop(columns=["account", "by"])

    @property
    def results(self) -> pd.DataFrame:
        """The results that differ by more than the tolerance, with the largest difference first."""
        return frame(self._found.results, Result._fields).drop(columns="differs")

    @property
    def tables(self) -> pd.DataFrame:
        """The figures that differ in further tables, such as paths and a sweep's intervals."""
        return frame(self._found.cells, Cell._fields)

    @property
    def unmatched(self) -> pd.DataFrame:
        """The scenarios, variables, accounts, results and tables that only one run has."""
        return frame(self._found.unmatched, Unmatched._fields)

    @property
    def tolerance(self) -> float:
        """The tolerance that was used. It is wider than was asked for if a spreadsheet has rounded a file."""
        return self._found.tolerance

    @property
    def notes(self) -> list[str]:
        """What could not be compared, and why."""
        return list(self._found.notes)

    def report(self, *, lang: str = "en", top: int = 50) -> str:
        """The comparison as a page of HTML, with the `top` largest differences."""
        return page_of(self._found, language(lang), top).html(language(lang))

    def __repr__(self) -> str:
        found = self._found
        counts = (len(found.inputs), len(found.assumptions), len(found.results))
        return "<Comparison: {} inputs, {} assumptions and {} results differ>".format(*counts)

    def _repr_html_(self) -> str:
        from cge.reports.kit import fragment

        page = page_of(self._found, language(), 10)
        return fragment([*page.findings, *page.sections], language())


def compare(
    first: str | PathLike[str], second: str | PathLike[str], *, tolerance: float = TOLERANCE
) -> Comparison:
    """Finds what differs between two runs or sweeps, in their inputs, their assumptions and their results.

    Each is a folder that `cge.run` or `cge.sweep` wrote, or its run.json. A result differs if its base or its
    value does by more than `tolerance`, as a share of its size.
    """
    return Comparison(find_differences(Path(first), Path(second), tolerance))
