"""Draws the page's tabs. The templates escape all that comes from a visitor's files."""

import base64
import html
import re
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import jinja2

from cge.api import GOALS, SETTABLE, at_a_glance, is_rate
from cge.app import offers
from cge.app.answer import Answer
from cge.app.data import OWNERS, RATED, TABLES, for_the_page, typed_form
from cge.app.files import MOST_MEGABYTES, without_folders
from cge.app.form import DATES, OPERATIONS, SWITCHED, Part, in_force, is_on, is_percent
from cge.app.menus import Menu
from cge.app.reforms import reforms
from cge.app.state import money, unit_of
from cge.app.texts import Options, Texts, as_typed
from cge.app.visit import Visit
from cge.app.work import bundled_studies
from cge.common import Message

# The sections in plain sight, in order. The others are folded away until they are switched on.
USUAL_SECTIONS = ("money", "vat", "corporate_tax", "income_tax", "distribution", "dynamics")
USUAL_ELASTICITIES = [
    f"elasticities.{name}" for name in ("value_added", "export", "armington", "consumption", "financial")
]
_SHOWN_ELSEWHERE = ("name", "label", "label_fa", "title", "title_fa", "output.note_fa")


class Chart(NamedTuple):
    name: str
    title: str
    address: str


def draw(name: str, visit: Visit) -> str:
    work, t = visit.work, visit.t
    context: dict[str, Any] = {"visit": visit, "work": work, "data": work.data, "form": work.form}
    return _environment().get_template(f"{name}.html").render(context, t=t, say=t.say, answer=visit.results)


def variables(menu: Menu, section: str, t: Texts) -> Options:
    """Lists what can be shocked, or targeted."""
    names = (key.partition(".")[2] for key in menu if key.startswith(f"{section}."))
    return [(name, t.variable(name)) for name in names]


def kinds(t: Texts) -> Options:
    keys = (key for key in t.say.texts if key.startswith("app.kind."))
    return [(key.removeprefix("app.kind."), t.say(key)) for key in keys]


def kept_of(part: Part, t: Texts, section: str | None = None) -> Options:
    """Lists what the study file said that has no field: all of it, or a section's, or with "" the rest."""

    def home_of(key: str) -> str:
        return home if (home := key.partition(".")[0]) in (*SWITCHED, "sweep") else ""

    own = (key for key in in_force(part) if key not in _SHOWN_ELSEWHERE and section in (None, home_of(key)))
    return [(key, t.word(key, "app.kept", otherwise="") or t.setting(key)) for key in own]


def offered(message: Message) -> list[dict[str, str]]:
    """The sheets and ranges of a file that a message offers to choose from, as reading options."""
    found = (re.findall(r'--(sheet|cells) (?:"([^"]*)"|(\S+))', choice) for choice in message.choices)
    return [{key: quoted or bare for key, quoted, bare in options} for options in found if options]


def charts_of(answer: Answer, t: Texts) -> list[Chart]:
    """Gives each chart as the very image that is downloaded, with its cautions."""
    charts = []
    for name, svg in answer.results.exhibits("svg", lang=t.say).items():
        title = re.search("<title>(.*?)</title>", svg, re.DOTALL)
        address = "data:image/svg+xml;base64," + base64.b64encode(svg.encode("utf-8")).decode("ascii")
        charts.append(Chart(name, html.unescape(title[1]) if title else name, address))
    return charts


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
        *(as_typed, at_a_glance, bundled_studies, charts_of, for_the_page, is_on, is_percent, is_rate),
        *(kept_of, kinds, money, offered, reforms, typed_form, unit_of, variables, without_folders),
    )
    environment.globals.update({helper.__name__: helper for helper in helpers}, offers=offers)
    environment.globals.update(GOALS=GOALS, OPERATIONS=OPERATIONS, OWNERS=OWNERS, RATED=RATED, TABLES=TABLES)
    environment.globals.update(
        DATES=DATES, SETTABLE=SETTABLE, SWITCHED=SWITCHED, USUAL_SECTIONS=USUAL_SECTIONS
    )
    environment.globals.update(MOST_MEGABYTES=MOST_MEGABYTES, USUAL_ELASTICITIES=USUAL_ELASTICITIES)
    return environment
