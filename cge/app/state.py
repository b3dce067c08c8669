"""What changes on the page as the visitor types, when no panel is drawn again."""

from collections.abc import Collection
from typing import Any

from cge.api import VARIABLES, is_rate
from cge.app.actions import LIGHT
from cge.app.form import Part
from cge.app.menus import Levels, Menu
from cge.app.misfits import misfits
from cge.app.naming import labels_of
from cge.app.texts import Texts
from cge.app.visit import Visit
from cge.app.work import Work
from cge.common import Step

_IN_THE_SAMS_UNIT = ("quantity", "money")


def state(visit: Visit, action: str, edited: Collection[str] = ()) -> dict[str, Any]:
    """`edited` has the owners of the fields that came with the action."""
    work, t = visit.work, visit.t
    defaults = {f"{owner}:label": label for owner, label in labels_of(work.form, t).items()}
    unfit = misfits(work, t)
    # Base levels may take a new model to work out, and so wait while the visitor types in another tab.
    in_scenarios = {part.id for scenario in work.form.of_kind("scenario") for part in scenario.walk()}
    hints = {} if action == "type" and in_scenarios.isdisjoint(edited) else {"hints": _bases(work, t)}
    return hints | {
        "key": visit.key,
        "study": visit.place,
        "saved": visit.unsaved or (t("shelf.saved") if visit.slot else ""),
        "unsaved": bool(visit.unsaved),
        "undo": bool(visit.history.past),
        "redo": bool(visit.history.future),
        "results": "none" if visit.results is None else "current" if visit.is_current else "stale",
        "unchecked": work.corrections != work.data.corrections,
        "unfit": bool(unfit),
        "defaults": defaults | {f"{work.form.id}:title": work.title(t)},
        "marks": unfit | ({visit.at_fault: t.say.worded(_in_place(visit))} if visit.at_fault else {}),
        "at_fault": visit.at_fault,
        "failed": bool(visit.problem) and action not in LIGHT,
    }


def progress(steps: tuple[Step, ...], t: Texts) -> dict[str, Any]:
    """Words how far a run has got, by its outermost step that can be counted."""
    if not (step := next((each for each in steps if each.total), steps[0] if steps else None)):
        return {"text": "", "done": 0, "total": 0}
    name = t.say.worded(step.name)
    text = t("progress", name=step.name, done=step.done, total=step.total) if step.total else name
    return {"text": text, "done": step.done, "total": step.total or 0}


def unit_of(line: Part, t: Texts) -> str:
    """Says what a shock's or a target's number is in."""
    fields, is_target = line.fields, line.kind == "target"
    how, name = (
        (fields["goal"], fields["variable"]) if is_target else (fields["operation"], fields["parameter"])
    )
    if how == "multiply":
        return ""
    if how == "change_pct" or is_rate(name):
        return t.say("run.unit.in_points" if how in ("add", "change") else "run.unit.in_percent")
    unit = VARIABLES[name].unit if name in VARIABLES else ""
    return money(t) if unit in _IN_THE_SAMS_UNIT else t.word(unit, "app.unit", otherwise="")


def money(t: Texts) -> str:
    words = t.sam.unit.split() if t.sam else []
    return " ".join(t.word(word, "run.unit_word") for word in words) or t.say("run.unit.sam")


def _in_place(visit: Visit) -> str:
    """Gives the problem without its place, for the field itself."""
    return visit.problem.having(visit.problem.values, ())


def _bases(work: Work, t: Texts) -> dict[str, str]:
    """Gives the base level of what each shock moves and each target aims at."""
    found = {}
    for scenario in work.form.of_kind("scenario"):
        menu, targets = work.data.menus.exactly(*work.assumptions(scenario)), scenario.of_kind("target")
        for line in (*scenario.of_kind("shock"), *targets):
            found[f"{line.id}:parameter"] = _worded(_of_parameter(line, menu, t), line.fields["parameter"], t)
        levels = work.base_year(scenario) if targets else {}
        for line in targets:
            found[f"{line.id}:variable"] = _worded(_of_result(line, levels), line.fields["variable"], t)
    return found


def _of_parameter(line: Part, menu: Menu, t: Texts) -> list[float]:
    name, chosen = line.fields["parameter"], (line.fields["accounts"], line.fields["by"])
    # A tax account's own rate is only a part of the parameter.
    if t.sam and set(chosen[0]) & set(t.sam.names(name)):
        return []

    def is_chosen(index: Any) -> bool:
        names = index if isinstance(index, tuple) else (index,)
        return all(not wanted or name in wanted for name, wanted in zip(names, chosen, strict=False))

    return [level for i, level in menu.get(f"shock.{name}", {}).get("default", {}).items() if is_chosen(i)]


def _of_result(line: Part, levels: Levels) -> list[float]:
    variable, account, by = (line.fields[name] for name in ("variable", "of", "of_by"))
    if (variable, account, by) in levels:
        return [levels[variable, account, by]]
    alike = [
        x
        for key, x in levels.items()
        if key[0] == variable and account in ("", key[1]) and by in ("", key[2])
    ]
    return alike if len(alike) == 1 else []


def _worded(levels: list[float], name: str, t: Texts) -> str:
    if not levels:
        return ""
    texts, scale = t.say.texts, 100 if is_rate(name) else 1
    low, high = (t.say.number(round(scale * level, 6)) for level in (min(levels), max(levels)))
    size = low if low == high else texts["run.range"].format(low=low, high=high)
    if scale != 1:
        size = texts["run.unit.percent"].format(value=size)
    elif VARIABLES[name].unit in _IN_THE_SAMS_UNIT and t.sam and t.sam.unit:
        size = texts["run.unit.amount"].format(value=size, unit=money(t))
    return texts["app.scenarios.base"].format(size=size)
