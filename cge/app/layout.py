"""The frame of the page, which is drawn once. `panels` fills it."""

from htmltools import HTMLDependency
from shiny import ui

from cge.app.actions import TABS
from cge.app.files import MOST_BYTES
from cge.app.texts import Texts, language_codes

_UNUSED = ("shiny-busy-indicators", "bootstrap-datepicker", "ionrangeslider", "selectize", "strftime")


def layout(t: Texts) -> ui.Tag:
    def button(action: str, style: str = "btn-sm btn-default") -> ui.Tag:
        return ui.tags.button(t(action), id=action, class_=f"btn {style}", data_do=action)

    downloads = ui.div(
        *(ui.download_button(name, t(f"download.{name}")) for name in ("brief", "report", "workbook")),
        class_="downloads",
    )
    stale = ui.p(t("results.stale"), id="stale", class_="notice", role="status")
    charts = ui.tags.details(ui.tags.summary(t("results.charts")), ui.div(id="charts"), id="all-charts")
    around = {"results": ([stale, downloads], [charts])}
    tabs = [
        ui.nav_panel(t(f"tab.{name}"), *before, ui.div(id=name), *after, value=name)
        for name in TABS
        for before, after in [around.get(name, ([], []))]
    ]
    tools = ui.div(
        *map(button, ("undo", "redo", "afresh")),
        ui.download_button("study", t("download.study"), class_="btn-sm", title=t("download.hint")),
        ui.span(id="saved", role="status"),
        class_="toolbar",
    )
    working = ui.div(
        ui.span(t("working"), id="step", data_usual=t("working")),
        ui.tags.progress(),
        ui.tags.button(t("stop"), id="stop", class_="btn btn-sm btn-default"),
        id="working",
        role="status",
    )
    others = [Texts(code) for code in language_codes() if code != t.code]
    switches = [
        ui.a(other.say("language.name"), href=f"?lang={other.code}", lang=other.code) for other in others
    ]
    run = ui.nav_control(button("run", style="btn-primary"))
    found = ui.page_fluid(
        # Empty stand-ins for widgets that the page does not use. Some have inline scripts, which it forbids.
        *(HTMLDependency(name, "999") for name in _UNUSED),
        ui.head_content(
            ui.tags.link(rel="icon", href="data:,"),
            ui.tags.link(rel="stylesheet", href="static/page.css"),
            *(ui.tags.script(src=f"static/{name}.js", defer=True) for name in ("patch", "page")),
        ),
        ui.tags.header(ui.h1("fcge"), ui.span(t("title")), *switches, id="top"),
        ui.p(t("gone"), id="gone", class_="problem", role="alert"),
        working,
        ui.tags.main(
            tools,
            ui.navset_underline(*tabs, ui.nav_spacer(), run, id="tab", header=ui.div(id="message")),
            data_most_bytes=str(MOST_BYTES),
        ),
        title=f"fcge: {t('title')}",
        lang=t.code,
    )
    found.attrs.update(dir=t.say("language.direction"), style=f"--fonts: {t.say('language.fonts')}")
    return found
