"""The page in Shiny. Each request from the browser is an action, with all the fields as they stand."""

import asyncio
import base64
import secrets
import traceback
from collections.abc import Iterator
from copy import deepcopy
from pathlib import Path
from typing import Any

from htmltools import HTMLDependency
from shiny import App, Inputs, Outputs, Session, reactive, render, ui
from starlette.requests import Request

import cge
from cge.app.data import TABLES
from cge.app.faults import field_at_fault
from cge.app.files import MOST_BYTES
from cge.app.panels import TABS, draw, state
from cge.app.texts import Texts, language_codes
from cge.app.work import FIRST_STUDY, Answer, Work
from cge.common import Message, verbatim

MOST_KEPT = 20  # visits that a reload can come back to

_NO_PROBLEM = verbatim("")
_UNUSED = ("shiny-busy-indicators", "bootstrap-datepicker", "ionrangeslider", "selectize", "strftime")


class Visit:
    """A browser tab. Its secret `key` lets a reload, or a change of language, carry on with its work."""

    def __init__(self, kept: dict[str, "Visit"], lang: str, earlier: str) -> None:
        self.t, self.key = Texts(lang), secrets.token_urlsafe(32)
        # A duplicated tab brings the same key, so it gets a copy.
        self.work: Work = (
            deepcopy(kept[earlier].work) if earlier in kept else Work.bundled(FIRST_STUDY, self.t)
        )
        self.problem = _NO_PROBLEM
        self.at_fault = ""  # the field that the problem points to
        kept[self.key] = self

    def answer(self, action: str, words: list[Any], fields: dict[str, Any]) -> dict[str, str]:
        """Does what was asked, and gives the HTML of each panel that must be drawn again."""
        data, answer = self.work.data, self.work.answer
        self.work.fill(fields)
        if action == "type":
            return {}
        self.problem = _NO_PROBLEM
        try:
            self._act(action, words)
        except (cge.InputError, cge.NoSolution) as error:
            self.problem = error.message
        except Exception as error:  # a fault of ours must not cost the visitor their work
            traceback.print_exc()
            self.problem = Message(
                "page.fault", "fcge has a fault, which is worth reporting: {error}", error=repr(error)
            )
        self.at_fault = field_at_fault(self.work.form, self.problem.place)
        changed = ["message", *_REDRAWN.get(action, ["scenarios", "assumptions"])]
        changed += ["data"] if self.problem else []
        changed += TABS[:-1] if self.work.data is not data else []
        changed += ["results"] if self.work.answer is not answer else []
        return {name: draw(name, self.work, self.t, self.problem) for name in dict.fromkeys(changed)}

    def _act(self, action: str, words: list[Any]) -> None:
        work, t = self.work, self.t
        match action, words:
            case "open", [study]:
                self.work = Work.bundled(study, t)
            case "upload", [table, name, content] if table in TABLES:
                work.upload(table, name, None if content is None else base64.b64decode(content), t)
            case "drop", ["accounts" | "stocks" as table]:
                work.drop(table, t)
            case "read", []:
                work.read(t)
            case "back", []:
                work.go_back()
            case "balance", [agreed]:
                work.balance(agreed == "yes")
            case "correct", []:
                work.correct(t)
            case "forget", []:
                work.corrections = {}
                work.correct(t)
            case "add", [kind, to]:
                work.add(kind, to)
            case "duplicate", [scenario]:
                work.duplicate(scenario)
            case "remove", [part]:
                work.remove(part)
            case "run", []:
                work.run(t)
            case "focus", [scenario]:
                work.form.fields["focus"] = scenario
                work.run(t)

    def current(self) -> Answer:
        if self.work.answer is None or not self.work.is_current:
            raise cge.InputError(verbatim(self.t("results.stale")))
        return self.work.answer


_REDRAWN = {
    "arrive": TABS,
    **dict.fromkeys(("upload", "drop", "read", "back"), ("data",)),
    **dict.fromkeys(("kind", "correct", "forget"), ("accounts",)),
    **dict.fromkeys(("run", "focus"), ()),
}


