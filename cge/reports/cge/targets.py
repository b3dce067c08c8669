"""What a scenario's freed parameters had to be, in sentences."""

from collections.abc import Iterator

from cge.model import Key
from cge.reports.cge.figures import Case, Figure
from cge.reports.cge.once import once
from cge.reports.cge.policy import MOST_NAMES, selected
from cge.reports.cge.view import View
from cge.scenarios import Selection, Target, balancing_item, moved_by, of_scenario


def freed(view: View, case: Case) -> Iterator[str]:
    """Says what value each parameter took, where it adjusts to meet a target."""
    for target in case.scenario.target:
        aim, own = view("finding.for_target"), case
        # Once a target has lapsed, its parameter is back on the baseline.
        end = case.scenario.end if target.end is None else target.end
        if end is not None and view.year is not None and end < view.year:
            own = by_year(view, case, target)[end]
            aim = view("stated.for_target_in", year=own.label)
        yield from _adjustment(view, own, target, aim, selected(view, target, MOST_NAMES))
    if chosen := balancing_item(view.base, case.scenario):
        yield from _adjustment(view, case, chosen, view("finding.for_budget"), balancer(view, case, chosen))


def balancer(view: View, case: Case, chosen: Selection) -> str:
    """Names the parameter that balances the budget."""
    if chosen.accounts and not case.scenario.closure.balancing_accounts:
        return view("aside", name=view.variable(chosen.parameter), value=view("word.all_households"))
    return selected(view, chosen, MOST_NAMES)


def rules_in_force(view: View, case: Case) -> list[Target]:
    """The baseline's targets that go on moving their parameters in this scenario."""
    return list(of_scenario(view.run.study.dynamics, case.scenario).rules.values())


def by_year(view: View, case: Case, chosen: Selection) -> dict[int, Case]:
    """Each year of a dynamic run, with the figures of one parameter."""
    from cge.reports.cge.further import years_of

    return once(view, ("years", chosen.parameter), lambda: years_of(view, [chosen.parameter]))[case.name]


def figures_of(case: Case, chosen: Selection) -> dict[Key, Figure]:
    """A freed parameter's figures on the items that were freed, without any that are 0 before and after."""
    figures = {key: figure for key in moved_by(case.outcome, chosen) if (figure := case(*key)).known}
    return {key: figure for key, figure in figures.items() if figure.base or figure.moves} or figures


def _adjustment(view: View, case: Case, chosen: Selection, aim: str, what: str) -> Iterator[str]:
    name, figures = chosen.parameter, figures_of(case, chosen).values()
    levels = {(view.level(name, f.base), view.level(name, f.base + f.change)) for f in figures}
    if len(levels) == 1 and len({*(pair := levels.pop())}) == 2:
        yield view("finding.freed_level", aim=aim, what=what, base=pair[0], value=pair[1])
    elif changes := [figure.change for figure in figures]:
        low, high = (view.level(name, end(changes), change=True) for end in (min, max))
        wording = "finding.freed_change" if low == high else "finding.freed_range"
        yield view(wording, aim=aim, what=what, size=low, low=low, high=high)
