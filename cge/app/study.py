"""From the page's fields to a study, with the keys of a study file."""

from collections.abc import Callable
from contextlib import nullcontext, suppress
from typing import Any

from cge import InputError
from cge.api import SETTABLE, SHAPING, is_rate
from cge.app.form import DATES, SWITCHED, Part, Typed, in_force, is_on, is_percent, settings_of, size_key
from cge.app.texts import read_number, read_whole
from cge.common import Message, located

Study = dict[str, Any]

_UNCHOSEN = Message("page.unchosen", "a choice is missing. Make it, or remove the line.")
_TWICE = Message("page.twice", "it has two different values. Keep one.")


def study_of(form: Part, naming: dict[str, dict[str, str]], titles: Study) -> Study:
    """Gives the study on the page, without [data]. A field that cannot be read raises InputError.

    `naming` has each scenario's name and labels by its id, and `titles` the study's own titles and notes.
    """
    study = _nested(titles | _without_names(_assumed(form)))
    for number, line in enumerate(form.of_kind("draw"), start=1):
        with located(Message("page.range", "Range {number}", number=number)):
            study.setdefault("sweep", {}).setdefault("draw", []).append(_draw(line))
    scenarios = form.of_kind("scenario")
    study["scenario"] = [naming[each.id] | _scenario(form, each, i) for i, each in enumerate(scenarios, 1)]
    renamed = {each.kept["name"]: naming[each.id]["name"] for each in scenarios[::-1] if "name" in each.kept}
    for section in study.keys() & {"sweep", "analysis"}:
        study[section] = _renamed(study[section], renamed)
    return study


def shaping(holder: Part) -> Study:
    """Gives the assumptions that decide what a model has. Those that cannot be read yet are left out."""
    assumed = _assumed(holder, is_lenient=True)
    return _nested({k: v for k, v in assumed.items() if k in SHAPING or k.partition(".")[0] in SHAPING})


def selection_of(line: Part) -> Study:
    fields = line.fields
    return {"parameter": fields["parameter"]} | {k: list(fields[k]) for k in ("accounts", "by") if fields[k]}


def with_files(study: Study, locate: Callable[[str], str]) -> Study:
    """Gives a study with each file that it names, outside [data], replaced by what `locate` makes of it."""

    def replaced(value: Any, key: str) -> Any:
        if isinstance(value, list):
            return [replaced(item, "" if key == "scenario" else key) for item in value]
        if not isinstance(value, dict):
            is_file = isinstance(value, str) and key in SETTABLE and SETTABLE[key].shape == "file"
            return locate(value) if is_file else value
        if isinstance(value.get("file"), str) and "column" in value:  # a path, from a spreadsheet
            return value | {"file": locate(value["file"])}
        return {name: replaced(item, f"{key}.{name}".lstrip(".")) for name, item in value.items()}

    return dict(replaced(study, ""))


def at_field(name: str, label: str) -> Message:
    """Gives a step of an error's place that stands for a field, which is named "OWNER:KEY"."""
    return Message("page.field", "{label}", label=label, field=name)


def _at(line: Part, key: str) -> Message:
    return at_field(f"{line.id}:{key}", Message("page.term", "{key}", key=key))


def _without_names(assumed: Study) -> Study:
    return {k: v for k, v in assumed.items() if not k.startswith(("name", "label", "title", "output.note"))}


def _scenario(form: Part, scenario: Part, number: int) -> Study:
    found: Study = {"focus": True} if form.fields["focus"] == scenario.id else {}
    has_years = is_on(form, "dynamics")
    with located(Message("page.scenario", "Scenario {number}", number=number)):
        found |= _dates(scenario, has_years) | _nested(_without_names(_assumed(scenario)))
        for count, line in enumerate(scenario.of_kind("shock"), start=1):
            with located(Message("place.shock", "shock {number}", number=count)):
                found.setdefault("shock", []).append(_sized(line, has_years))
        for count, line in enumerate(scenario.of_kind("target"), start=1):
            with located(Message("place.target", "target {number}", number=count)):
                found.setdefault("target", []).append(_aim(line) | _sized(line, has_years))
    return found


def _dates(part: Part, has_years: bool) -> Study:
    typed = {
        key: text for key in (*DATES, "speed") if has_years and (text := part.fields.get(key, "").strip())
    }
    return {
        key: read_number(text, _at(part, key), percent=True)
        if key == "speed"
        else read_whole(text, _at(part, key))
        for key, text in typed.items()
    }


