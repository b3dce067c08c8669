"""The workbook: a summary, the charts, a sheet for each topic, the parameters and the SAM after the shock."""

from collections.abc import Iterator
from dataclasses import replace

from cge.model import TOPICS, Calibrated, Key, calibrated_parameters
from cge.reports.cge import method
from cge.reports.cge.assumptions.tables import assumption_sheets
from cge.reports.cge.balance_sheets import balance_sheet_of_all
from cge.reports.cge.balancing import balancing_sheets
from cge.reports.cge.budget import budget_sheets
from cge.reports.cge.figures import Case
from cge.reports.cge.findings import findings_of
from cge.reports.cge.further_sheets import further_sheets
from cge.reports.cge.scenarios import headlines, policies
from cge.reports.cge.shapes import keys_of, measure_across, nominal_note
from cge.reports.cge.topics import variables_of
from cge.reports.cge.view import View, decimals_for, sentences
from cge.reports.kit import Badge, Cell, Column, Gallery, Page, Sankey, Table

MOST_PRINTED = 6  # scenarios, on the summary sheet


def sheets(view: View, page: Page) -> list[Table | Gallery]:
    """The workbook's sheets. Each carries the caveat, since one may be copied out alone."""
    topics = [*TOPICS, "added"]
    charts = [item for item in page.charts() if not isinstance(item, Sankey)]
    rest: list[Table | Gallery] = [
        headlines(view),
        *([Gallery(view("topic.charts"), charts)] if charts else []),
        *(table for topic in topics if (table := _topic(view, topic)).rows),
        *budget_sheets(view),
        *balance_sheet_of_all(view),
        *further_sheets(view),
        *(*assumption_sheets(view), _parameters(view), method.checks(view)),
        *(_sam(view, case) for case in view.cases),
        *balancing_sheets(view),
    ]
    caution = sentences(view.caveat, view("see_warnings") if view.warnings else "")
    return [_summary(view), *(replace(sheet, note=sentences(sheet.note, caution)) for sheet in rest)]


def _summary(view: View) -> Table:
    rows: list[list[Cell]] = [
        [Badge(view("head.warning"), "mixed"), text] for text in (view.caveat, *view.warnings) if text
    ]
    described = dict(zip(view.named, policies(view).rows, strict=True))
    printed = None
    for number, case in enumerate(sorted(view.cases, key=lambda case: case is not view.focus)):
        printed = len(rows) if number == MOST_PRINTED else printed
        rows.append([Badge(case.label), Badge(str(described[case.name][1]))])
        rows += [["", text] for text in findings_of(view, case)]
        if case is view.focus:
            notes = [view.own(view.run.study.output, "note"), *view.notes]
            rows += [[view("head.note"), text] for text in notes if text]
    return Table(
        view.title,
        [Column("", width=24), Column(view("exhibit.findings"), width=100)],
        rows,
        unit=view.subtitle,
        note=view("printed", shown=MOST_PRINTED, total=len(view.cases)) if printed else "",
        name=view("topic.summary"),
        printed_rows=printed,
    )


