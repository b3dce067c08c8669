"""A study as it stands on the page: what was typed, which need not be valid yet."""

from collections.abc import Iterator, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any
from uuid import uuid4

from cge.app.data import Data, Menu
from cge.app.texts import as_typed

OPERATIONS = ("set", "add", "multiply")
GOALS = ("change_pct", "value")
SECTIONS = ("closure", "elasticities")

_SELECTION = {"parameter": "", "accounts": [], "by": [], "recipient": ""}
_BLANK: dict[str, dict[str, Any]] = {
    "shock": {**_SELECTION, "operation": "add", "amount": ""},
    "target": {**_SELECTION, "variable": "", "of": "", "of_by": "", "goal": "change_pct", "amount": "0"}
    | {"adjust": "add"},
    "assumption": {"setting": "", "accounts": [], "value": ""},
    "scenario": {"label": ""},
    "study": {"title": "", "focus": ""},
}
# A new choice of the key empties the fields that only made sense for the old one.
_DEPENDENTS = {
    "parameter": ("accounts", "by", "recipient"),
    "variable": ("of", "of_by"),
    "setting": ("accounts", "value"),
}


@dataclass
class Part:
    """The study, a scenario, or one of their lines: a shock, a target or an assumption."""

    kind: str
    fields: dict[str, Any]
    parts: list["Part"] = field(default_factory=list)
    kept: dict[str, Any] = field(
        default_factory=dict
    )  # keys of the opened study that the page has no field for
    opened: Any = None  # its `content` when the study was opened
    id: str = field(default_factory=lambda: uuid4().hex)

    def of_kind(self, kind: str) -> list["Part"]:
        return [part for part in self.parts if part.kind == kind]

    def walk(self) -> Iterator["Part"]:
        yield self
        for part in self.parts:
            yield from part.walk()

    def content(self) -> list[Any]:
        """All that was typed in it, to tell whether anything has changed."""
        # The browser sends ticked accounts in its own order.
        typed = {name: sorted(x) if isinstance(x, list) else x for name, x in self.fields.items() if x}
        return [typed, *(part.content() for part in self.parts)]

    @property
    def is_as_opened(self) -> bool:
        """Whether its lines are unchanged, so that the label that it came with is still true."""
        return self.opened is not None and self.opened[1:] == self.content()[1:]

    def fill(self, typed: dict[str, Any]) -> None:
        changed = [key for key in _DEPENDENTS if key in typed and typed[key] != self.fields.get(key)]
        self.fields |= typed
        for key in changed:
            self.fields |= {name: deepcopy(_BLANK[self.kind][name]) for name in _DEPENDENTS[key]}
        if self.kind == "shock" and changed:
            self.fields["amount"] = ""

    def copy(self) -> "Part":
        twin = deepcopy(self)
        for part in twin.walk():
            part.id, part.opened = uuid4().hex, None
        return twin


def new_part(kind: str, **fields: Any) -> Part:
    return Part(kind, deepcopy(_BLANK[kind]) | fields)


def new_line(kind: str, menu: Menu, beside: Sequence[Part] = ()) -> Part:
    """A line that starts from a choice that this SAM has. A target must not undo the shocks beside it."""
    names = ["interest_tax", "sales_tax", "productivity"]
    if kind == "target":
        shocked = [line.fields["parameter"] for line in beside if line.kind == "shock"]
        names = [name for name in (*names[:2], "direct_tax", "production_tax") if name not in shocked] + names
    usual = (name for name in names if f"shock.{name}" in menu)
    if kind == "assumption":
        return new_part(kind, setting="elasticities.value_added")
    line = new_part(kind, parameter=next(usual, "price_level"))
    if kind == "target":
        line.fields["variable"] = "real_tax_revenue"
    return line


def new_scenario(menu: Menu) -> Part:
    scenario = new_part("scenario")
    scenario.parts.append(new_line("shock", menu))
    return scenario


def first_study(menu: Menu) -> Part:
    """The study for a SAM that comes with none: one scenario that runs as it stands."""
    shock = {"parameter": "productivity", "multiply": 1.01}
    if "shock.sales_tax" in menu and "target.total_tax_revenue" in menu:
        shock = {"parameter": "sales_tax", "add": 0.01}
    return _from_study({"scenario": [{"shock": [shock]}]}, menu)


def form_of(study: dict[str, Any], data: Data) -> Part:
    """A bundled study, on the page."""
    return _from_study(study, data.menu(sections_of(study) | {"closure": study.get("closure", {})}))


def sections_of(study: dict[str, Any]) -> dict[str, Any]:
    """Gives the sections that switch on a block of the model, such as [property] and [money]."""
    others = ("data", "output", "dynamics", "analysis", "sweep", *SECTIONS)
    return {key: value for key, value in study.items() if isinstance(value, dict) and key not in others}


def is_percent(line: Part, menu: Menu) -> bool:
    """Whether the line's number is a rate, which the page takes in percent."""
    fields = line.fields
    if line.kind == "shock":
        key, is_level = f"shock.{fields['parameter']}", fields["operation"] != "multiply"
    elif line.kind == "target":
        key, is_level = f"target.{fields['variable']}", fields["goal"] == "value"
    else:
        key, is_level = fields["setting"], True
    return is_level and key in menu and menu[key]["unit"] == "rate"


def _from_study(study: dict[str, Any], menu: Menu) -> Part:
    form = new_part("study")
    form.kept = {key: value for key, value in study.items() if key not in ("data", "scenario", *SECTIONS)}
    for line in _assumptions(study, menu):
        if line.fields["accounts"] and line.fields["value"]:
            form.parts.append(line)
        else:
            form.fields[line.fields["setting"]] = line.fields["value"] or line.fields["accounts"]
    for given in study["scenario"]:
        scenario = new_part("scenario")
        scenario.parts = [
            *(_shock(shock, menu) for shock in given.get("shock", ())),
            *_assumptions(given, menu),
        ]
        scenario.kept = {
            key: value for key, value in given.items() if key not in ("shock", "focus", *SECTIONS)
        }
        form.parts.append(scenario)
        if given.get("focus"):
            form.fields["focus"] = form.fields["focus"] or scenario.id
    form.fields["focus"] = form.fields["focus"] or form.of_kind("scenario")[0].id
    for part in form.walk():
        part.opened = part.content()
    return form


def _shock(shock: dict[str, Any], menu: Menu) -> Part:
    operation = next(name for name in OPERATIONS if name in shock)
    chosen = {key: shock[key] for key in ("parameter", "accounts", "by") if key in shock}
    line = new_part("shock", operation=operation, **chosen)
    line.fields["amount"] = as_typed(shock[operation], percent=is_percent(line, menu))
    line.kept = {key: value for key, value in shock.items() if key not in (*chosen, operation, "label")}
    return line


def _assumptions(holder: dict[str, Any], menu: Menu) -> Iterator[Part]:
    for section in SECTIONS:
        for name, given in holder.get(section, {}).items():
            for account, value in (given if isinstance(given, dict) else {"default": given}).items():
                accounts = value if isinstance(value, list) else [account] * (account != "default")
                line = new_part("assumption", setting=f"{section}.{name}", accounts=accounts)
                if isinstance(value, str):
                    line.fields["value"] = value
                elif not isinstance(value, list):
                    line.fields["value"] = as_typed(value, percent=is_percent(line, menu))
                yield line