def _sized(line: Part, has_years: bool) -> Study:
    """Gives a line's selection, size and dates."""
    size, typed = size_key(line), line.fields["amount"]
    found = selection_of(line) | in_force(line) | _dates(line, has_years)
    if size not in found:
        typed = typed.strip("%٪ ") if size == "change_pct" else typed
        found[size] = read_number(typed, _at(line, "amount"), percent=is_percent(line))
    elif not has_years:
        fault = Message(
            "page.path_needs_years",
            "the study file gives a size for each year. Switch on “Several years”, or type one number.",
        )
        raise InputError(fault.at(_at(line, "amount")))
    if line.fields["recipient"]:
        found["recipients"] = {line.fields["recipient"]: 1}
    if not line.is_as_opened and any(map(str.isdigit, found.get("label", ""))):
        del found["label"]  # such as "10% tax"
    return found


def _aim(target: Part) -> Study:
    fields = target.fields
    of = [name for name in (fields["of"], fields["of_by"]) if name]
    return {"variable": fields["variable"], **({"of": of} if of else {}), "adjust": fields["adjust"]}


def _draw(line: Part) -> Study:
    fields, found = line.fields, in_force(line)
    if not fields["varies"]:
        return found
    if fields["varies"] != "rate":
        found["elasticity"] = fields["varies"].partition(".")[2]
        found |= {"accounts": list(fields["accounts"])} if fields["accounts"] else {}
    elif not (found.setdefault("rate", list(fields["accounts"]))):
        raise InputError(_UNCHOSEN.at(_at(line, "accounts")))
    found |= {
        end: read_number(fields[end], _at(line, end), percent=is_percent(line)) for end in ("low", "high")
    }
    found |= {name: True for name in ("relative", "each") if fields[name]}
    return found | {"distribution": fields["distribution"]}


def _assumed(holder: Part, *, is_lenient: bool = False) -> Study:
    """Gives the settings of the study or of a scenario, by keys such as "money.anchor"."""
    kept = {k: v for k, v in in_force(holder).items() if holder.kind == "scenario" or is_on(holder, k)}
    tables: dict[str, dict[str, Any]] = {}
    for typed in settings_of(holder):
        with suppress(InputError) if is_lenient else nullcontext():
            _enter(typed, tables.setdefault(typed.key, {}), is_kept=typed.key in kept)
    found: Study = {name: {} for name in SWITCHED if holder.fields.get(name)} | kept
    for key, table in tables.items():
        if table:
            found[key] = table["default"] if list(table) == ["default"] and SETTABLE[key].is_single else table
    return found


def _enter(typed: Typed, table: dict[str, Any], *, is_kept: bool) -> None:
    """Reads a setting into its table by account. A line for some accounts cannot replace a kept path."""
    setting, accounts = SETTABLE[typed.key], typed.accounts
    label = Message("page.term", "{key}", key=typed.key)
    where = at_field(typed.value_field, label)
    value: Any
    if setting.shape == "accounts":
        value, accounts = list(accounts), []
    elif setting.shape == "number":
        value = read_number(typed.value, where, percent=is_rate(typed.key))
    elif setting.shape == "whole":
        value = read_whole(typed.value, where)
    elif not typed.value:
        raise InputError(_UNCHOSEN.at(where))
    else:
        value = typed.value == "true" if setting.shape == "truth" else typed.value
    if not (accounts or setting.is_single):
        raise InputError(_UNCHOSEN.at(at_field(typed.accounts_field, label)))
    for account in accounts or ["default"]:
        if is_kept or table.setdefault(account, value) != value:
            raise InputError(_TWICE.at(where))


def _nested(flat: Study) -> Study:
    found: Study = {}
    for key, value in flat.items():
        *sections, name = key.split(".")
        holder = found
        for section in sections:
            holder = holder.setdefault(section, {})
        holder[name] = value
    return found


def _renamed(value: Any, names: dict[str, str], key: str = "") -> Any:
    """Follows the scenarios' names, which change when they are edited, wherever a section refers to them."""
    if isinstance(value, dict):
        return {name: _renamed(item, names, name) for name, item in value.items()}
    if isinstance(value, list):
        return [_renamed(item, names, key) for item in value]
    return names.get(value, value) if key in ("scenario", "scenarios") else value
