"""Makes every account's receipts equal its spending, keeping each cell's sign and every zero."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple, cast

import numpy as np

from cge.common import Array, InputError, Message, joined, listing, step, suggest, verbatim
from cge.sam.gaps import balance_command, cell_at, describe_gaps, gap_size, gaps, gross_flows
from cge.sam.reading.side_tables import SideTable, having_read, is_table, read_fixed_cells, read_totals
from cge.sam.table import Sam
from cge.sam.tools.network import Blocked, Network, scale
from cge.sam.tools.pruning import noting, without_noise, without_one_way_payments
from cge.sam.wording import Amount, column_name, counted, row_name, told_apart

if TYPE_CHECKING:
    import pandas as pd

METHODS = {"gras": verbatim("GRAS"), "entropy": Message("sam_balance.entropy", "cross-entropy")}
_EXACT = 1e-14
_LARGE_MOVE = 0.02  # of the smaller of a cell's two accounts
_VANISHED = 1e-9  # of a cell's first value

Totals = Mapping[str, float]
Fixed = Mapping[tuple[str, str], float | None] | Iterable[tuple[str, str]]


class Move(NamedTuple):
    """Describes a cell that balancing changed."""

    row: str
    column: str
    before: float
    after: float


@step(Message("progress.balancing", "Balancing the SAM"))
def balance(
    sam: Sam,
    *,
    method: str = "gras",
    fixed: Fixed | SideTable | None = None,
    totals: Totals | SideTable | None = None,
) -> Sam:
    """Returns the nearest balanced SAM. Its `notes` say what moved most.

    `method` is "gras", which keeps the flows closest, or "entropy", which keeps each column's shares closest.
    `fixed` lists the (row, column) cells to keep, or maps them to their known values.
    `totals` maps accounts to their known totals. The other totals are free.
    Either may be a table: one with the columns `row`, `column`, `value`, and one with `account`, `total`.
    """
    if method not in METHODS:
        raise InputError(
            Message(
                "sam_balance.unknown_method",
                '"{method}" is not a way to balance. {hint}',
                method=method,
                hint=suggest(str(method), METHODS),
            )
        )
    start, held = _with_fixed_cells(having_read(sam, fixed, totals), fixed)
    known = _known_totals(sam, totals)
    if held.any() or not np.isnan(known).all():
        reset = int((start.cells != sam.cells).sum())
        cells, given = counted(int(held.sum()), "cell"), counted(int(np.isfinite(known).sum()), "total")
        start = noting(
            start,
            Message(
                "sam_balance.held",
                "Held {cells} ({reset} at a new value) and {totals}.",
                cells=cells,
                reset=reset,
                totals=given,
            ),
        )
    pruned = without_one_way_payments(start)
    kept = [start.position[name] for name in pruned.names()]
    # A figure that the user holds is never dropped: scaling then explains why it cannot hold.
    if not (held & (_laid_over(start, pruned) != start.cells)).any() and not np.nansum(
        np.delete(known, kept)
    ):
        start, held, known = pruned, held[np.ix_(kept, kept)], known[kept]
    result = replace(start, cells=_scaled(start, method, held, known))
    return noting(
        result,
        Message(
            "sam_balance.balanced",
            "Balanced by {method}. {moved}",
            method=METHODS[method],
            moved=_what_moved(start, result.cells),
        ),
    )


@step(Message("progress.balancing", "Balancing the SAM"))
def settle(sam: Sam, balance: bool | str = False) -> Sam:
    """Returns the SAM as the model needs it: without negligible cells, and balanced to machine precision.

    `balance` says which gaps may be closed: negligible ones (False), those of rounding size ("rounding"),
    or any (True, "gras" or "entropy").
    """
    if isinstance(balance, str) and balance not in ("rounding", *METHODS):
        raise InputError(
            Message(
                "sam_balance.unknown_setting",
                'balance = "{given}" is unknown. Use true, false, "rounding", "gras" or "entropy".',
                given=balance,
            ).offering(("true", "false", "rounding", *METHODS))
        )
    size = gap_size(sam)
    if size != "none" and not balance:
        raise InputError(
            Message(
                "sam_balance.unbalanced",
                "{gaps}\nRun `{command}`, or set `balance = true` under [data].",
                gaps=describe_gaps(sam),
                command=balance_command(sam),
            ).at(sam.source)
        )
    if size == "large" and balance == "rounding":
        raise InputError(
            Message(
                "sam_balance.more_than_rounding",
                "{gaps}\n"
                "That is more than rounding explains. Look for a missing or mistyped cell, or set "
                "`balance = true` under [data] to balance it all the same.",
                gaps=describe_gaps(sam),
            ).at(sam.source)
        )
    given, sam = sam, without_noise(sam)
    if (np.abs(gaps(sam.cells)) <= _EXACT * gross_flows(sam.cells)).all():
        return sam
    method = "entropy" if balance == "entropy" and size != "none" else "gras"
    sam = without_one_way_payments(sam)
    cells = _scaled(sam, method, np.zeros(sam.cells.shape, bool), np.full(len(sam.cells), np.nan))
    widest = Amount(np.abs(gaps(sam.cells)).max(), 2)
    if size == "none":
        note = Message(
            "sam_balance.closed_negligible",
            "Balanced away negligible gaps (the widest was {widest}).",
            widest=widest,
        )
    elif size == "rounding":
        note = Message(
            "sam_balance.closed_rounding",
            "Balanced rounding gaps of up to {widest} by {method}. {moved}",
            widest=widest,
            method=METHODS[method],
            moved=_what_moved(sam, cells),
        )
    else:
        note = Message(
            "sam_balance.closed_large",
            "Balanced large gaps of up to {widest} by {method}. {moved}",
            widest=widest,
            method=METHODS[method],
            moved=_what_moved(sam, cells),
        )
    sam = noting(replace(sam, cells=cells), note)
    return sam if size == "none" else replace(sam, balancing=(given, sam))


def require_balance(sam: Sam) -> None:
    """Refuses a SAM whose gaps are more than rounding explains."""
    if gap_size(sam) == "large":
        raise InputError(
            Message(
                "sam_balance.large_gaps",
                "{gaps}\n"
                "That is more than rounding explains. Look for a missing or mistyped cell, or run "
                "`{command}`.",
                gaps=describe_gaps(sam),
                command=balance_command(sam),
            ).at(sam.source)
        )


def nearly_balanced(sam: Sam) -> Sam:
    """Closes gaps of rounding size and refuses larger ones, for the tools that need a balanced SAM."""
    require_balance(sam)
    return settle(sam, "rounding")


def changes(before: Sam, after: Sam) -> pd.DataFrame:
    """Lists every cell that differs, largest change first. An account that `after` lacks counts as zero."""
    import pandas as pd

    names = np.array(before.names(), dtype=object)
    rows, columns, old, new = _changed(before, after)
    table = {"row": names[rows], "column": names[columns], "before": old, "after": new, "change": new - old}
    return pd.DataFrame({**table, "change_pct": 100 * (new - old) / np.where(old, np.abs(old), np.nan)})


def moved_cells(sam: Sam) -> list[Move]:
    """Lists every cell that `settle` moved to give this SAM, the largest change first."""
    if not sam.balancing:
        return []
    names = sam.balancing[0].names()
    moves = zip(*(part.tolist() for part in _changed(*sam.balancing)), strict=True)
    return [Move(names[row], names[column], old, new) for row, column, old, new in moves]


def large_moves(sam: Sam) -> list[Move]:
    """Lists the moves that are large beside one of their accounts, if the gaps were more than rounding."""
    if not sam.balancing or gap_size(given := sam.balancing[0]) != "large":
        return []
    size = dict(zip(given.names(), gross_flows(given.cells), strict=True))
    return [
        x
        for x in moved_cells(sam)
        if abs(x.after - x.before) > _LARGE_MOVE * min(size[x.row], size[x.column])
    ]


def _changed(before: Sam, after: Sam) -> tuple[Array, Array, Array, Array]:
    """Returns the rows and columns of the cells that differ, with their old and new values."""
    new = _laid_over(before, after)
    rows, columns = np.nonzero(np.abs(new - before.cells) > 1e-12 * np.abs(before.cells))
    order = np.argsort(-np.abs(new - before.cells)[rows, columns], kind="stable")
    rows, columns = rows[order], columns[order]
    return rows, columns, before.cells[rows, columns], new[rows, columns]


def _laid_over(before: Sam, after: Sam) -> Array:
    kept = [
        _place(before, name, Message("sam_balance.in_later_sam", "which the later SAM has"))
        for name in after.names()
    ]
    cells = np.zeros(before.cells.shape)
    cells[np.ix_(kept, kept)] = after.cells
    return cells


def _place(sam: Sam, name: str, role: Message) -> int:
    if name not in sam.position:
        raise InputError(
            Message(
                "sam_balance.no_account",
                '{source} has no account "{name}" ({role}). {hint}',
                source=sam.source,
                name=name,
                role=role,
                hint=suggest(str(name), sam.names()),
            )
        )
    return sam.position[name]


def _finite(value: float, what: Message) -> float:
    if not np.isfinite(value):
        raise InputError(
            Message("sam_balance.not_finite", "{what} is {value}. Give a number.", what=what, value=value)
        )
    return value


def _with_fixed_cells(sam: Sam, given: Fixed | SideTable | None) -> tuple[Sam, Array]:
    fixed = read_fixed_cells(sam, given) if is_table(given) else cast(Fixed, () if given is None else given)
    cells, held = sam.cells.astype(float), np.zeros(sam.cells.shape, bool)
    for (row, column), value in (fixed if isinstance(fixed, Mapping) else dict.fromkeys(fixed)).items():
        cell = (
            _place(sam, row, Message("sam_balance.fixed_row", "a fixed cell's row")),
            _place(sam, column, Message("sam_balance.fixed_column", "a fixed cell's column")),
        )
        held[cell] = True
        if value is not None:
            cells[cell] = _finite(
                value, Message("sam_balance.fixed_cell", "The fixed cell in {cell}", cell=cell_at(sam, *cell))
            )
    return replace(sam, cells=cells), held


def _known_totals(sam: Sam, given: Totals | SideTable | None) -> Array:
    totals = read_totals(sam, given) if is_table(given) else cast(Totals, {} if given is None else given)
    known = np.full(len(sam.cells), np.nan)
    for name, total in totals.items():
        known[_place(sam, name, Message("sam_balance.a_known_total", "a known total"))] = _finite(
            total, Message("sam_balance.known_total", 'The known total of "{name}"', name=name)
        )
    return known


def _scaled(sam: Sam, method: str, held: Array, known: Array) -> Array:
    """Balances the cells as the flows of a network.

    An account is a node, and a cell an arc from payer to payee; a negative cell points the other way.

    A known total splits its account in two: one node must receive the total, and the other must spend it.
    """
    size, split = len(known), np.flatnonzero(~np.isnan(known))
    spender = np.arange(size)
    spender[split] = size + np.arange(len(split))
    kept = np.where(held, sam.cells, 0.0)
    total = np.nan_to_num(known)
    need, gross = np.zeros((2, size + len(split)))
    need[:size] += total - kept.sum(axis=1)
    need[spender] -= total - kept.sum(axis=0)
    gross[:size] += np.abs(total) + np.abs(kept).sum(axis=1)
    gross[spender] += np.abs(total) + np.abs(kept).sum(axis=0)

    free = (sam.cells != 0) & ~held
    free[np.diag_indices(size)] &= ~np.isnan(known)
    rows, columns = np.nonzero(free)
    values = sam.cells[rows, columns]
    network = Network(
        tail=np.where(values > 0, spender[columns], rows),
        head=np.where(values > 0, rows, spender[columns]),
        flow=np.abs(values),
        give=_column_sizes(sam.cells, known)[columns] if method == "entropy" else np.ones(len(values)),
        need=need,
        held=gross,
    )
    try:
        flow = scale(network)
    except Blocked as block:
        if block.proven or method == "gras":
            raise InputError(_explain(sam, block, network, split)) from None
        flow = np.zeros_like(values)
    if method == "entropy" and (flow < _VANISHED * network.flow).any():
        raise InputError(
            Message(
                "sam_balance.cells_vanish",
                "cross-entropy would wipe out some cells, to keep the shares of small accounts that "
                'are far from balance. Use the method "gras".',
            ).at(sam.source)
        )
    cells = sam.cells.astype(float)
    cells[rows, columns] = np.copysign(flow, values)
    return cells


def _column_sizes(cells: Array, known: Array) -> Array:
    """Returns the columns' weights, which turn the entropy of flows into that of shares."""
    gross = np.abs(cells).sum(axis=0)
    size = np.where((known > 0) & (cells >= 0).all(axis=0), known, gross)
    return size / size.max()


