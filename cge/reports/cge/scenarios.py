"""The scenarios side by side: what each does, and its headline results."""

from collections.abc import Sequence
from dataclasses import replace

from cge.model import match
from cge.reports.cge.figures import Case
from cge.reports.cge.findings import findings_of
from cge.reports.cge.method import departures
from cge.reports.cge.shapes import in_year
from cge.reports.cge.view import View, decimals_for, sentences
from cge.reports.kit import Bars, Block, Bullets, Column, Details, Section, Series, Table
from cge.scenarios import Shock, Target, Timing


def scenarios(view: View) -> Section:
    blocks: list[Block] = [headlines(view), policies(view)]
    if len(view.cases) > 1:
        each = [Section(case.label, [Bullets(findings_of(view, case))]) for case in view.cases]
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
    rows = [[c.label, ". ".join([*_policy(view, c), *differing[c.label]]) + "."] for c in view.cases]
    return Table(view("exhibit.policies"), [view("head.scenario"), view("head.policy")], rows, key="policies")


def _policy(view: View, case: Case) -> list[str]:
    parts = [sentences(_shock(view, shock), _timing(view, shock, case)) for shock in case.scenario.shock]
    parts += [
        sentences(_target(view, target), _timing(view, case.scenario, case))
        for target in case.scenario.target
    ]
    return parts or [view("policy.nothing")]


def _timing(view: View, own: Timing, case: Case) -> str:
    start = case.scenario.start if own.start is None else own.start
    steps = own.phase_in or case.scenario.phase_in or 1
    return sentences(
        "" if start is None else view("policy.start", year=view.say.digits(str(start))),
        view("policy.phase_in", steps=steps) if steps > 1 else "",
    )


def _shock(view: View, shock: Shock) -> str:
    if shock.operation == "multiply":
        size = view.say.number(shock.amount)
    else:
        size = view.level(shock.parameter, shock.amount, change=shock.operation == "add")
    return view(f"policy.{shock.operation}", what=view.selected(shock), size=size)


def _target(view: View, target: Target) -> str:
    account, by = [*(match(name, view.sam.position) or name for name in target.of or ()), "", ""][:2]
    words = {"what": view.selected(target), "variable": view.describe((target.variable, account, by))}
    if target.value is not None:
        return view("policy.target", size=view.level(target.variable, target.value), **words)
    size = view("unit.percent", value=view.say.number(target.change_pct, signed=True))
    return view("policy.target_change", size=size, **words)
