"""Finds the field on the page that an error's place points to."""

from collections.abc import Iterable

from cge.app.form import Part
from cge.app.study import name_of
from cge.common import verbatim

_LINES = {"place.shock": "shock", "place.target": "target"}


def field_at_fault(form: Part, place: Iterable[str]) -> str:
    """The name of the field, as "OWNER:KEY", that stands for the innermost step of a place, or else ""."""
    scenarios, scenario = form.of_kind("scenario"), None
    for step in map(verbatim, place):
        if step.key == "page.scenario":
            scenario = scenarios[step.values["number"] - 1]
        elif step.key == "place.scenario":
            scenario = next((each for each in scenarios if name_of(form, each) == step.values["name"]), None)
        elif step.key in _LINES and scenario:
            lines = dict(enumerate(scenario.of_kind(_LINES[step.key]), start=1))
            if line := lines.get(step.values["number"]):
                return f"{line.id}:parameter"
        elif field := _field_of_setting(step.values.get("setting", step), form, scenario):
            return field
    return f"{scenario.id}:label" if scenario else ""


def _field_of_setting(setting: str, form: Part, scenario: Part | None) -> str:
    """Where a setting such as "closure.factors" was typed. A scenario's own line comes first."""
    for holder in filter(None, [scenario, form]):
        for line in holder.of_kind("assumption"):
            if line.fields["setting"] == setting:
                return f"{line.id}:setting"
    return f"{form.id}:{setting}" if "." in setting and form.fields.get(setting) else ""
