"""A scenario's shocks and targets: their sizes and years, who got the revenue, and what each target found."""

from collections.abc import Collection, Iterator

from cge.model import PARAMETERS
from cge.reports.cge.assumptions.statement import Statement, in_years, listed
from cge.reports.cge.figures import Case, Figure
from cge.reports.cge.policy import aim_of, for_each, income_of, paid_to, selected, size_of, timing, unit_for
from cge.reports.cge.targets import balancer, by_year, figures_of, rules_in_force
from cge.reports.cge.view import View
from cge.scenarios import (
    Dynamics,
    Selection,
    Shock,
    Target,
    Timing,
    Yearly,
    balancing_item,
    moved_by,
    of_baseline,
    receivers,
)

Rows = Iterator[tuple[str, str, bool]]  # the item, its value, and whether that is the default

MOST_LEVELS = 12  # of one freed parameter. The sheet of shocked parameters has them all.


def changes(view: View, case: Case) -> Iterator[Statement]:
    scenario, rows = case.scenario, list[tuple[str, str, bool]]()
    for shock in scenario.shock:
        rows += _change(view, case, shock, scenario)
    for target in scenario.target:
        rows += [*_change(view, case, target, scenario), *_found(view, case, target, selected(view, target))]
    if not rows:
        rows.append((view("stated.shock"), view("none"), True))
    for rule in rules_in_force(view, case):
        rows += _found(view, case, rule, selected(view, rule))
    if chosen := balancing_item(view.base, scenario):
        what = balancer(view, case, chosen)
        rows += [*_found(view, case, chosen, what), *_revenue(view, case, chosen, what)]
    return (Statement(view("head.policy"), *row, "changes") for row in rows)


def changes_of_baseline(view: View, case: Case, dynamics: Dynamics) -> Iterator[Statement]:
    """States the baseline's own shocks and targets, with the years and the steps that the model gave them."""
    shocks, targets = of_baseline(dynamics)
    rows = [row for shock in shocks.values() for row in _change(view, case, shock, Timing())]
    for target in list(targets.values())[: len(dynamics.target or ())]:  # `gdp_growth` has a row of its own
        rows += _change(view, case, target, Timing(), is_yearly=True)
    for target in targets.values():
        rows += _found_by_baseline(view, case, target)
    return (Statement(view("exhibit.dynamics"), *row, "dynamics.changes") for row in rows)


def _change(
    view: View, case: Case, change: Shock | Target, general: Timing, *, is_yearly: bool = False
) -> Rows:
    what = selected(view, change)
    if isinstance(change, Shock):
        item, size = what, change.amount
        worded = for_each(view, case, change, size_of(view, change))
        yield item, view(f"stated.{change.operation}", size=worded), False
    else:
        item, size = view("stated.target", variable=aim_of(view, change)), change.size
        goal = "level" if change.goal == "value" else "growth" if is_yearly else "change"
        what_moves = view("stated.in_proportion", what=what) if change.adjust == "multiply" else what
        yield item, view(f"stated.goal_{goal}", size=size_of(view, change), what=what_moves), False
    yield from _accounts(view, case, change, what)
    if isinstance(size, Yearly) and len({*size.by_year.values()}) > 1:
        path = {year: unit_for(view, change)(x) for year, x in size.by_year.items()}
        yield view("stated.path", what=item), in_years(view, path), False
    if dynamics := view.run.study.dynamics:
        start = dynamics.first_year if general.start is None else general.start
        end = view.year if general.end is None else general.end
        dates = timing(view, change, Timing(start=start, end=end, phase_in=general.phase_in))
        yield view("stated.years", what=item), dates, not timing(view, change, general)
    yield from _revenue(view, case, change, what)


def _accounts(view: View, case: Case, chosen: Selection, what: str) -> Rows:
    """Says whom a change means, where the study names nobody and the model does not take everyone."""
    parameter, moved = PARAMETERS[chosen.parameter], moved_by(case.outcome, chosen)
    first, second = ({key[at]: None for key in moved} for at in (1, 2))
    if not chosen.accounts and (parameter.creates or parameter.is_usual):
        yield view("stated.applies_to", what=what), listed(view, [*first]), True
    if parameter.exempt and not chosen.by:
        exempt = parameter.exempt(case.outcome.economy.base, case.scenario)
        if left := [h for h in exempt if h in view.sam.position and h not in second]:
            yield view("stated.leaves_out", what=what), listed(view, left), True


def _revenue(view: View, case: Case, chosen: Selection, what: str) -> Rows:
    if divisions := receivers(case.outcome, chosen):
        names = paid_to(view, divisions, most=len(view.sam.accounts))
        yield view(f"stated.{income_of(chosen)}", what=what), names, chosen.recipients is None


def _found(view: View, case: Case, chosen: Selection, what: str) -> Rows:
    """States where a freed parameter came to rest: by account in one year, and by year in several."""
    name, item = chosen.parameter, view("stated.found", what=what)
    if view.year is not None:
        years = {year: figures_of(own, chosen).values() for year, own in by_year(view, case, chosen).items()}
        is_one = all(len({view.level(name, f.value) for f in figures}) == 1 for figures in years.values())
        path = {
            year: _level(view, name, each) if is_one else _step(view, name, each)
            for year, each in years.items()
        }
        yield item if is_one else view("stated.from_baseline", what=item), in_years(view, path), False
        return
    figures, levels = figures_of(case, chosen), dict[str, list[str]]()
    for key, figure in figures.items():
        level = view("stated.level", value=_level(view, name, [figure]), base=view.level(name, figure.base))
        levels.setdefault(level, []).append(view.say("kit.comma").join(filter(None, view.index(key))))
    if len(levels) == 1:
        yield item, next(iter(levels)), False
    elif levels:
        yield item, _common_step(view, chosen, figures.values()), False
        for level, accounts in levels.items() if len(levels) <= MOST_LEVELS else ():
            own = view("aside", name=view.variable(name), value=view("semicolon").join(accounts))
            yield view("stated.found", what=own), level, False


def _found_by_baseline(view: View, case: Case, target: Target) -> Rows:
    name, path = target.parameter, {}
    for year, own in by_year(view, case, target).items():
        levels = [figure.base for figure in figures_of(own, target).values()]
        path[year] = _between(view, *(view.level(name, end(levels)) for end in (min, max)))
    yield view("stated.found", what=selected(view, target)), in_years(view, path), False


def _level(view: View, name: str, figures: Collection[Figure]) -> str:
    figure = next(iter(figures))
    return view.level(name, figure.base + figure.change)


def _step(view: View, name: str, figures: Collection[Figure]) -> str:
    return _between(
        view, *(view.level(name, end(f.change for f in figures), change=True) for end in (min, max))
    )


def _between(view: View, low: str, high: str) -> str:
    return low if low == high else view("stated.between", low=low, high=high)


def _common_step(view: View, chosen: Selection, figures: Collection[Figure]) -> str:
    multiples = {view.say.number(f.value / f.base) if f.base else "" for f in figures}
    if isinstance(chosen, Target) and chosen.adjust == "multiply" and len(multiples) == 1:
        return view("stated.multiply", size=multiples.pop())
    return view("stated.add", size=_step(view, chosen.parameter, figures))
