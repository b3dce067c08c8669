"""Reports and charts of DSGE models, from Python."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from cge.common import InputError, Language, staged
from cge.dsge import Place, Results, Run, Solution, by_name
from cge.files import formats_among
from cge.reports.dsge.page import page, write
from cge.reports.dsge.responses import response_panels, unit_of
from cge.reports.dsge.view import MOST_PANELS, View
from cge.reports.kit import Lines, Section, fragment, save_image, svg

if TYPE_CHECKING:
    import pandas as pd

FORMATS = ("json", "xlsx", "html")


class DsgeReport:
    """The report of a model's results, made by `dsge_report`. A notebook shows it whole."""

    def __init__(self, view: View) -> None:
        self._view = view

    def __repr__(self) -> str:
        return f"<DsgeReport of {self._view.results.file}>"

    def _repr_html_(self) -> str:
        whole = page(self._view)
        return fragment([Section(whole.title, [*whole.findings, *whole.sections])], self._view.say)

    def save(self, folder: str | PathLike[str], *, formats: str | Iterable[str] = FORMATS) -> list[Path]:
        """Writes what `cge dsge run` does, and returns the files."""
        chosen = formats_among(FORMATS, formats)
        with staged(Path(folder), maker="dsge") as scratch:
            if "json" in chosen:
                self._view.results.write_json(scratch / "results.json")
            write(self._view, scratch, chosen)
            return sorted(Path(folder, file.name) for file in scratch.iterdir())


def dsge_report(results: Results | Run, *, lang: str = "en") -> DsgeReport:
    """Gives the report of a file's results, or of one run, such as an optimal rule or an estimation."""
    if isinstance(results, Run):
        labels = results.solution.labels if results.solution else {}
        cautions = [*results.data.get("doubts", ()), *results.data.get("cautions", ())]
        results = Results(results.place.file, [results], cautions, labels=labels)
    if not isinstance(results, Results):
        raise InputError(f"dsge_report takes what `model.run()` returns, not a {type(results).__name__}.")
    return DsgeReport(View(results, lang))


class Comparison:
    """The responses of several variants, made by `compare_responses`.

    A notebook shows its chart, and `table` holds the chart's figures.
    """

    def __init__(self, chart: Lines, table: "pd.DataFrame", say: Language) -> None:
        self._chart, self.table, self._say = chart, table, say

    def __repr__(self) -> str:
        return f"{self._chart.title} ({self._chart.unit})\n{self.table}"

    def _repr_svg_(self) -> str:
        return svg(self._chart, self._say)

    def save(self, file: str | PathLike[str]) -> Path:
        """Saves the chart as .svg or .png."""
        path = Path(file)
        with staged(path.parent) as scratch:
            save_image(self._chart, scratch / path.name, self._say)
        return path


def compare_responses(
    variants: Mapping[str, Solution] | Solution,
    shock: str,
    variables: str | Sequence[str] = (),
    *,
    periods: int = 40,
    lang: str = "en",
) -> Comparison:
    """Charts the responses to a shock, with a line for each variant. They may be different models.

    With no `variables`, it shows the first twelve that they share. Responses in logs are in per cent.
    """
    import pandas as pd

    named = {"": variants} if isinstance(variants, Solution) else variants
    if not (
        isinstance(named, Mapping) and named and all(isinstance(one, Solution) for one in named.values())
    ):
        raise InputError('Give each variant a name and a solution: {"base": model.solve(), ...}.')
    if not (isinstance(periods, int) and 1 <= periods <= 1000):
        raise InputError(f"periods must be a whole number from 1 to 1,000, not {periods!r}.")
    solutions = list(named.values())
    shared = [
        name for name in solutions[0]._names.variables if all(name in s._names.variables for s in solutions)
    ]
    wanted = variables.replace(",", " ").split() if isinstance(variables, str) else list(variables)
    if not (wanted := wanted or shared[:MOST_PANELS]):
        raise InputError("These variants have no variable in common.")
    runs = [_as_run(str(name) or "The model", one, shock, wanted, periods) for name, one in named.items()]
    if len({unit_of(run) for run in runs}) > 1:
        raise InputError(
            "Some variants are in logs and some are not. Solve them all with the same loglinear."
        )
    view = View(Results("", runs, labels=solutions[0].labels), lang, [str(name) or " " for name in named])
    panels, _ = response_panels(view, runs, shock, wanted)
    chart = Lines(view("responses_to", shock=view.label(shock)), range(1, periods + 1), panels)
    chart = replace(chart, unit=view(f"unit.{unit_of(runs[0])}"), x_label=view("head.period"))
    columns = {
        (variable, name): series.values
        for variable, panel in zip(wanted, panels, strict=True)
        for name, series in zip(named, panel.series, strict=True)
    }
    table = pd.DataFrame(columns, pd.Index(chart.x, name="period")).rename_axis(
        columns=["variable", "variant"]
    )
    return Comparison(chart, table, view.say)


def _as_run(name: str, solution: Solution, shock: str, variables: list[str], periods: int) -> Run:
    solution._names.position(shock, "shock", name)
    for variable in variables:
        solution._names.position(variable, "variable", name)
    if (path := solution._responses(periods).get(shock)) is None:
        raise InputError(
            f"{name}: {shock} has no variance. Give it one: solve(shock_std={{'{shock}': 0.01}})."
        )
    data = {"loglinear": solution.loglinear, "irf": {shock: by_name(solution._names.variables, path.T)}}
    return Run("", Place(name, 0), data)
