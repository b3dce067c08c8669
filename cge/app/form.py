"""A study as it stands on the page: what was typed, which need not be valid yet."""

import json
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple
from uuid import uuid4

from cge.api import GOALS, SETTABLE, is_rate

OPERATIONS = ("set", "add", "multiply")
DATES = ("start", "phase_in", "end")
# The sections that a study has only if they are switched on. Sensitivity has a button of its own.
SWITCHED = [key for key, each in SETTABLE.items() if each.shape == "section" and "." not in key]
SWITCHED.remove("sweep")

_SELECTION = {"parameter": "", "accounts": [], "by": [], "recipient": ""}
_BLANK: dict[str, dict[str, Any]] = {
    "shock": {**_SELECTION, "operation": "add", "amount": "", **dict.fromkeys(DATES, "")},
    "target": {**_SELECTION, "variable": "", "of": "", "of_by": "", "goal": "change_pct", "amount": "0"}
    | {"adjust": "add", "start": "", "end": "", "speed": ""},
    "assumption": {"setting": "", "accounts": [], "value": ""},
    "draw": {"varies": "", "accounts": [], "low": "", "high": "", "distribution": "uniform"}
    | {"relative": "", "each": ""},
    "scenario": {"label": "", **dict.fromkeys(DATES, "")},
    "study": {"title": "", "focus": ""},
}
# A new choice of the key empties the fields, and drops the kept keys, that only made sense for the old one.
_DEPENDENTS = {
    ("shock", "parameter"): ("accounts", "by", "recipient", "amount", "recipients", "label", *OPERATIONS),
    ("target", "parameter"): ("accounts", "by", "recipient", "recipients"),
    ("target", "variable"): ("of", "of_by", *GOALS),
    ("assumption", "setting"): ("accounts", "value"),
    ("draw", "varies"): ("accounts", "name", "peak"),
    ("draw", "relative"): ("low", "high", "peak"),
}
# These say what a line's number means. Kept under another choice, 10 points would become ten times.
_MEANING_OF_AMOUNT = (("shock", "operation"), ("target", "goal"))


@dataclass
class Part:
    """The study, a scenario, or one of their lines: a shock, a target, an assumption or a range to draw."""

    kind: str
    fields: dict[str, Any]
    parts: list["Part"] = field(default_factory=list)
    # What the study file said that the page has no field for, by keys such as "nests.portfolio".
    kept: dict[str, Any] = field(default_factory=dict)
    opened: str = ""  # its `substance` when the study was opened
    id: str = field(default_factory=lambda: uuid4().hex)
    # The study's settings that set a scenario apart when it was opened, as others had their own.
    relies_on: dict[str, Any] = field(default_factory=dict)

    def of_kind(self, kind: str) -> list["Part"]:
        return [part for part in self.parts if part.kind == kind]

    def walk(self) -> Iterator["Part"]:
        yield self
        for part in self.parts:
            yield from part.walk()

    def content(self, without: tuple[str, ...] = ("focus",)) -> str:
        """All that it says, to tell whether anything has changed."""
        # The browser sends ticked accounts in its own order.
        typed = {n: sorted(x) if isinstance(x, list) else x for n, x in self.fields.items() if x}
        typed = {name: value for name, value in typed.items() if name not in without}
        inner = [part.content(without) for part in self.parts]
        return json.dumps([typed, self.kept, inner], sort_keys=True, default=str)

    @property
    def substance(self) -> str:
        return self.content(without=("focus", "title", "label"))

    @property
    def is_as_opened(self) -> bool:
        """Whether it is unchanged, so that the label that it came with is still true."""
        return self.opened == self.substance

    def fill(self, typed: dict[str, Any]) -> None:
        for key, value in typed.items():
            if (dependents := _DEPENDENTS.get((self.kind, key))) and value != self.fields[key]:
                self.fields |= {n: deepcopy(x) for n, x in _BLANK[self.kind].items() if n in dependents}
                self.kept = {n: x for n, x in self.kept.items() if n not in dependents}
            if (self.kind, key) in _MEANING_OF_AMOUNT and value != self.fields[key]:
                self.fields["amount"] = ""
            was_percent = self.kind == "draw" and is_percent(self)
            self.fields[key] = value
            if self.kind == "draw" and is_percent(self) != was_percent:  # an elasticity of 2 is no rate of 2%
                self.fields |= {"low": "", "high": ""}

    def copy(self) -> "Part":
        twin = deepcopy(self)
        for part in twin.walk():
            part.id, part.opened = uuid4().hex, ""
        return twin

    @classmethod
    def restored(cls, stored: dict[str, Any]) -> "Part":
        """The part that `dataclasses.asdict` stored."""
        parts = [cls.restored(each) for each in stored["parts"]]
        fields = deepcopy(_BLANK[stored["kind"]]) | stored["fields"]
        return replace(cls(**stored), fields=fields, parts=parts)


