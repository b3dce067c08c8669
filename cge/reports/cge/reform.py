"""A scenario in one plain sentence: what it changes, and who gets the revenue."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any, TypeVar

from cge.model import AMOUNTS, TAXES
from cge.reports.cge.figures import Case, Figure, total, unit_of
from cge.reports.cge.phrases import set_apart, uncapitalised
from cge.reports.cge.policy import aim_of, for_each, labels, size_of, timing
from cge.reports.cge.revenue_use import LEAST_USE, ends_of, main_uses, with_direction
from cge.reports.cge.view import View, sentences
from cge.scenarios import Scenario, Selection, Shock, Target, Yearly, balancing_item, receivers

MOST_CHANGES = 4
# A use of the revenue is named if it takes at least this share of all that go the same way.
MAIN_SHARE = 0.1

S = TypeVar("S", bound=Selection)


def reform(view: View, case: Case) -> str:
    """The sentence that opens the brief."""
    if not (case.scenario.shock or case.scenario.target):
        return view("reform.none")
    # Once a change has ended, the last year does not show what it raised, or what a target needed.
    changes, use = _changes(view, case), "" if ends_of(case) else _revenue(view, case)
    return (
        view("reform.with_revenue", changes=changes, use=use)
        if use
        else view("reform.alone", changes=changes)
    )


def policy_of(view: View, cases: Sequence[Case]) -> str:
    """Names the policy behind a chart: one scenario's changes, or else the study and what it varies."""
    if len(cases) == 1:
        return reform(view, cases[0])
    moved = dict.fromkeys(
        view.selected(each) for c in cases for each in (*c.scenario.shock, *c.scenario.target)
    )
    varied = view("reform.varied", names=view.some(list(moved))) if moved else ""
    title = view.own(view.run.study, "title")
    return sentences(view("reform.study", title=title.rstrip(".")) if title else "", varied)


def _changes(view: View, case: Case) -> str:
    shocks, targets = _merged(case.scenario.shock), _merged(case.scenario.target)
    balancing = balancing_item(view.base, case.scenario)
    # A parameter's figures tell what one change did only if no other moves it too.
    uses = Counter(each.parameter for each in (*shocks, *targets, *filter(None, [balancing])))

    def measured(chosen: Selection) -> str:
        return _measured(view, case, chosen) if uses[chosen.parameter] == 1 else ""

    def freed(chosen: Selection) -> str:
        found = "" if ends_of(case) else measured(chosen)
        return found or view("reform.adjusts", what=_name(view, chosen))

    def dated(text: str, change: Shock | Target) -> str:
        dates = timing(view, change, case.scenario)
        return view("reform.dated", change=text, dates=dates) if dates else text

    clauses = [
        dated((_is_steady(s, case.scenario) and measured(s)) or _as_written(view, case, s), s) for s in shocks
    ]
    clauses += [dated(_with_goal(view, freed(target), target), target) for target in targets]
    if len(clauses) > MOST_CHANGES + 1:
        clauses[MOST_CHANGES:] = [view("reform.more", count=len(clauses) - MOST_CHANGES)]
    if balancing:
        wording = "reform.for_saving" if "government_saving" in uses else "reform.for_budget"
        clauses.append(view(wording, change=freed(balancing)))
    *first, last = clauses
    changes = view("reform.and", first=view.say("kit.comma").join(first), last=last) if first else last
    is_reform = all(name in TAXES or name == "transfer" for name in uses)  # no reform moves world prices
    return view("reform.reform" if is_reform else "reform.scenario", changes=changes)


def _merged(changes: Sequence[S]) -> list[S]:
    """Joins neighbouring changes that differ only in their accounts, such as grants to three groups."""

    def rest(change: S) -> dict[str, Any]:
        return change.model_dump(exclude={"accounts", "label", *(["of"] if _is_own_goal(change) else [])})

    merged: list[S] = []
    for change in changes:
        earlier, own = (merged[-1].accounts if merged else None) or [], change.accounts or []
        if earlier and own and set(earlier).isdisjoint(own) and rest(merged[-1]) == rest(change):
            fields = ("accounts", "of") if _is_own_goal(change) else ("accounts",)
            merged[-1] = merged[-1].model_copy(update={field: [*earlier, *own] for field in fields})
        else:
            merged.append(change)
    return merged


