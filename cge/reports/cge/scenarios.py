"""The scenarios side by side: what each does, and its headline results."""

from collections.abc import Sequence
from dataclasses import replace

from cge.reports.cge.assumptions.gathering import departures
from cge.reports.cge.figures import Case
from cge.reports.cge.findings import findings_of
from cge.reports.cge.policy import changes_of_scenario
from cge.reports.cge.shapes import MOST_LISTED, biggest, folded_if_long, in_year
from cge.reports.cge.view import View, decimals_for, sentences
from cge.reports.kit import Bars, Block, Bullets, Column, Details, Section, Series, Table


def scenarios(view: View) -> Section:
    blocks: list[Block] = [folded_if_long(headlines(view)), folded_if_long(policies(view))]
    if others := [case for case in view.cases if case is not view.focus]:
        each: list[Block] = [Section(c.label, [Bullets(findings_of(view, c))]) for c in others[:MOST_LISTED]]
        if len(others) > MOST_LISTED:
            each.append(view("some_findings", shown=MOST_LISTED, total=len(others)))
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
            pairs = [(case.label, case.headlines[name].measured(measure)) for case in view.cases]
            shown, cut = biggest(view, pairs, lambda pair: pair[1], MOST_LISTED)
            changes = [change for _, change in shown]
            is_percent = measure == "percent"
            unit = view("unit.change_deflated") if is_percent else view.change_caption(measure, "utility")
            chart = Bars(
                view("exhibit.compared", variable=label),
                [label for label, _ in shown],
                [Series(label, changes)],
                unit=in_year(view, unit),
                note=sentences(view(f"{name}_note"), cut),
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