def new_part(kind: str, **fields: Any) -> Part:
    return Part(kind, deepcopy(_BLANK[kind]) | fields)


class Typed(NamedTuple):
    """A setting as it was typed, in a field of the study or on a line of its own."""

    key: str
    accounts: list[str]
    value: str
    accounts_field: str  # Fields are named "OWNER:KEY".
    value_field: str


def settings_of(holder: Part) -> list[Typed]:
    """Lists the assumptions of the study or of a scenario. A blank field leaves the default."""
    found = []
    for key, typed in holder.fields.items():
        if "." in key and "".join(typed).strip():
            name = f"{holder.id}:{key}"
            accounts, value = (typed, "") if isinstance(typed, list) else ([], typed)
            found.append(Typed(key, accounts, value, name, name))
    for line in holder.of_kind("assumption"):
        key, accounts, value = (line.fields[name] for name in ("setting", "accounts", "value"))
        names = f"{line.id}:accounts", f"{line.id}:{'accounts' if takes_accounts(key) else 'value'}"
        found.append(Typed(key, accounts, value, *names))
    return [each for each in found if holder.kind == "scenario" or is_on(holder, each.key)]


def in_force(part: Part) -> dict[str, Any]:
    """Gives what a part keeps of the study file, less what its fields now say instead."""
    fields = part.fields
    if part.kind in ("shock", "target"):
        path = None if fields["amount"].strip() else size_key(part)
        replaced = {*OPERATIONS, *GOALS} - {path} | ({"recipients"} if fields["recipient"] else set())
    elif part.kind == "draw":
        replaced = {"peak"} if fields["varies"] and fields["distribution"] != "triangular" else set()
    else:
        replaced = {typed.key for typed in settings_of(part) if not typed.accounts}
    return {key: deepcopy(value) for key, value in part.kept.items() if key not in replaced}


def size_key(line: Part) -> str:
    """Gives the study file's key for the size of a shock or a target, such as "add"."""
    return str(line.fields["operation" if line.kind == "shock" else "goal"])


def takes_accounts(key: str) -> bool:
    return SETTABLE[key].shape == "accounts"


def is_on(form: Part, key: str) -> bool:
    """Says whether the section of a key, such as "money.anchor", is in the study."""
    section = key.partition(".")[0]
    return section not in SWITCHED or bool(form.fields.get(section))


def is_counted(form: Part, line: Part | None) -> bool:
    """Says whether the study file names a line of this kind by its number, which a removal would shift."""
    blocks = [each.kept for each in form.of_kind("draw")]
    blocks += [*form.kept.get("sweep.grid", ()), *form.kept.get("analysis.revenue_curve", ())]
    return line is not None and any(str(block.get(line.kind)).isdigit() for block in blocks)


def is_percent(line: Part) -> bool:
    """Says whether the line's number is a rate, which the page takes in per cent."""
    fields = line.fields
    if line.kind == "shock":
        return fields["operation"] != "multiply" and is_rate(fields["parameter"])
    if line.kind == "target":
        return fields["goal"] != "change_pct" and is_rate(fields["variable"])
    return fields["varies"] == "rate" and not fields["relative"]
