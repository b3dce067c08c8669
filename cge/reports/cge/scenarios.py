"""The scenarios side by side: what each does, and its headline results."""

from collections.abc import Sequence
from dataclasses import replace

from cge.reports.cge.assumptions.gathering import departures
from cge.reports.cge.figures import Case
from cge.reports.cge.findings import findings_of
from cge.reports.cge.policy import changes_of_scenario
from cge.reports.cge.shapes import in_year
from cge.reports.cge.view import View, decimals_for
from cge.reports.kit import Bars, Block, Bullets, Column, Details, Section, Series, Table


def scenarios(view: View) -> Section:
    blocks: list[Block] = [headlines(view), policies(view)]
    if len(view.cases) > 1:
        each = [
            Section(case.label, [Bullets(findings_of(view, case))])
            for case in view.cases
            if case is not view.focus
        ]
        blocks += [*_compared(view), Details(view("other_findings"), each)]
    return Section(view("topic.scenarios"), blocks)


def headlines(view: View) -> Table:
    """The table of headline results, with a row for each scenario so that any number of them fits."""
    table = headline_table(view, view.cases, view("head.scenario"))
    return replace(table, title=view("exhibit.scenarios"), unit=view.subtitle, name=view("topic.scenarios"))


def headline_table(view: View, cases: Sequence[Case], head: str) -> Table:
    changes = {n: [case.headlines[n].measured(m) for case in cases] for n, m in view.headlines.items()}
    heads = [
        Column(
            view("aside", name=view(f"headline.{name}"), value=view.change_unit(measure)),
            decimals_for(changes[name], least=2 * (measure == "percent")),
            signed=True,
        )
        for name, measure in view.headlines.items()
    ]
    rows = list(zip([case.label for case in cases], *changes.values(), strict=True))
    return Table("", [head, *heads], rows, note=view("headline_note"), key="scenarios")


def _compared(view: View) -> list[Bars]:
    charts = []
    for name in ("revenue", "utility", "exchange_rate"):
        figures = [case.headlines[name] for case in view.cases]
        if any(figure.moves for figure in figures):
            measure, label = view.headlines[name], view(f"headline.{name}")
            changes = [figure.measured(measure) for figure in figures]
            is_percent = measure == "percent"
            unit = view("unit.change_deflated") if is_percent else view.change_caption(measure, "utility")
            chart = Bars(
                view("exhibit.compared", variable=label),
                [case.label for case in view.cases],
                [Series(label, changes)],
                unit=in_year(view, unit),
                note=view(f"{name}_note"),
                decimals=decimals_for(changes),
                key=f"scenarios_{name}",
            )
            charts.append(chart)
    return charts


def policies(view: View) -> Table:
    """The shocks and targets of each scenario, and the assumptions in which it differs from the rest."""
    differing = departures(view)
    rows = [
        [c.label, ". ".join([*changes_of_scenario(view, c), *differing[c.name]]) + "."] for c in view.cases
    ]
    return Table(view("exhibit.policies"), [view("head.scenario"), view("head.policy")], rows, key="policies")
