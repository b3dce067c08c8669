"""The report's section on time paths."""

from dataclasses import replace

from cge.reports.cge.figures import Case, Figure
from cge.reports.cge.further import MAIN, MOST_SCENARIOS, section, years_of
from cge.reports.cge.projection import projections
from cge.reports.cge.scenarios import headline_table
from cge.reports.cge.shapes import biggest, in_focus
from cge.reports.cge.view import View, sentences
from cge.reports.kit import Block, Lines, Panel, Section, Series, Table

MOST_LINES, MOST_YEARS = 6, 25
_DRAWN = ("output", "instrument_stock", "capital_stock")


def path_sections(view: View) -> list[Section]:
    years = years_of(view, (*MAIN, *_DRAWN, "cpi", "interest_tax_revenue"))
    if not years:
        return []
    own = years[view.focus.name]
    blocks = [
        _headlines(view, years),
        _table(view, own),
        *projections(view),
        *(b for name in _DRAWN for b in _movers(view, own, name)),
    ]
    return section(view, "paths", blocks)


def _headlines(view: View, years: dict[str, dict[int, Case]]) -> Lines:
    names = sorted(years, key=lambda name: name != view.focus.name)[:MOST_SCENARIOS]
    panels = [
        Panel(
            view("aside", name=view(f"headline.{headline}"), value=view.change_unit(measure)),
            [
                Series(
                    view.named[name].label, [c.headlines[headline].measured(measure) for c in path.values()]
                )
                for name, path in years.items()
                if name in names
            ],
        )
        for headline, measure in view.headlines.items()
    ]
    return Lines(
        view("further.path_headlines"),
        list(years[view.focus.name]),
        panels,
        unit=view("further.from_baseline"),
        note=sentences(view("headline_note"), view("in_workbook") if len(names) < len(years) else ""),
        x_label=view("column.year"),
        key="paths",
    )


def _table(view: View, path: dict[int, Case]) -> Table:
    """The table of paths. A long run is shown at even steps back from its last year."""
    cases = list(path.values())[:: -((len(path) - 1) // MOST_YEARS + 1)][::-1]
    table = headline_table(view, cases, view("column.year"))
    unit = in_focus(view, view("further.from_baseline"), view.focus)
    return replace(table, title=view("further.path_headlines"), unit=unit, key="path_table")


def _movers(view: View, path: dict[int, Case], variable: str) -> list[Block]:
    def figures(case: Case) -> dict[str, Figure]:
        if variable == "instrument_stock":
            return {name: case.real(stock) for name, stock in case.by_account(variable).items()}
        return case.summed(variable, 1) if variable == "capital_stock" else case.by_account(variable)

    years = [figures(case) for case in path.values()]
    lines = {name: [year[name].percent for year in years] for name in years[0]}
    names, note = biggest(view, list(lines), lambda name: max(map(abs, lines[name])), MOST_LINES)
    if not any(figure.moves for year in years for figure in year.values()):
        return []
    series = [Series(label, lines[name]) for name, label in zip(names, view.labels(names), strict=True)]
    title = view("further.path_of", variable=view.variable(variable))
    unit = in_focus(view, view("further.percent_from_baseline"), view.focus)
    x_label, key = view("column.year"), f"path_{variable}"
    return [Lines(title, list(path), [Panel("", series)], unit=unit, note=note, x_label=x_label, key=key)]