def _explain(sam: Sam, block: Blocked, network: Network, split: Array) -> Message:
    names = [Message("sam_balance.account", 'account "{name}"', name=name) for name in sam.names()]
    for i in split:
        names[i] = row_name(sam.accounts[i].name)
    names += [column_name(sam.accounts[i].name) for i in split]
    where = listing(names[node] for node in sorted(block.nodes))
    advice = Message(
        "sam_balance.advice",
        "Balancing keeps zeros and signs. Free a cell or a total there, or enter a missing cell.",
    )
    if not block.proven:
        return Message(
            "sam_balance.gaps_remain",
            "{source} could not be balanced: gaps remain in {where}. {advice}",
            source=sam.source,
            where=where,
            advice=advice,
        )
    gap = abs(network.need[block.nodes].sum())
    if gap <= 1e-12 * network.held[block.nodes].sum():
        problem = Message("sam_balance.needs_zeros", "only if some cells fall to zero")
    elif block.short:
        problem = Message(
            "sam_balance.needs_inflow",
            "only with at least {gap} more, which no free cell can bring in",
            gap=Amount(gap),
        )
    else:
        problem = Message(
            "sam_balance.needs_outflow",
            "only with at least {gap} more, which no free cell can take out",
            gap=Amount(gap),
        )
    return Message(
        "sam_balance.impossible",
        "{source} cannot be balanced: the fixed cells and known totals fit in {where} {problem}. {advice}",
        source=sam.source,
        where=where,
        problem=problem,
        advice=advice,
    )


def _what_moved(sam: Sam, cells: Array) -> Message:
    change = np.abs(cells - sam.cells)
    relative = np.divide(change, np.abs(sam.cells), out=np.zeros_like(change), where=sam.cells != 0)
    if relative.max(initial=0) < 1e-12:
        return Message("sam_balance.nothing_moved", "No cell had to move.")

    def move(flat: np.intp) -> Message:
        row, column = np.unravel_index(flat, cells.shape)
        old, new = sam.cells[row, column], cells[row, column]
        percent = Amount(100 * (new - old) / abs(old), 2, sign="+")
        was, now = told_apart(old, new, 6)
        return Message(
            "sam_balance.move",
            "{cell}, from {before} to {after} ({percent}%)",
            cell=cell_at(sam, row, column),
            before=was,
            after=now,
            percent=percent,
        )

    text = Message("sam_balance.moved_most", "Moved most: {move}.", move=move(change.argmax()))
    if relative.flat[change.argmax()] < relative.max():
        return joined(
            [
                text,
                Message(
                    "sam_balance.moved_most_for_size",
                    "Most for its size: {move}.",
                    move=move(relative.argmax()),
                ),
            ]
        )
    return text
