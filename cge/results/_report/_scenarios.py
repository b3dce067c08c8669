"""The scenarios side by side: what each does, and its headline results."""

from cge.model._names import match
from cge.results._kit import Bars, Block, Bullets, Column, Details, Section, Series, Table
from cge.results._report._figures import Case
from cge.results._report._findings import findings, selected
from cge.results._report._method import departures
from cge.results._report._view import View, decimals_for
from cge.scenarios._study import Shock, Target


def scenarios(view: View) -> Section:
    blocks: list[Block] = [headlines(view), policies(view)]
    if len(view.cases) > 1:
        each = [Section(case.label, [Bullets(findings(view, case))]) for case in view.cases]
        blocks += [*_compared(view), Details(view("other_findings"), each)]
    return Section(view("topic.scenarios"), blocks)


def headlines(view: View) -> Table:
    """A row for each scenario, so that it fits however many there are."""
    changes = {
        n: [case.headlines[n].measured(measure) for case in view.cases]
        for n, measure in view.headlines.items()
    }
    heads = [
        Column(
            view("aside", name=view(f"headline.{name}"), value=view.change_unit(measure)),
            decimals_for(changes[name], least=2 * (measure == "percent")),
            signed=True,
        )
        for name, measure in view.headlines.items()
    ]
    rows = list(zip([case.label for case in view.cases], *changes.values(), strict=True))
    return Table(
        view("exhibit.scenarios"),
        [view("head.scenario"), *heads],
        rows,
        unit=view.subtitle,
        note=view("headline_note"),
        name=view("topic.scenarios"),
        key="scenarios",
    )


def _compared(view: View) -> list[Bars]:
    charts = []
    for name in ("revenue", "utility", "exchange_rate"):
        figures = [case.headlines[name] for case in view.cases]
        if any(figure.moves for figure in figures):
            measure, label = view.headlines[name], view(f"headline.{name}")
            changes = [figure.measured(measure) for figure in figures]
            chart = Bars(
                view("exhibit.compared", variable=label),
                [case.label for case in view.cases],
                [Series(label, changes)],
                unit=view.change_caption(measure, "real_tax_revenue"),
                note=view("utility_note") if name == "utility" else "",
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
    parts = [_shock(view, shock) for shock in case.scenario.shock]
    parts += [_target(view, target) for target in case.scenario.target]
    return parts or [view("policy.nothing")]


def _shock(view: View, shock: Shock) -> str:
    if shock.operation == "multiply":
        size = view.say.number(shock.amount)
    else:
        size = view.level(shock.parameter, shock.amount, change=shock.operation == "add")
    return view(f"policy.{shock.operation}", what=selected(view, shock), size=size)


def _target(view: View, target: Target) -> str:
    account, by = [*(match(name, view.sam.position) or name for name in target.of or ()), "", ""][:2]
    words = {"what": selected(view, target), "variable": view.describe((target.variable, account, by))}
    if target.value is not None:
        return view("policy.target", size=view.level(target.variable, target.value), **words)
    size = view("unit.percent", value=view.say.number(target.change_pct, signed=True))
    return view("policy.target_change", size=size, **words)
