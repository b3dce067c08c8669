"""From what stands on the page to a study, with the keys of a study file."""

from contextlib import suppress
from typing import Any

from cge import InputError
from cge.app.data import Data, Menu
from cge.app.form import SECTIONS, Part, is_percent, new_part, sections_of
from cge.app.texts import Texts, language_codes
from cge.common import Message, located

_NAMING = ("name", "label", "label_fa")


def study_of(form: Part, data: Data, t: Texts) -> dict[str, Any]:
    """The study on the page, without [data]. A field that cannot be read raises InputError."""
    described = ("title", "title_fa", "output")
    study = {key: value for key, value in form.kept.items() if key not in described or _is_on_topic(form)}
    if title := form.fields["title"].strip():
        study = {key: value for key, value in study.items() if key != "title_fa"} | {"title": title}
    with located(t("tab.assumptions")):
        study |= _assumed(_general(form), data.menu(), t)
    scenarios = enumerate(form.of_kind("scenario"), start=1)
    return study | {"scenario": [_scenario(form, each, number, data, t) for number, each in scenarios]}


def menu_of(form: Part, scenario: Part | None, data: Data) -> Menu:
    """What a scenario can choose under its closure.

    Closures add parameters and results of their own. No number changes which there are.
    """
    menu = data.menu()
    closure: dict[str, Any] = {}
    for lines in (_general(form), scenario.of_kind("assumption") if scenario else []):
        settings = [line for line in lines if menu.get(line.fields["setting"], {}).get("unit") in _WORDED]
        with suppress(InputError):  # a run will say what is wrong
            closure.update(_laid_over(closure, _assumed(settings, menu, Texts()).get("closure", {})))
    sections, own = sections_of(form.kept), sections_of(scenario.kept if scenario else {})
    sections |= {name: sections.get(name, {}) | keys for name, keys in own.items()}
    return data.menu(sections | ({"closure": closure} if closure else {}))


def settings_menu(form: Part, data: Data) -> Menu:
    """Gives the settings and their defaults, which [money] changes. It may need the market rates to stand."""
    sections, rates = sections_of(form.kept), form.fields.get("closure.market_rates")
    return data.menu(sections | ({"closure": {"market_rates": list(rates)}} if sections and rates else {}))


_WORDED = ("word", "accounts")