def _topic(view: View, topic: str) -> Table:
    """The sheet of one topic's results.

    Changes come first, and only they are printed. Levels follow, exactly as in results.csv.
    """
    keys = [key for name in variables_of(view, topic) for key in keys_of(view, name)]
    indexes = [name for at, name in ((1, "account"), (2, "by")) if any(key[at] for key in keys)]
    # A baseline path, or an equation of the user's own, can give each scenario a base of its own.
    bases = view.cases if any(_bases_differ(view, key) for key in keys) else [None]
    heads: list[Column | str] = [
        *(view(f"head.{name}") for name in ("variable", *indexes, "change_in")),
        *(Column(case.label, 3, signed=True) for case in view.cases),
        view("head.unit"),
        *(view("pair", name=view("head.base"), value=c.label) if c else view("head.base") for c in bases),
        *(view("pair", name=view("head.after"), value=case.label) for case in view.cases),
        view("head.code"),
    ]
    rows: list[list[Cell]] = []
    for key in keys:
        measure, figures = measure_across(view, key), [case(*key) for case in view.cases]
        names = [view.variable(key[0]), *view.index(key)[: len(indexes)], view.change_unit(measure, key[0])]
        base = [f.base for f in figures] if len(bases) > 1 else [next(f.base for f in figures if f.known)]
        levels: list[Cell] = [view.level_unit(key[0]), *base, *(figure.value for figure in figures)]
        rows.append([*names, *(f.measured(measure) for f in figures), *levels, " / ".join(filter(None, key))])
    nominal = nominal_note(view, (key[0] for key in keys), view.cases)
    note = sentences(view("utility_note") if topic == "welfare" else "", nominal)
    return Table(
        view(f"topic.{topic}"),
        heads,
        rows,
        unit=view.subtitle,
        note=note,
        frozen=1 + len(indexes),
        printed_columns=2 + len(indexes) + len(view.cases),
    )


def _bases_differ(view: View, key: Key) -> bool:
    first, *others = (figure for case in view.cases if (figure := case(*key)).known)
    return any(first._replace(value=other.base).moves for other in others)


def _parameters(view: View) -> Table:
    """The sheet of calibrated parameters, with a column for each set of elasticities."""
    groups: dict[str, list[Case]] = {}
    for case in view.cases:
        groups.setdefault(
            repr((case.outcome.elasticities, case.scenario.nests, case.roles and case.roles.rules)), []
        ).append(case)
    columns = [
        {
            row[:4]: row.value
            for row in calibrated_parameters(
                view.base, own.outcome.elasticities, own.scenario.nests, own.roles
            )
        }
        for own in (cases[0] for cases in groups.values())
    ]
    rows = [
        [*_parameter_names(view, *names), *(column.get(names) for column in columns)]
        for names in dict.fromkeys(names for column in columns for names in column)
    ]
    labels = [view.some([case.label for case in cases]) for cases in groups.values()]
    heads = [
        *(view(f"head.{name}") for name in Calibrated._fields[:4]),
        *(labels if len(labels) > 1 else [view("head.value")]),
    ]
    return Table(view("exhibit.calibration"), heads, rows)


def _parameter_names(view: View, block: str, parameter: str, account: str, by: str) -> Iterator[str]:
    yield from (
        view.word(block, "elasticity", "block"),
        view.word(parameter, "parameter", "variable"),
        view.label(account),
    )
    is_part = block in ("production", "export", "armington", "portfolio")
    yield view.word(by.replace(" ", "_"), "account") if is_part else view.label(by)


def _sam(view: View, case: Case) -> Table:
    sam = case.outcome.rebuild_sam()
    names = sam.names()
    labels = [
        label if name in view.sam.position else _new_account(view, name)
        for name, label in zip(names, view.labels(names), strict=True)
    ]
    rows: list[list[Cell]] = [
        [label, *(cell or None for cell in cells), sum(cells)]
        for label, cells in zip(labels, sam.cells.tolist(), strict=True)
    ]
    rows.append([view("total"), *sam.cells.sum(axis=0).tolist(), None])
    places = decimals_for([view.base.size], 4)
    return Table(
        view("exhibit.sam", scenario=case.label),
        ["", *(Column(label, places) for label in (*labels, view("total")))],
        rows,
        unit=view.level_unit("gdp"),
        note=view("exhibit.sam_note"),
        name=view("exhibit.sam_sheet", scenario=case.name).replace("\u200e", ""),
        totals=1,
    )


def _new_account(view: View, name: str) -> str:
    """The label of an account that the model adds to the SAM, such as that of a new tax."""
    key = name.removeprefix("new ").replace(" ", "_")
    text = view.word(key, "account", "variable")
    return name if text == key else view("aside", name=text, value=view("word.new"))
