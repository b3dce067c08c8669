"""Draws the page's tabs. The templates escape all that comes from a visitor's files."""

import base64
import html
import re
from collections import Counter
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import jinja2

from cge.app.data import OWNERS, RATED, TABLES, Menu, for_the_page, typed_form
from cge.app.files import MOST_MEGABYTES
from cge.app.form import GOALS, OPERATIONS, SECTIONS, Part, is_percent
from cge.app.study import label_of, menu_of, settings_menu, title_of
from cge.app.texts import Texts, as_typed
from cge.app.work import Answer, Work, bundled_studies
from cge.common import Message

TABS = ("data", "accounts", "scenarios", "assumptions", "results")

Options = list[tuple[str, str]]  # each choice's value, and its text


class Chart(NamedTuple):
    name: str
    title: str
    address: str


class Labels:
    """The texts of a SAM's accounts and of the choices on it, for the templates."""

    def __init__(self, work: Work, t: Texts) -> None:
        self._sam, self._t = work.data.sam, t

    def label(self, name: str) -> str:
        return self._t.own(vars(self._sam.account(name)), "label") if name in self._sam.position else ""

    def account(self, name: str) -> str:
        """An account's label with its name beside it, since labels may repeat."""
        label = self.label(name)
        if label and label != name:
            return self._t.say("run.aside", name=label, value=name)
        return name if name in self._sam.position else self._t.word(name, "variable", "run.account")

    def accounts(self, names: Iterable[str]) -> Options:
        """Accounts to choose from. A label stands alone unless another account has it too."""
        labels = {name: self.label(name) for name in names}
        counts = Counter(labels.values())
        return [
            (n, label if label and counts[label] == 1 else self.account(n)) for n, label in labels.items()
        ]

    def words(self, names: Iterable[str]) -> Options:
        return [(name, self._t.word(name, "choice", otherwise=self.account(name))) for name in names]

    def variables(self, menu: Menu, section: str) -> Options:
        names = (key.partition(".")[2] for key in menu if key.startswith(f"{section}."))
        return [(name, self._t.variable(name)) for name in names]

    def settings(self, menu: Menu, *, by_account: bool) -> Options:
        return [
            (key, self._t(f"assumptions.{key.partition('.')[0]}_item", name=self._t.setting(key)))
            for key, row in menu.items()
            if key.startswith(SECTIONS)
            and (not by_account or (row["accounts"] and row["unit"] != "accounts"))
        ]

    def kinds(self) -> Options:
        keys = (key for key in self._t.say.texts if key.startswith("app.kind."))
        return [(key.removeprefix("app.kind."), self._t.say(key)) for key in keys]

    def recipients(self) -> Options:
        return self.accounts(self._sam.names(*OWNERS["capital_account"]))

    def base(self, line: Part, menu: Menu) -> str:
        """The parameter's base value, or its range, over the chosen accounts."""
        row, say = menu.get(f"shock.{line.fields['parameter']}", {}), self._t.say
        levels = [
            level * (100 if row["unit"] == "rate" else 1)
            for index, level in row.get("default", {}).items()
            if _is_chosen(index, line)
        ]
        # A tax account's own rate is only a part of the parameter.
        if not levels or set(line.fields["accounts"]) & set(self._sam.names(line.fields["parameter"])):
            return ""
        low, high = (say.number(round(level, 6)) for level in (min(levels), max(levels)))
        size = low if low == high else say.texts["run.range"].format(low=low, high=high)
        size = say.texts["run.unit.percent"].format(value=size) if row["unit"] == "rate" else size
        return say.texts["app.scenarios.base"].format(size=size)

    def unit(self, line: Part, menu: Menu) -> str:
        """What the line's number is in."""
        fields, say = line.fields, self._t.say
        how = fields["goal" if line.kind == "target" else "operation"]
        if how == "change_pct" or is_percent(line, menu):
            return say("run.unit.in_points" if how == "add" else "run.unit.in_percent")
        key = f"target.{fields['variable']}" if line.kind == "target" else f"shock.{fields['parameter']}"
        if how == "multiply" or key not in menu:
            return ""
        if menu[key]["unit"] in ("price", "index"):
            return self._t("scenarios.index")
        return " ".join(self._t.word(word, "run.unit_word") for word in self._sam.unit.split()) or say(
            "run.unit.sam"
        )


