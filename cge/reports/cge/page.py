"""The report, and its charts and tables as they are handed on alone."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import cache

from cge.model import TOPICS
from cge.reports.cge.analysis import analysis_sections
from cge.reports.cge.brief import brief
from cge.reports.cge.brief_charts import TOPICS_OF_CHARTS
from cge.reports.cge.buyers import buyers_sections
from cge.reports.cge.certainty import stated_assumptions
from cge.reports.cge.concerns import HEADLINE_TOPICS, concerning
from cge.reports.cge.figures import Case
from cge.reports.cge.findings import findings_of
from cge.reports.cge.grid import grid_sections
from cge.reports.cge.method import method
from cge.reports.cge.paths import path_sections
from cge.reports.cge.reform import policy_of
from cge.reports.cge.scenarios import headlines, scenarios
from cge.reports.cge.sensitivity import sensitivity
from cge.reports.cge.shapes import Caption, in_focus
from cge.reports.cge.topics import topics
from cge.reports.cge.view import View, sentences
from cge.reports.kit import Block, Bullets, Chart, Notice, Page, Section, Table, fragment


def report(view: View) -> Page:
    first = brief(view)
    sections = [
        Section(view("brief.in_detail"), [view.subtitle, *findings_in_detail(view)]),
        scenarios(view),
        *path_sections(view),
        *topics(view),
        *buyers_sections(view),
        *analysis_sections(view),
        *sensitivity(view),
        *grid_sections(view),
        *method(view, said=[*first.notices, *stated_assumptions(view, view.focus)]),
    ]
    return Page(view.title, sections, subtitle=view.subtitle, brief=first)


def findings_in_detail(view: View) -> list[Block]:
    focus = [view("focus", scenario=view.focus.label)] if len(view.cases) > 1 else []
    note = view.own(view.run.study.output, "note")
    return [*focus, Bullets(findings_of(view, view.focus)), *filter(None, [note])]


def summary(view: View) -> str:
    """What a notebook shows: the cautions, the findings, and the scenarios side by side."""
    notices = [Notice(text) for text in view.cautions()]
    return fragment([Section(view.title, [*notices, *findings_in_detail(view), headlines(view)])], view.say)


def exhibits(view: View, page: Page) -> list[Table | Chart]:
    """The report's charts and tables, each fit to be all that its reader sees.

    A table carries all the cautions. A chart names its policy, and carries those that concern it.
    """

    @cache
    def cautions(case: Case | None, topics: Collection[str] | None) -> str:
        cases = [case] if case else view.cases
        own = None if topics is None else view.warnings_of(cases, concerning(topics, cases))
        return sentences(*map(view.say.embed, view.cautions(warnings=own)))

    @cache
    def subject(case: Case | None) -> str:
        return policy_of(view, [case] if case else view.cases)

    texts = [*findings_of(view, view.focus), *filter(None, [view.own(view.run.study.output, "note")])]
    first = Table(view("exhibit.findings"), [view.focus.label], [[text] for text in texts], key="findings")
    found: list[Table | Chart] = []
    for item, shown in ((first, ()), *_with_topics(view, page)):
        if isinstance(item, Table):
            found.append(replace(item, note=sentences(item.note, cautions(None, None))))
        else:
            case = view.named[item.unit.scenario] if isinstance(item.unit, Caption) else None
            found.append(
                replace(item, subject=subject(case), note=sentences(item.note, cautions(case, shown)))
            )
    return found


def _with_topics(view: View, page: Page) -> Iterator[tuple[Table | Chart, Sequence[str]]]:
    for chart in page.brief.charts if page.brief else ():
        yield replace(chart, unit=in_focus(view, chart.unit, view.focus)), TOPICS_OF_CHARTS[chart.key]
    for section in page.sections:
        topics = (section.topic,) if section.topic in TOPICS else (section.topic, *HEADLINE_TOPICS)
        yield from ((item, topics) for item in section.exhibits())
