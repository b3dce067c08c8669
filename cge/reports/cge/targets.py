"""What a scenario's freed parameters had to be, in sentences."""

from collections.abc import Iterator

from cge.model import match
from cge.reports.cge.figures import Case, Figure
from cge.reports.cge.view import View
from cge.scenarios import Selection, balancing_item


def freed(view: View, case: Case) -> Iterator[str]:
    """Says what value each parameter took, where it adjusts to meet a target."""
    for target in case.scenario.target:
        yield from _adjustment(view, case, target, view("finding.for_target"), view.selected(target))
    if chosen := balancing_item(view.base, case.scenario):
        what = view.selected(chosen)
        if chosen.accounts and not case.scenario.closure.balancing_accounts:
            what = view("aside", name=view.variable(chosen.parameter), value=view("word.all_households"))
        yield from _adjustment(view, case, chosen, view("finding.for_budget"), what)


def _adjustment(view: View, case: Case, chosen: Selection, aim: str, what: str) -> Iterator[str]:
    name = chosen.parameter
    figures = _chosen_figures(case, chosen)
    levels = {(view.level(name, f.base), view.level(name, f.base + f.change)) for f in figures}
    if len(levels) == 1 and len({*(pair := levels.pop())}) == 2:
        yield view("finding.freed_level", aim=aim, what=what, base=pair[0], value=pair[1])
    elif changes := [figure.change for figure in figures]:
        low, high = (view.level(name, end(changes), change=True) for end in (min, max))
        wording = "finding.freed_change" if low == high else "finding.freed_range"
        yield view(wording, aim=aim, what=what, size=low, low=low, high=high)


def _chosen_figures(case: Case, chosen: Selection) -> list[Figure]:
    """A freed parameter's figures on the chosen accounts.

    Names that are not among the indexes, such as a tax account's, narrow nothing.
    """
    figures = case.of(chosen.parameter)
    for at, typed in enumerate((chosen.accounts, chosen.by)):
        named = {match(name, {index[at] for index in figures}) for name in typed or ()}
        if named and None not in named:
            figures = {index: figure for index, figure in figures.items() if index[at] in named}
    return list(figures.values())