def _is_own_goal(change: Selection) -> bool:
    """Says whether a target's goal is for the very accounts whose parameter it frees."""
    return isinstance(change, Target) and bool(change.of) and change.of == change.accounts


def _is_steady(shock: Shock, scenario: Scenario) -> bool:
    """Says whether a shock has one size from its start, so that the last year's figures show it."""
    varies = isinstance(shock.amount, Yearly) or shock.phase_in or scenario.phase_in
    return not varies and shock.end is None and scenario.end is None


def _with_goal(view: View, change: str, target: Target) -> str:
    goal = (
        view("reform.utility")
        if target.variable == "utility"
        else uncapitalised(view.variable(target.variable))
    )
    if _is_own_goal(target):
        goal = view("reform.their", goal=goal)
    elif target.of:
        goal = uncapitalised(aim_of(view, target))
    is_held = target.goal != "value" and target.size == 0 and not isinstance(target.size, Yearly)
    wording = "reform.to_hold" if is_held else "reform.for_target"
    return view(wording, change=change, goal=goal, size=size_of(view, target))


def _name(view: View, chosen: Selection, *, as_subsidy: bool = False) -> str:
    """A parameter with its accounts, and any who alone pay it."""
    name = uncapitalised(view.variable(chosen.parameter))
    if as_subsidy:
        name = view("reform.subsidy", name=name)
    elif own := view.say.texts.get(f"run.reform.name.{chosen.parameter}"):
        name = own
    elif chosen.parameter in TAXES or unit_of(chosen.parameter) != "index":  # as against "productivity"
        name = view("reform.the", name=name)
    accounts, by = (_accounts(view, names) for names in (chosen.accounts, chosen.by))
    households = view.base.households
    is_transfer = chosen.parameter == "transfer"
    if (is_transfer and not accounts) or (
        len(households) > 1 and list(chosen.accounts or ()) == list(households)
    ):
        accounts = view("word.all_households")
    if accounts and chosen.parameter in ("bracket_rate", "bracket_threshold"):
        accounts = view("reform.bracket", number=view.say.digits(accounts))
    if accounts:
        relation = "on" if chosen.parameter in TAXES else "to" if is_transfer else "of"
        name = view(f"reform.{relation}", name=name, accounts=accounts)
    if by:
        name = view("reform.paid_by" if is_transfer else "reform.by", name=name, by=by)
    return name


def _accounts(view: View, typed: Sequence[str] | None) -> str:
    return view.some([set_apart(view, label) for label in labels(view, typed or ())], 2)


def _measured(view: View, case: Case, chosen: Selection) -> str:
    """Words a change by what became of its parameter, if one figure or one pair of them says it all."""
    name = chosen.parameter
    moved = [figure for figure in case.of(name).values() if figure.moves]
    if not moved or len({f.change > 0 for f in moved}) > 1 or not math.isfinite(total(moved).change):
        return ""
    is_subsidy = name in TAXES and all(max(f.base, _after(f)) <= 0 for f in moved)
    if is_subsidy:
        moved = [Figure(abs(f.base), abs(_after(f)), f.size) for f in moved]
    what = _name(view, chosen, as_subsidy=is_subsidy)
    verb = "raises" if moved[0].change > 0 else "lowers"

    def common(texts: list[str]) -> str:
        return texts[0] if len(set(texts)) == 1 else ""

    if unit_of(name) in AMOUNTS:
        size = view.size(abs(total(moved).change), "amount")
        return view(
            f"reform.{verb}_by", what=what, size=view("reform.in_all", size=size) if moved[1:] else size
        )
    if unit_of(name) in ("index", "price"):
        size = common([view("unit.percent", value=_rounded(abs(f.percent))) for f in moved])
        return size and view(f"reform.{verb}_by", what=what, size=size)
    base = common([view.level(name, _short(name, f.base)) for f in moved])
    value = common([view.level(name, _short(name, _after(f))) for f in moved])
    if base and value and base != value:
        return view(f"reform.{verb}", what=what, base=base, value=value)
    if size := common([view.level(name, _short(name, abs(f.change)), change=True) for f in moved]):
        return view(f"reform.{verb}_by", what=what, size=_unsigned(size))
    return ""


