"""The page in Shiny. Each request from the browser is an action, with the fields that were edited."""

import asyncio
import traceback
from collections.abc import AsyncIterator, Callable
from pathlib import Path
from typing import Any

from shiny import App, Inputs, Outputs, Session, reactive, render, ui
from starlette.requests import Request

from cge.app.actions import carry_out
from cge.app.layout import layout
from cge.app.panels import draw
from cge.app.state import progress, state
from cge.app.texts import Texts, language_codes
from cge.app.visit import House, Visit

MOST_KEPT = 20  # closed tabs that a reload can come back to, with their results

_DOWNLOADS: dict[str, tuple[str, Callable[[Visit], bytes]]] = {
    "brief": ("brief.docx", lambda visit: visit.current().file("brief.docx", visit.t.code)),
    "report": ("report.html", lambda visit: visit.current().file("report.html", visit.t.code)),
    "workbook": ("results.xlsx", lambda visit: visit.current().file("results.xlsx", visit.t.code)),
    "study": ("study.zip", lambda visit: visit.work.package()),
}


def reply(visit: Visit, action: str, words: list[Any], fields: dict[str, Any]) -> dict[str, Any]:
    """Does what was asked, and gives the page's state, with each panel that must be drawn again."""
    with visit.turns.taken():
        before = visit.results
        panels = {name: draw(name, visit) for name in carry_out(visit, action, words, fields)}
        has_run = action in ("run", "sweep") and visit.results is not before
        return state(visit, action, fields) | {"panels": panels, "tab": "results" * has_run}


def page(lang: str, house: House) -> App:
    closed: list[str] = []

    def first_sight(request: Request) -> ui.Tag:
        asked = request.query_params.get("lang", lang)
        return layout(Texts(asked if asked in language_codes() else lang))

    def server(input: Inputs, output: Outputs, session: Session) -> None:
        visit: Visit | None = None
        in_order, running = asyncio.Lock(), set[asyncio.Task[None]]()

        def respond(asked: dict[str, Any]) -> dict[str, Any]:
            nonlocal visit
            action, *words = asked["action"]
            try:
                visit = visit or Visit(house, *words)
                return reply(visit, action, words, _as_lists(asked["fields"]))
            except Exception as error:  # The page must not wait for ever.
                traceback.print_exc()
                return {"failed": True, "fault": repr(error)}

        async def answer(asked: dict[str, Any]) -> None:
            async with in_order:
                shown = await asyncio.to_thread(respond, asked)
                await session.send_custom_message("state", shown | {"number": asked["number"]})

        @reactive.effect
        @reactive.event(input.request)
        def _request() -> None:
            # Shiny hears nothing while an effect runs, and Stop must be heard.
            running.add(task := asyncio.create_task(answer(input.request())))
            task.add_done_callback(running.discard)

        @reactive.effect
        @reactive.event(input.watch)
        async def _watch() -> None:
            if visit:
                if input.watch() == "stop":
                    visit.turns.stop()
                await session.send_custom_message("progress", progress(visit.turns.steps, visit.t))

        def download(make: Callable[[Visit], bytes]) -> Callable[[], AsyncIterator[bytes]]:
            def made() -> bytes:
                assert visit, "the links appear once the page has arrived"
                with visit.turns.taken():
                    return make(visit)

            async def content() -> AsyncIterator[bytes]:
                async with in_order:
                    file = await asyncio.to_thread(made)
                yield file

            return content

        for name, (file, make) in _DOWNLOADS.items():
            output(id=name, suspend_when_hidden=False)(render.download_button(filename=file)(download(make)))

        @session.on_ended
        def _leave() -> None:
            if visit:
                visit.leave()
                closed.append(visit.key)
            while len(closed) > MOST_KEPT:
                del house.visits[closed.pop(0)]

    return App(first_sight, server, static_assets={"/static": Path(__file__).parent / "static"})


def _as_lists(fields: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
    """The fields with lists in place of the tuples that Shiny makes of JSON's lists."""
    return {
        owner: {name: list(value) if isinstance(value, tuple) else value for name, value in typed.items()}
        for owner, typed in fields.items()
    }
