"""Shocks and targets in words, with their years."""

from collections.abc import Callable

from cge.model import match
from cge.reports.cge.view import View, sentences
from cge.scenarios import Dynamics, Scenario, Shock, Target, Timing, Yearly


def changes_of_scenario(view: View, scenario: Scenario) -> list[str]:
    return _changes(view, scenario.shock, scenario.target, scenario) or [view("policy.nothing")]


def changes_of_baseline(view: View, dynamics: Dynamics) -> list[str]:
    return _changes(view, dynamics.shock or [], dynamics.target or [], Timing())


def _changes(view: View, shocks: list[Shock], targets: list[Target], general: Timing) -> list[str]:
    parts = [sentences(_shock(view, shock), _timing(view, shock, general)) for shock in shocks]
    for target in targets:
        speed = view("policy.speed", share=view.level("interest_rate", target.speed)) if target.speed else ""
        dates = _timing(view, Timing(start=target.start, end=target.end), general)
        parts.append(sentences(_target(view, target), dates, speed))
    return parts


def _timing(view: View, own: Timing, general: Timing) -> str:
    start = general.start if own.start is None else own.start
    end = general.end if own.end is None else own.end
    steps = own.phase_in or general.phase_in or 1
    return sentences(
        "" if start is None else view("policy.start", year=view.say.digits(str(start))),
        "" if end is None else view("policy.end", year=view.say.digits(str(end))),
        view("policy.phase_in", steps=steps) if steps > 1 else "",
    )


def _size(view: View, size: float, worded: Callable[[float], str]) -> str:
    """Words a number, or the range of a path."""
    if not isinstance(size, Yearly):
        return worded(size)
    low, high = (worded(end(size.by_year.values())) for end in (min, max))
    return low if low == high else view("policy.path", low=low, high=high)


def _shock(view: View, shock: Shock) -> str:
    def worded(size: float) -> str:
        if shock.operation == "multiply":
            return view.say.number(size)
        return view.level(shock.parameter, size, change=shock.operation == "add")

    return view(
        f"policy.{shock.operation}", what=view.selected(shock), size=_size(view, shock.amount, worded)
    )


def _target(view: View, target: Target) -> str:
    def worded(size: float) -> str:
        if target.goal != "change_pct":
            return view.level(target.variable, size, change=target.goal == "change")
        return view("unit.percent", value=view.say.number(size, signed=True))

    account, by = [*(match(name, view.sam.position) or name for name in target.of or ()), "", ""][:2]
    words = {"what": view.selected(target), "variable": view.describe((target.variable, account, by))}
    wording = "policy.target_change" if target.value is None else "policy.target"
    return view(wording, size=_size(view, target.size, worded), **words)