def is_in_play(key: str, menu: Menu, fields: dict[str, Any]) -> bool:
    """Says whether a setting deserves a field of its own, given the choices that would make it matter."""
    row = menu[key]
    if isinstance(row["default"], dict):  # It can only be given by account, in the lines below.
        return False
    return not row["only_with"] or any(
        fields.get(f"closure.{name}") == word or menu.get(f"closure.{name}", {}).get("accounts")
        for name, word in row["only_with"]
    )


def _is_chosen(index: Any, line: Part) -> bool:
    names = index if isinstance(index, tuple) else (index,)
    pairs = zip(names, (line.fields["accounts"], line.fields["by"]), strict=False)
    return all(not wanted or name in wanted for name, wanted in pairs)


def draw(name: str, work: Work, t: Texts, problem: Message) -> str:
    context: dict[str, Any] = {"work": work, "data": work.data, "form": work.form, "problem": problem}
    if name == "results" and work.answer:
        context |= _exhibits(work.answer, t)
    template = _environment().get_template(f"{name}.html")
    return template.render(context, t=t, say=t.say, labels=Labels(work, t))


def state(work: Work, t: Texts) -> dict[str, Any]:
    """What changes as the visitor types, when nothing is drawn again."""
    form, labels = work.form, Labels(work, t)
    defaults = {f"{form.id}:title": title_of(form, t)}
    hints: dict[str, str] = {}
    for scenario in form.of_kind("scenario"):
        defaults[f"{scenario.id}:label"] = label_of(form, scenario, work.data, t)
        menu = menu_of(form, scenario, work.data)
        hints |= {line.id: labels.base(line, menu) for line in scenario.parts if line.kind != "assumption"}
    return {
        "results": "none" if work.answer is None else "current" if work.is_current else "stale",
        "edited": work.is_edited,
        "unchecked": work.corrections != work.data.corrections,
        "defaults": defaults,
        "hints": hints,
    }


def offered(message: Message) -> list[dict[str, str]]:
    """The sheets and ranges of a file that a message offers to choose from, as reading options."""
    found = (re.findall(r'--(sheet|cells) (?:"([^"]*)"|(\S+))', choice) for choice in message.choices)
    return [{key: quoted or bare for key, quoted, bare in options} for options in found if options]


def _exhibits(answer: Answer, t: Texts) -> dict[str, Any]:
    """The results' charts and tables. A chart is the very image that is downloaded, with its cautions."""
    charts = []
    for name, svg in answer.results.exhibits("svg", lang=t.say).items():
        title = re.search("<title>(.*?)</title>", svg, re.DOTALL)
        address = "data:image/svg+xml;base64," + base64.b64encode(svg.encode("utf-8")).decode("ascii")
        charts.append(Chart(name, html.unescape(title[1]) if title else name, address))
    year = str(answer.results.tables["paths"]["year"].max()) if "dynamics" in answer.study else ""
    return {"charts": charts, "tables": answer.results.exhibits("html", lang=t.say), "year": year}


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    helpers = (
        as_typed,
        is_in_play,
        bundled_studies,
        for_the_page,
        menu_of,
        offered,
        settings_menu,
        typed_form,
    )
    environment.globals.update({helper.__name__: helper for helper in helpers}, MOST_MEGABYTES=MOST_MEGABYTES)
    environment.globals.update(GOALS=GOALS, OPERATIONS=OPERATIONS, OWNERS=OWNERS, RATED=RATED, TABLES=TABLES)
    return environment
