"""What balancing did to the SAM: a sheet of every cell that moved, and a finding on the large moves."""

from cge.reports.cge.view import View
from cge.reports.kit import Cell, Column, Table
from cge.sam import large_moves, moved_cells


def balancing_sheets(view: View) -> list[Table]:
    rows: list[list[Cell]] = [
        [*move, move.after - move.before, 100 * (move.after - move.before) / abs(move.before)]
        for move in moved_cells(view.sam)
    ]
    heads: list[Column | str] = [
        *(view(f"balancing.{name}") for name in ("row", "column", "before", "after", "change")),
        Column(view("balancing.percent"), 3, signed=True),
    ]
    title, name = view("balancing.title"), view("balancing.sheet")
    return [Table(title, heads, rows, unit=view.level_unit("gdp"), name=name)] if rows else []


def balancing_finding(view: View) -> str:
    """Says that the base year is not the user's SAM, where balancing moved it far."""
    moves = [
        view(
            "balancing.move",
            row=view.label(move.row),
            column=view.label(move.column),
            size=view.size(100 * (move.after - move.before) / abs(move.before), "percent", signed=True),
        )
        for move in large_moves(view.sam)
    ]
    return view("balancing.finding", moves=view.some(moves, 3)) if moves else ""
