"""The report, and its charts and tables as they are handed on alone."""

from dataclasses import replace

from cge.reports.cge.analysis import analysis_sections
from cge.reports.cge.buyers import buyers_sections
from cge.reports.cge.findings import findings_of
from cge.reports.cge.grid import grid_sections
from cge.reports.cge.method import method
from cge.reports.cge.paths import path_sections
from cge.reports.cge.scenarios import headlines, scenarios
from cge.reports.cge.sensitivity import sensitivity
from cge.reports.cge.topics import topics
from cge.reports.cge.view import View, sentences
from cge.reports.kit import Block, Bullets, Chart, Notice, Page, Section, Table, fragment


def report(view: View) -> Page:
    sections = [
        scenarios(view),
        *path_sections(view),
        *topics(view),
        *buyers_sections(view),
        *analysis_sections(view),
        *sensitivity(view),
        *grid_sections(view),
        *method(view),
    ]
    return Page(view.title, sections, subtitle=view.subtitle, findings=opening(view))


def opening(view: View) -> list[Block]:
    """The findings, with what a reader must know before quoting them."""
    focus = [view("focus", scenario=view.focus.label)] if len(view.cases) > 1 else []
    note = view.own(view.run.study.output, "note")
    notices = [Notice(text) for text in view.cautions()]
    return [*notices, *focus, Bullets(findings_of(view, view.focus)), *filter(None, [note])]


def summary(view: View) -> str:
    """What a notebook shows: the findings, and the scenarios side by side."""
    return fragment([Section(view.title, [*opening(view), headlines(view)])], view.say)


def exhibits(view: View, page: Page) -> list[Table | Chart]:
    """The report's charts and tables. Each carries the cautions, since it may be all that its reader sees."""
    texts = [*findings_of(view, view.focus), *filter(None, [view.own(view.run.study.output, "note")])]
    first = Table(view("exhibit.findings"), [view.focus.label], [[text] for text in texts], key="findings")
    cautions = sentences(*map(view.say.embed, view.cautions()))
    return [replace(item, note=sentences(item.note, cautions)) for item in (first, *page.exhibits())]
