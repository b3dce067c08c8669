"""Finds the field on the page that an error is about. A field is named "OWNER:KEY"."""

import re

from cge.api import IN_A_STUDY_FILE, SETTABLE, parts_of, section_of, setting_in
from cge.app.form import Part, settings_of
from cge.app.naming import naming_of
from cge.app.texts import Texts
from cge.common import Message, verbatim

_LINES = {"place.shock": "shock", "place.target": "target"}
# The field of a line that a message is about, by the message's key.
_FIELDS = {
    **dict.fromkeys(("shock.out_of_range", "target.zero_base", "path.length", "path.missing_year"), "amount"),
    **dict.fromkeys(("target.unknown", "target.always_zero", "distribution.one_target"), "variable"),
    **dict.fromkeys(("shock.no_collector", "shock.two_recipients", "quota.no_holder"), "recipient"),
    **dict.fromkeys(("shock.no_payer", "shock.left_out", "sweep.all_incomes"), "accounts"),
    **dict.fromkeys(("dynamics.start", "dynamics.shock_start"), "start"),
    **dict.fromkeys(("varied.reversed", "varied.log_zero", "varied.multiple", "varied.not_allowed"), "low"),
    **{"dynamics.end": "end", "target.which": "of", "target.no_proportion": "adjust", "varied.rate": "high"},
}
# The setting that a message is about, where it names only a section.
_SETTINGS = {"vat.in_percent": "vat.rate", "distribution.one_source": "distribution.survey"}
_FIRST_FIELD = {"shock": "parameter", "target": "parameter", "draw": "varies", "scenario": "label"}


def located_on_page(form: Part, problem: Message) -> tuple[Message, str]:
    """Gives an error with the page's own name for each scenario and range, and the field that it is about."""
    if problem.key == IN_A_STUDY_FILE:
        return problem, ""
    names = [each["name"] for each in naming_of(form, Texts()).values()]

    def renamed(message: Message) -> Message:
        values = {n: renamed(v) if isinstance(v, Message) else v for n, v in message.values.items()}
        return message.having(values, [_step(step, names) for step in message.place])

    problem = renamed(problem)
    return problem, next(filter(None, (_field(form, part) for part in parts_of(problem))), "")


def _step(step: str, names: list[str]) -> str:
    message = verbatim(step)
    if message.key == "place.scenario" and message.values["name"] in names:
        return Message("page.scenario", "Scenario {number}", number=names.index(message.values["name"]) + 1)
    if not message.key and (draw := re.fullmatch(r"sweep\.draw (\d+)", step)):
        return Message("page.range", "Range {number}", number=int(draw[1]))
    return step


def _field(form: Part, message: Message) -> str:
    holder = part = form
    for step in map(verbatim, message.place):
        if step.key == "page.field":
            return str(step.values["field"])
        if step.key == "page.scenario":
            holder = part = _numbered(form, "scenario", step) or part
        elif step.key == "page.range":
            part = _numbered(form, "draw", step) or part
        elif step.key in _LINES and holder is not form:
            part = _numbered(holder, _LINES[step.key], step) or part
    named = [value for each in parts_of(message) for value in each.values.values() if isinstance(value, str)]
    if part is holder and message.place:
        keys = [*reversed(message.place), *(str(message.values.get(name)) for name in ("key", "setting"))]
        # The longest key says most: "money.banks" more than "money".
        if key := max(filter(setting_in, keys), key=len, default=""):
            return _field_of_setting(key, named, form, holder)
    if part is form:
        setting = _SETTINGS.get(message.key, section_of(message))
        return _field_of_setting(setting, named, form, form) if message.place and setting in SETTABLE else ""
    own = message.values.get("key") if message.values.get("key") in part.fields else _FIELDS.get(message.key)
    if message.key == "varied.rate" and message.values["value"] < 0:
        own = "low"
    holding = (key for key in ("accounts", "by", "of", "recipient") if _holds(part.fields.get(key), named))
    field = own or (next(holding, None) if message.key == "name.unknown" else None)
    if part is holder and any(each.key == "solver.no_solution" for each in parts_of(message)):
        suspects = holder.of_kind("target") or holder.of_kind("shock")
        part, field = (suspects[0], "amount") if len(suspects) == 1 else (part, field)
    return f"{part.id}:{field if field in part.fields else _FIRST_FIELD[part.kind]}"


def _numbered(holder: Part, kind: str, step: Message) -> Part | None:
    return dict(enumerate(holder.of_kind(kind), start=1)).get(step.values["number"])


def _holds(typed: str | list[str] | None, names: list[str]) -> bool:
    return any(name in names for name in (typed if isinstance(typed, list) else [typed]) if name)


def _field_of_setting(key: str, named: list[str], form: Part, holder: Part) -> str:
    """Finds where a setting such as "vat.rate.c_food" was typed. A scenario's own line comes first."""
    setting = setting_in(key)
    named = [*named, key.removeprefix(f"{setting}.")]
    if typed := [each for part in (holder, form) for each in settings_of(part) if each.key == setting]:
        return max(typed, key=lambda each: _holds(each.accounts, named)).value_field
    return f"{form.id}:{setting}"