def _laid_over(general: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    """Lays a scenario's closure over the study's. Its table of factor markets changes only those it names."""
    old, new = general.get("factors", {}), own.get("factors")
    if isinstance(new, dict) and "default" not in new:
        return own | {"factors": (old if isinstance(old, dict) else {"default": old}) | new}
    return own


def title_of(form: Part, t: Texts) -> str:
    """The title that the study has unless one is typed."""
    return (_is_on_topic(form) and t.own(form.kept, "title")) or t.say("run.title")


def label_of(form: Part, scenario: Part, data: Data, t: Texts) -> str:
    """The scenario's label unless one is typed. Once it is changed, "10% tax" may no longer be true."""
    if scenario.is_as_opened and (label := t.own(scenario.kept, "label")):
        return label
    shocks, number = scenario.of_kind("shock"), form.of_kind("scenario").index(scenario) + 1
    if len(scenario.parts) == len(shocks) == 1:
        with suppress(InputError):
            return _described(shocks[0], menu_of(form, scenario, data), t)
    return t("scenario", number=number)


def _described(shock: Part, menu: Menu, t: Texts) -> str:
    operation, percent = shock.fields["operation"], is_percent(shock, menu)
    number = t.number(shock.fields["amount"], percent=percent) * (100 if percent else 1)
    size = t.say.number(number, signed=operation == "add")
    if percent:
        size = t.say("run.unit.percent" if operation == "set" else "app.label.points", value=size)
    return t.say.texts[f"app.label.{operation}"].format(what=t.variable(shock.fields["parameter"]), size=size)


def _is_on_topic(form: Part) -> bool:
    """Whether an opened study's title and note still hold, as they do while it shocks nothing new."""
    opened = [line[0] for scenario in (form.opened or [])[1:] for line in scenario[1:]]
    topics = [(line.get("parameter"), line.get("accounts", [])) for line in opened]
    lines = (part.fields for part in form.walk() if part.kind == "shock")
    return all((line["parameter"], line["accounts"]) in topics for line in lines)


def name_of(form: Part, scenario: Part) -> str:
    """The scenario's name in the study: the one that it came with, until it is changed."""
    usual = f"scenario_{form.of_kind('scenario').index(scenario) + 1}"
    return str(scenario.kept.get("name", usual)) if scenario.is_as_opened else usual


def _scenario(form: Part, scenario: Part, number: int, data: Data, t: Texts) -> dict[str, Any]:
    where, menu = Message("page.scenario", "Scenario {number}", number=number), menu_of(form, scenario, data)
    found: dict[str, Any] = {"name": name_of(form, scenario)}
    if label := scenario.fields["label"].strip():
        found["label"] = label
    else:
        for code in language_codes():
            found["label" if code == "en" else f"label_{code}"] = label_of(form, scenario, data, Texts(code))
    if form.fields["focus"] == scenario.id:
        found["focus"] = True
    found |= {key: value for key, value in scenario.kept.items() if key not in _NAMING}
    with located(where):
        found |= _assumed(scenario.of_kind("assumption"), menu, t)
    for count, line in enumerate(scenario.of_kind("shock"), start=1):
        with located(where, Message("place.shock", "shock {number}", number=count)):
            found.setdefault("shock", []).append(_shock(line, menu, t) | line.kept)
    for count, line in enumerate(scenario.of_kind("target"), start=1):
        with located(where, Message("place.target", "target {number}", number=count)):
            found.setdefault("target", []).append(_target(line, menu, t) | line.kept)
    return found


def _selection(line: Part, menu: Menu, t: Texts) -> dict[str, Any]:
    fields = line.fields
    _require(f"shock.{fields['parameter']}", t.variable(fields["parameter"]), menu)
    recipients = {"recipients": {fields["recipient"]: 1}} if fields["recipient"] else {}
    return {key: list(fields[key]) for key in ("accounts", "by") if fields[key]} | recipients


def _shock(line: Part, menu: Menu, t: Texts) -> dict[str, Any]:
    fields, selection = line.fields, _selection(line, menu, t)
    amount = t.number(fields["amount"], percent=is_percent(line, menu))
    return {"parameter": fields["parameter"], **selection, fields["operation"]: amount}


def _target(line: Part, menu: Menu, t: Texts) -> dict[str, Any]:
    fields, selection = line.fields, _selection(line, menu, t)
    _require(f"target.{fields['variable']}", t.variable(fields["variable"]), menu)
    typed = fields["amount"].strip("%٪ ") if fields["goal"] == "change_pct" else fields["amount"]
    of = [name for name in (fields["of"], fields["of_by"]) if name]
    return {
        "variable": fields["variable"],
        **({"of": of} if of else {}),
        fields["goal"]: t.number(typed, percent=is_percent(line, menu)),
        "parameter": fields["parameter"],
        **selection,
        "adjust": fields["adjust"],
    }


def _require(key: str, name: str, menu: Menu) -> None:
    if key not in menu:
        raise InputError(
            Message(
                "page.absent",
                'this SAM and closure have no "{name}". Choose another, or remove it.',
                name=name,
            )
        )


def _general(form: Part) -> list[Part]:
    """The study's own assumptions, as lines like a scenario's. A blank field leaves the default."""
    lines = [
        new_part("assumption", setting=key, **{"accounts" if isinstance(typed, list) else "value": typed})
        for key, typed in form.fields.items()
        if key.startswith(SECTIONS) and "".join(typed).strip()
    ]
    return lines + form.of_kind("assumption")


def _assumed(lines: list[Part], menu: Menu, t: Texts) -> dict[str, Any]:
    tables: dict[str, dict[str, Any]] = {}
    for line in lines:
        key, accounts, typed = (line.fields[name] for name in ("setting", "accounts", "value"))
        _require(key, t.setting(key), menu)
        where = Message("page.setting", '"{name}"', name=t.setting(key), setting=key)
        unit = menu[key]["unit"]
        value: Any
        if unit == "accounts":
            value, accounts = list(accounts), []
        elif unit == "word":
            value = typed
            if not typed or (key == "closure.tied_rates" and not accounts):
                raise InputError(
                    Message("page.unchosen", "a choice is missing. Make it, or remove the line.").at(where)
                )
        else:
            value = t.number(typed, where, percent=unit == "rate")
        for account in accounts or ["default"]:
            if tables.setdefault(key, {}).setdefault(account, value) != value:
                raise InputError(Message("page.twice", "it has two different values. Keep one.").at(where))
    found: dict[str, Any] = {}
    for key, table in tables.items():
        section, _, name = key.partition(".")
        found.setdefault(section, {})[name] = table["default"] if list(table) == ["default"] else table
    return found
