"""What a tab can ask for, and what must then be drawn again."""

import base64
from typing import Any

from cge.api import SETTABLE
from cge.app.data import TABLES
from cge.app.files import File
from cge.app.form import is_counted
from cge.app.misfits import remove_misfits
from cge.app.package import unpacked
from cge.app.uploads import fresh_on
from cge.app.visit import NO_PROBLEM, Visit
from cge.app.work import FIRST_STUDY, Work

EDITORS = ("scenarios", "assumptions", "sensitivity")
TABS = ("data", "accounts", *EDITORS, "results")

# These come of typing and choosing, and so leave a message in sight.
LIGHT = ("type", "choose", "kind", "charts", "list", "arrive")
_REDRAWN = {
    "arrive": TABS,
    "type": (),
    "charts": ("charts",),
    **dict.fromkeys(("run", "sweep", "focus", "package", "dismiss"), ()),
    **dict.fromkeys(("kind", "correct", "forget"), ("accounts",)),
    **dict.fromkeys(
        ("upload", "drop", "read", "back", "delete", "supply", "study", "list"), ("data", *EDITORS)
    ),
}


def carry_out(visit: Visit, action: str, words: list[Any], fields: dict[str, Any]) -> list[str]:
    """Takes in the edited fields, does what was asked, and names the panels that must be drawn again."""
    data, study, results, place = visit.work.data, visit.work.id, visit.results, visit.place
    is_mended = visit.at_fault.partition(":")[0] in fields
    if is_mended or action not in LIGHT:
        visit.problem, visit.at_fault = NO_PROBLEM, ""
    if fields or action not in (*LIGHT, "rule"):
        visit.matched = None
    if action not in (*LIGHT, "add", "remove", "duplicate", "reform"):
        visit.notes = []
    edit = (action, *((owner, *typed) for owner, typed in fields.items()))
    visit.attempt(lambda: visit.work.fill(fields), edit)
    visit.attempt(
        lambda: _act(visit, action, words),
        is_recorded=action not in ("undo", "redo", "focus"),
        is_saved=action != "reopen",  # Merely opening a saved study leaves it as it is.
    )
    changed = ["message", *_REDRAWN.get(action, EDITORS)]
    if (visit.problem and action not in LIGHT) or visit.place != place:
        changed.append("data")
    if visit.work.data is not data or visit.work.id != study or action in ("undo", "redo"):
        changed += ["data", "accounts", *EDITORS]
    if visit.results is not results:
        changed.append("results")
    return list(dict.fromkeys(changed))


def _act(visit: Visit, action: str, words: list[Any]) -> None:
    work = visit.work
    match action, words:
        case "open", [study]:
            visit.turn_to(Work.bundled(study))
        case "afresh", []:
            visit.turn_to(Work.bundled(FIRST_STUDY))
        case "anew", []:
            visit.turn_to(fresh_on(work.data))
        case "reopen", [name] if name in (each.name for each in visit.recent()):
            visit.turn_to(visit.loaded(name))
        case "delete", [name] if name in (each.name for each in visit.recent()):
            visit.delete(name)
        case "study", []:
            visit.opening = None
        case "study", [*uploads]:
            visit.open(unpacked([_file(*each) for each in uploads]))
        case "supply", [number, *upload] if visit.opening:
            visit.opening.files[list(visit.opening.files)[int(number)]] = _file(*upload)
            visit.open(visit.opening)
        case "upload", [table, *upload] if table in TABLES:
            visit.upload(table, _file(*upload))
        case "upload", [key, *upload] if SETTABLE[key].shape == "file":
            work.attach(key, _file(*upload))
        case "drop", ["accounts" | "stocks" as table]:
            work.chosen = work.chosen.without(table)
            visit.read()
        case "read", []:
            visit.read()
        case "rule", ["revised" | "other" as likeness] if visit.matched:
            visit.overrule(visit.matched[0], likeness)
        case "back", []:
            work.go_back()
        case "balance", [agreed]:
            work.balance(agreed == "yes")
        case "direction", []:
            work.confirm_direction()
        case "correct", []:
            work.correct()
        case "forget", []:
            work.corrections = {}
            work.correct()
        case "add", [kind, to, *setting]:
            work.add(kind, to, *setting)
        case "reform", [name]:
            work.add_reform(name)
        case "duplicate", [scenario]:
            work.duplicate(scenario)
        case "remove", [part, *key]:
            if not key and is_counted(work.form, work.part(part)):
                visit.notes = [visit.t("kept.renumbered")]
            work.remove(part, " ".join(key))
        case "prune", []:
            remove_misfits(work, visit.t)
        case "undo", []:
            visit.work = visit.history.undo(work)
        case "redo", []:
            visit.work = visit.history.redo(work)
        case "package", []:
            visit.settle()
            visit.work.package()
        case "run" | "sweep", []:
            visit.run(is_swept=action == "sweep")
        case "focus", [scenario] if visit.results and scenario in visit.results.scenarios:
            work.form.fields["focus"] = scenario if work.part(scenario) else work.form.fields["focus"]
            visit.results = visit.results.focused_on(scenario)


def _file(name: str, content: str | None) -> File:
    return File(name, None if content is None else base64.b64decode(content))
