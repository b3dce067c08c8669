"""Shocks and targets in words, with their years and with who gets their revenue."""

from collections.abc import Callable, Iterable

from cge.model import AMOUNTS, PARAMETERS, Amounts, match
from cge.reports.cge.figures import Case
from cge.reports.cge.view import View, sentences
from cge.scenarios import Selection, Shock, Target, Timing, Yearly, moved_by, receivers

MOST_NAMES = 6  # in a sentence


def changes_of_scenario(view: View, case: Case) -> list[str]:
    """A sentence for each shock and target. It names who gets the revenue, unless that is government."""
    scenario, found = case.scenario, []
    changes: list[Shock | Target] = [*scenario.shock, *scenario.target]
    for change in changes:
        text = sentences(in_words(view, change), timing(view, change, scenario))
        divisions = receivers(case.outcome, change)
        if any([*shares] != [view.base.government] for shares in divisions):
            text = view(f"stated.with_{income_of(change)}", change=text, names=paid_to(view, divisions))
        found.append(text)
    return found or [view("policy.nothing")]


def in_words(view: View, change: Shock | Target) -> str:
    what = selected(view, change, MOST_NAMES)
    if isinstance(change, Shock):
        return view(f"policy.{change.operation}", what=what, size=size_of(view, change))
    wording = "policy.target_change" if change.value is None else "policy.target"
    text = view(wording, what=what, variable=aim_of(view, change), size=size_of(view, change))
    return view("stated.in_proportion", what=text) if change.adjust == "multiply" else text


def selected(view: View, chosen: Selection, most: int = 10_000) -> str:
    """A parameter and its accounts. Those of a second index stand apart, so that no payer is a receiver."""
    name, over = view.variable(chosen.parameter), PARAMETERS[chosen.parameter].over
    first, second = (view.some(labels(view, names or ()), most) for names in (chosen.accounts, chosen.by))
    if second:
        heading = view.say.worded(over[1].heading) if over[1].heading else view("head.by")
        second = view("pair", name=heading.lower(), value=second)
    accounts = view("semicolon").join(filter(None, (first, second)))
    return view("aside", name=name, value=accounts) if accounts else name


def labels(view: View, typed: Iterable[str]) -> list[str]:
    """The labels of accounts, from their names as the study spells them."""
    return view.labels(match(name, view.sam.position) or name for name in typed)


def aim_of(view: View, target: Target) -> str:
    account, by = [*(match(name, view.sam.position) or name for name in target.of or ()), "", ""][:2]
    return view.describe((target.variable, account, by))


def timing(view: View, change: Shock | Target, general: Timing) -> str:
    """The years of a change, which are its scenario's where it has none of its own."""
    start = general.start if change.start is None else change.start
    end = general.end if change.end is None else change.end
    steps = getattr(change, "phase_in", None) or general.phase_in or 1
    speed = change.speed if isinstance(change, Target) else None
    return sentences(
        "" if start is None else view("policy.start", year=view.say.digits(str(start))),
        view("policy.phase_in", steps=steps) if steps > 1 else "",
        "" if end is None else view("policy.end", year=view.say.digits(str(end))),
        view("policy.speed", share=view.level("interest_rate", speed)) if speed else "",
    )


def size_of(view: View, change: Shock | Target) -> str:
    """Words a change's number, or the range of its path."""
    size, worded = change.amount if isinstance(change, Shock) else change.size, unit_for(view, change)
    if not isinstance(size, Yearly):
        return worded(size)
    low, high = (worded(end(size.by_year.values())) for end in (min, max))
    return low if low == high else view("policy.path", low=low, high=high)


def for_each(view: View, case: Case, shock: Shock, size: str) -> str:
    """Marks an amount that each of several accounts gets, so that it is not read as their total."""
    is_amount = PARAMETERS[shock.parameter].unit in AMOUNTS and shock.operation != "multiply"
    return view("reform.each", size=size) if is_amount and len(moved_by(case.outcome, shock)) > 1 else size


def unit_for(view: View, change: Shock | Target) -> Callable[[float], str]:
    """Gives the function that words a size of this change, with its unit."""
    if isinstance(change, Target):
        if change.goal == "change_pct":
            return lambda size: view("unit.percent", value=view.say.number(size, signed=True))
        return lambda size: view.level(change.variable, size, change=change.goal == "change")
    if change.operation == "multiply":
        return view.say.number
    return lambda size: view.level(change.parameter, size, change=change.operation == "add")


def income_of(chosen: Selection) -> str:
    return "rent" if PARAMETERS[chosen.parameter].has_rent else "revenue"


def paid_to(view: View, divisions: list[Amounts], most: int = MOST_NAMES) -> str:
    """Names those who get some revenue, with their shares if every item is divided alike."""
    names = list(dict.fromkeys(name for shares in divisions for name in shares))
    shown = view.labels(names)
    if len(divisions) > 1:
        return view("stated.depending", names=view.some(shown, most))
    if len(names) > 1:
        shares = (view.level("interest_rate", share) for share in divisions[0].values())
        shown = [view("aside", name=name, value=share) for name, share in zip(shown, shares, strict=True)]
    return view.some(shown, most)