def page(lang: str) -> App:
    kept: dict[str, Visit] = {}
    closed: list[str] = []

    def layout(request: Request) -> ui.Tag:
        asked = request.query_params.get("lang", lang)
        return _layout(Texts(asked if asked in language_codes() else lang))

    def server(input: Inputs, output: Outputs, session: Session) -> None:
        visit: Visit | None = None
        panels = {name: reactive.value("") for name in ("message", *TABS)}

        @reactive.effect
        @reactive.event(input.request)
        async def _() -> None:
            nonlocal visit
            asked = input.request()
            action, *words = asked["action"]
            visit = visit or await asyncio.to_thread(Visit, kept, *words)
            drawn = await asyncio.to_thread(visit.answer, action, words, _as_lists(asked["fields"]))
            for name, html in drawn.items():
                # The same HTML must be drawn again too, as the fields in it may have been typed over.
                panels[name].set(f"{html}<!-- {asked['number']} -->")
            shown = state(visit.work, visit.t) | {"number": asked["number"], "key": visit.key}
            shown["tab"] = "results" if action == "run" and not visit.problem else ""
            shown["failed"] = bool(visit.problem) and action != "type"
            shown["at_fault"] = visit.at_fault

            async def tell() -> None:
                await session.send_custom_message("state", shown)

            session.on_flushed(tell, once=True)

        for name, panel in panels.items():
            output(id=name, suspend_when_hidden=False)(render.ui(_showing(panel)))

        def current() -> tuple[Answer, str]:
            assert visit, "the links appear with the first results"
            return visit.current(), visit.t.code

        @output(suspend_when_hidden=False)
        @render.download_button(filename="results.xlsx")
        def workbook() -> Iterator[bytes]:
            answer, code = current()
            yield answer.workbook(code)

        @output(suspend_when_hidden=False)
        @render.download_button(filename="report.html")
        def report() -> Iterator[str]:
            answer, code = current()
            yield answer.results.report(lang=code)

        @output(suspend_when_hidden=False)
        @render.download_button(filename="study.zip")
        def study() -> Iterator[bytes]:
            yield current()[0].package()

        @session.on_ended
        def _forget_the_oldest() -> None:
            closed.extend([visit.key] if visit else [])
            while len(closed) > MOST_KEPT:
                del kept[closed.pop(0)]

    return App(layout, server, static_assets={"/static": Path(__file__).parent / "static"})


def _showing(panel: reactive.Value[str]) -> Any:
    def html() -> ui.HTML:
        return ui.HTML(panel())

    return html


def _as_lists(fields: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
    """The fields with lists in place of the tuples that Shiny makes of JSON's lists."""
    return {
        owner: {name: list(value) if isinstance(value, tuple) else value for name, value in typed.items()}
        for owner, typed in fields.items()
    }


def _layout(t: Texts) -> ui.Tag:
    downloads = ui.div(
        *(ui.download_button(name, t(f"download.{name}")) for name in ("workbook", "report", "study")),
        ui.span(t("download.hint"), class_="hint"),
        class_="downloads",
    )
    stale = ui.p(t("results.stale"), id="stale", class_="notice", role="status")
    tabs = [
        ui.nav_panel(
            t(f"tab.{name}"), *[stale, downloads] * (name == "results"), ui.output_ui(name), value=name
        )
        for name in TABS
    ]
    run = ui.nav_control(ui.tags.button(t("run"), id="run", class_="btn btn-primary", data_do="run"))
    others = [Texts(code) for code in language_codes() if code != t.code]
    switches = [
        ui.a(other.say("language.name"), href=f"?lang={other.code}", lang=other.code) for other in others
    ]
    found = ui.page_fluid(
        # Empty stand-ins for widgets that the page does not use. Some have inline scripts, which it forbids.
        *(HTMLDependency(name, "999") for name in _UNUSED),
        ui.head_content(
            ui.tags.link(rel="icon", href="data:,"),
            ui.tags.link(rel="stylesheet", href="static/page.css"),
            ui.tags.script(src="static/page.js", defer=True),
        ),
        ui.tags.header(ui.h1("fcge"), ui.span(t("title")), *switches),
        ui.p(t("gone"), id="gone", class_="problem", role="alert"),
        ui.p(t("working"), id="working", role="status"),
        ui.tags.main(
            ui.navset_underline(*tabs, ui.nav_spacer(), run, id="tab", header=ui.output_ui("message")),
            data_most_bytes=str(MOST_BYTES),
        ),
        title=f"fcge: {t('title')}",
        lang=t.code,
    )
    found.attrs.update(dir=t.say("language.direction"), style=f"--fonts: {t.say('language.fonts')}")
    return found
