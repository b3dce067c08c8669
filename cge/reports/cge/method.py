"""What the results rest on: the data, the assumptions and the checks on each solution."""

from collections.abc import Collection

from cge.reports.cge.assumptions.tables import assumption_blocks
from cge.reports.cge.shapes import folded_if_long
from cge.reports.cge.view import View
from cge.reports.kit import Block, Bullets, Section, Table
from cge.sam import KINDS


def method(view: View, said: Collection[str] = ()) -> list[Section]:
    """The report's last sections. They leave out the cautions that its brief has `said` word for word."""
    notes = [note for note in (view.caveat, *view.notes, *view.warnings) if note and note not in said]
    data: list[Block] = [*([Bullets(notes)] if notes else []), accounts(view), *inputs(view)]
    return [
        Section(view("topic.data"), data),
        Section(view("topic.assumptions"), assumption_blocks(view)),
        Section(view("topic.checks"), [folded_if_long(checks(view))]),
    ]


def accounts(view: View) -> Table:
    kinds = {kind: names for kind in KINDS if (names := view.sam.names(kind))}
    rows = [
        (view.word(k, "kind", "variable"), len(names), view.some(view.labels(names), 10))
        for k, names in kinds.items()
    ]
    return Table(view("exhibit.accounts"), [view("head.kind"), view("head.count"), ""], rows, key="accounts")


def inputs(view: View) -> list[Table]:
    rows = [[name, digest[:16]] for name, digest in view.run.inputs]
    return [Table(view("exhibit.inputs"), [view("head.file"), "SHA-256"], rows, key="inputs")] if rows else []


def checks(view: View) -> Table:
    names = view.focus.outcome.checks._fields
    heads = [view.word(name, "head") for name in ("scenario", *names)]
    rows = [
        [case.label, *(float(f"{x:.1e}") if isinstance(x, float) else x for x in case.outcome.checks)]
        for case in view.cases
    ]
    return Table(
        view("exhibit.checks"),
        heads,
        rows,
        note=view("exhibit.checks_note"),
        name=view("topic.checks"),
        key="checks",
    )
