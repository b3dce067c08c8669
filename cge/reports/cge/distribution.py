"""The findings and the report's section on poverty and inequality."""

from dataclasses import replace

from cge.reports.cge.figures import Case, Figure
from cge.reports.cge.shapes import across, by_account, in_focus
from cge.reports.cge.view import View, decimals_for, sentences
from cge.reports.kit import Bars, Block, Series, Table

MEASURES = ("poverty_rate", "poverty_gap", "gini", "spending_per_person")


def distribution_finding(view: View, case: Case) -> str:
    if not case("gini").known:
        return ""
    deciles = case.by_account("decile_spending")
    found = [
        _from_to(view, view(f"distribution.{name}"), case(name), is_share=True)
        for name in ("poverty_rate", "poverty_gap")
        if case(name).known
    ]
    found.append(
        _from_to(view, view("distribution.gini" if deciles else "distribution.between"), case("gini"))
    )
    if any(figure.moves for figure in deciles.values()) and deciles["1"].base:
        poorest, richest = (view.size(deciles[d].percent, "percent", signed=True) for d in ("1", "10"))
        found.append(view("distribution.ends", poorest=poorest, richest=richest))
    return sentences(*found)


def _from_to(view: View, what: str, figure: Figure, *, is_share: bool = False) -> str:
    base, value = two_levels(view, figure, is_share=is_share)
    move = ("rises" if figure.change > 0 else "falls") if figure.is_appreciable("points") else "stays"
    return view(f"distribution.{move}", what=what, base=base, value=value)


def two_levels(view: View, figure: Figure, *, is_share: bool = False) -> list[str]:
    """Words a figure before and after, with enough places to tell them apart if they differ appreciably."""
    scale, least, most = (100, 1, 2) if is_share else (1, 3, 4)
    places = decimals_for(
        [scale * figure.change * figure.is_appreciable("points")], 2, least=least, most=most
    )
    levels = [view.say.number(scale * level, places) for level in figure[:2]]
    return [view("unit.percent", value=level) for level in levels] if is_share else levels


def distribution(view: View) -> list[Block]:
    keys = [(name, "", "") for name in MEASURES if any(case(name).known for case in view.cases)]
    has_survey = any(case.of("decile_spending") for case in view.cases)
    note = view("distribution.note" if has_survey else "distribution.between_note")
    totals = across(view, "distribution", view("exhibit.distribution"), keys)
    return [
        *deciles_chart(view),
        *(
            replace(table, note=sentences(table.note, note))
            for table in totals[:1]
            if isinstance(table, Table)
        ),
        *totals[1:],
        *(by_account(view, "distribution_by_group", MEASURES) if len(view.base.households) > 1 else []),
    ]


def deciles_chart(view: View) -> list[Block]:
    deciles, title = view.focus.by_account("decile_spending"), view("exhibit.deciles")
    if not any(figure.moves for figure in deciles.values()):
        return [view("unchanged", names=title)] if deciles else []
    labels = [view.say.digits(decile) for decile in deciles]
    labels[0], labels[-1] = view("distribution.poorest"), view("distribution.richest")
    changes = [figure.percent for figure in deciles.values()]
    chart = Bars(
        title,
        labels,
        [Series(view.variable("spending_per_person"), changes)],
        unit=in_focus(view, view("unit.change_real")),
        note=view("distribution.deciles_note"),
        decimals=decimals_for(changes, least=1),
        key="deciles",
    )
    return [chart]