def _after(figure: Figure) -> float:
    return 0.0 if abs(figure.value) < 1e-9 * figure.size else figure.value


def _short(parameter: str, value: float) -> float:
    return round(_rounded(100 * value) / 100, 14) if unit_of(parameter) == "rate" else value


def _rounded(percent: float) -> float:
    """Rounds a computed percentage to two places, or a small one to two figures. A typed one is kept."""
    if abs(percent - round(percent, 3)) <= 1e-7:
        return percent
    return round(percent, 2) if abs(percent) >= 0.1 else float(f"{percent:.2g}")


def _unsigned(size: str) -> str:
    return size.removeprefix("\u200e").removeprefix("+")


def _as_written(view: View, case: Case, shock: Shock) -> str:
    name, what, size = shock.parameter, _name(view, shock), shock.amount
    if isinstance(size, Yearly):
        return view("reform.path", what=what)
    if size == {"add": 0, "multiply": 1}.get(shock.operation):
        return view("reform.leaves", what=what)
    if shock.operation == "multiply":
        return view("reform.multiplies", what=what, size=size)
    if shock.operation == "set":
        return view("reform.sets", what=what, size=for_each(view, case, shock, view.level(name, size)))
    verb = "raises" if size > 0 else "lowers"
    step = _unsigned(view.level(name, abs(size), change=True))
    return view(f"reform.{verb}_by", what=what, size=for_each(view, case, shock, step))


def _revenue(view: View, case: Case) -> str:
    """Says who gets what the changed taxes raise, or what makes up for what they lose."""
    taxes, raised, uses = main_uses(case)
    alike = {use: change for use, change in uses.items() if change * raised > 0}
    if not (taxes and alike):
        return ""
    # What is handed back in full is not also offset: government bears any loss of other revenue.
    if alike.get("handed_back", 0.0) / raised > 1 - LEAST_USE:
        alike = {"handed_back": raised}
    # Other revenue that moves the other way is no use of the revenue, but leaves less of it.
    share = alike.pop("offset", 0.0) / raised
    main = [use for use, change in alike.items() if change / sum(alike.values()) >= MAIN_SHARE]
    names = [
        name
        for use in main
        for name in (_handed_to(view, case, taxes, raised) if use == "handed_back" else ())
        or [view(f"reform.use.{with_direction(use, raised)}")]
    ]
    wording = ("goes" if raised > 0 else "is_met") + "_mainly" * (
        len(main) < len(alike) or 0 < share < MAIN_SHARE
    )
    rest = view(f"reform.{wording}", uses=view.say.join(names))
    if share < MAIN_SHARE:
        use = view(f"reform.{with_direction('revenue', raised)}", rest=rest)
    else:
        extent = "all" if share > 1 - LEAST_USE or not alike else "most" if share > 0.5 else "some"
        use = view(f"reform.{with_direction('offset', raised)}_{extent}", rest=rest)
    is_swap = any(case.real(case("tax_revenue", tax)).change * raised < 0 for tax in taxes)
    return view("reform.net", use=use) if is_swap else use


def _handed_to(view: View, case: Case, taxes: list[str], raised: float) -> list[str]:
    """Names those beside government who get these taxes, and any other tax that adjusts to hand them back."""
    balancing = filter(None, [balancing_item(case.base, case.scenario)])
    changes = [*case.scenario.shock, *case.scenario.target, *balancing]
    own = (change for change in changes if change.parameter in taxes)
    paid = dict.fromkeys(
        name for change in own for shares in receivers(case.outcome, change) for name in shares
    )
    others = _accounts(view, [name for name in paid if name not in case.base.of_kind("government")])
    adjusting = dict.fromkeys(
        c.parameter for c in changes if c.parameter in TAXES and c.parameter not in taxes
    )
    return [
        *([view(f"reform.use.{with_direction('recipients', raised)}", names=others)] if others else []),
        *(
            view(f"reform.use.{with_direction('tax', raised)}", name=uncapitalised(view.variable(t)))
            for t in adjusting
        ),
    ]
