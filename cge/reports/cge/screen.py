"""What the web page shows of a run: the brief, the scenarios side by side, and what was run."""

from cge.reports.cge.assumptions.gathering import statements
from cge.reports.cge.brief import brief, has_results
from cge.reports.cge.concerns import is_assumption
from cge.reports.cge.page import findings_in_detail
from cge.reports.cge.scenarios import headlines
from cge.reports.cge.sensitivity import sensitivity
from cge.reports.cge.view import View
from cge.reports.kit import Block, Bullets, Details, Notice, Section, Table, fragment


def glance(view: View) -> dict[str, str]:
    """Gives each part as HTML, by its name."""
    opening = brief(view)
    said = " ".join([*opening.notices, *(text for part in opening.parts for text in part.texts)])
    # The brief gives no advice, so a warning comes again in the page's words. A mere assumption need not.
    stated = view.warnings_of([view.focus], is_assumption) if has_results(view.focus) else []
    unsaid = [text for text in view.warnings if text not in said and text not in stated]
    parts: dict[str, list[Block]] = {
        "warnings": [Notice(text) for text in unsaid],
        "intervals": [*sensitivity(view)],
        "compared": [headlines(view)],
        "findings": [Details(view("brief.in_detail"), findings_in_detail(view))],
        "assumed": [Section(view("stated.title"), _assumed(view))],
        "notes": [Details(view.say("app.results.notes"), [Bullets(view.notes)])],
    }
    others = {name: fragment(blocks, view.say) for name, blocks in parts.items() if blocks}
    return {"summary": fragment([], view.say, opening), **others}


def _assumed(view: View) -> list[Block]:
    """States what the scenario in focus ran. What was left at its default is folded away."""
    heads, rows = [view("head.setting"), view("head.value")], statements(view, view.focus)

    def tables(are_defaults: bool) -> list[Block]:
        own = [row for row in rows if row.is_default == are_defaults]
        topics = dict.fromkeys(row.topic for row in own)
        return [Table(topic, heads, [row[1:3] for row in own if row.topic == topic]) for topic in topics]

    return [*tables(False), Details(view.say("app.results.defaults"), tables(True))]
