"""Computes accounting multipliers: prices are fixed, and every account spends in its base-year shares.

    y = A y + x = M x,    M = (I - A)^-1

`A` holds the shares among the endogenous accounts, and `x` what the exogenous ones pay them.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cge.common import Array, InputError, Message, listing, step, suggest
from cge.sam.gaps import gross_flows
from cge.sam.national_accounts import PRODUCERS, SUPPLY
from cge.sam.reading.accounts import Names
from cge.sam.table import FACTORS, KINDS, TAXES, Sam
from cge.sam.tools.balancing import nearly_balanced
from cge.sam.tools.paths import strongest_paths

_ACCUMULATION = ("capital_account", "investment", "stock_change", "instrument")
_EXOGENOUS = ("government", *TAXES, "world", *_ACCUMULATION)
_GROUPS = {"taxes": TAXES, **{kind: (kind,) for kind in KINDS}}
_BLOCKS = {kind: i for i, kinds in enumerate((SUPPLY, FACTORS, _ACCUMULATION), 1) for kind in kinds}
_SUMS = {"output": PRODUCERS, "factor_income": FACTORS, "household_income": ("household",)}


@dataclass(frozen=True, kw_only=True, eq=False)
class Multipliers:
    """Holds a SAM's accounting multipliers.

    In each matrix, a cell is what the row's account gains when the column's receives one more unit.
    """

    matrix: pd.DataFrame
    coefficients: pd.DataFrame
    summary: pd.DataFrame
    exogenous: tuple[str, ...]
    notes: tuple[Message, ...]
    _blocks: tuple[int, ...]

    @step(Message("progress.multipliers", "Finding the multipliers"))
    def decomposition(self) -> dict[str, pd.DataFrame]:
        """Splits the matrix into Stone's parts: M = I + transfer + open_loop + closed_loop.

        transfer = M1 - I,  open_loop = (M2 - I) M1,  closed_loop = M - M2 M1,  where M1 = (I - B)^-1,
        B is A within blocks, M2 = I + C + ... + C^(k-1) for k blocks, and C = M1 (A - B).
        """
        shares, unit = self.coefficients.to_numpy(), np.eye(len(self._blocks))
        within = shares * np.equal.outer(self._blocks, self._blocks)
        own = _inverse(within, self.matrix.index)
        onward = own @ (shares - within)
        passed, open_loop = own, np.zeros_like(own)
        for _ in range(len(set(self._blocks)) - 1):
            passed = onward @ passed
            open_loop += passed
        closed_loop = self.matrix.to_numpy() - own - open_loop
        parts = {"transfer": own - unit, "open_loop": open_loop, "closed_loop": closed_loop}
        return {
            name: pd.DataFrame(part, self.matrix.index, self.matrix.columns) for name, part in parts.items()
        }

    @step(Message("progress.paths", "Finding the structural paths"))
    def paths(self, origin: str, destination: str, *, most: int = 20) -> pd.DataFrame:
        """Finds the paths that carry an injection from one account to another (Defourny and Thorbecke).

        These are the `most` paths of largest direct influence, which is the product of their shares.
        Loops along a path amplify it by `path_multiplier`. Over all paths, `total` adds up to the multiplier.
        """
        names = list(self.matrix.index)
        start, end = (names.index(self._endogenous(name)) for name in (origin, destination))
        if start == end or most < 1:
            raise InputError(
                Message(
                    "sam_multipliers.same_ends",
                    "Name two different accounts, and ask for at least one path between them.",
                )
            )
        matrix, rows = self.matrix.to_numpy(), []
        whole = matrix[end, start]
        for path, direct in strongest_paths(
            self.coefficients.to_numpy(), start, end, most, 1e-6 * abs(whole)
        ):
            loops = np.linalg.det(matrix[np.ix_(path, path)])
            share = 100 * direct * loops / (whole or np.nan)
            rows.append((" > ".join(names[i] for i in path), direct, loops, direct * loops, share))
        table = pd.DataFrame(rows, columns=["path", "direct", "path_multiplier", "total", "share_pct"])
        return table.set_index("path").sort_values("total", key=abs, ascending=False, kind="stable")

    def _endogenous(self, name: str) -> str:
        found = Names([*self.matrix.index, *self.exogenous]).require(
            name,
            Message("sam_multipliers.path_end", "A path's end"),
            Message("sam_multipliers.an_account", "an account"),
        )
        if found in self.exogenous:
            raise InputError(
                Message(
                    "sam_multipliers.exogenous_end",
                    '"{name}" is exogenous, so no path starts or ends there. Choose another account.',
                    name=found,
                )
            )
        return found


@step(Message("progress.multipliers", "Finding the multipliers"))
def multipliers(sam: Sam, *, exogenous: Iterable[str] | str | None = None) -> Multipliers:
    """Computes the accounting multipliers of a SAM.

    `exogenous` lists accounts, kinds or "taxes". An exogenous institution's capital account is so too.

    The default is the government, taxes, the world, and all saving, investment and finance.
    """
    sam = nearly_balanced(sam)
    outside = _exogenous(sam, [exogenous] if isinstance(exogenous, str) else exogenous)
    totals, gross = sam.cells.sum(axis=0), gross_flows(sam.cells)
    notes = list(sam.notes)
    if void := [n for i, n in enumerate(sam.names()) if n not in outside and totals[i] <= 1e-9 * gross[i]]:
        notes.append(
            Message(
                "sam_multipliers.no_total",
                "These have no positive total to take shares of, and so are exogenous: {names}.",
                names=listing(void),
            )
        )
        outside.update(void)
    inside = [i for i, name in enumerate(sam.names()) if name not in outside]
    if not inside:
        raise InputError(
            Message(
                "sam_multipliers.all_exogenous",
                "Every account is exogenous, so there are no multipliers. Name fewer.",
            )
        )
    accounts = [sam.accounts[i] for i in inside]
    names = pd.Index([account.name for account in accounts], name="account")
    shares = sam.cells[np.ix_(inside, inside)] / totals[inside]
    matrix = _inverse(shares, names)
    if (negative := matrix.min(axis=0) < -1e-3).any():
        notes.append(
            Message(
                "sam_multipliers.negative",
                "Negative cells in the SAM give negative multipliers for: {names}.",
                names=listing(names[negative]),
            )
        )
    summary = {sum_: matrix[[a.kind in kinds for a in accounts]].sum(axis=0) for sum_, kinds in _SUMS.items()}
    return Multipliers(
        matrix=pd.DataFrame(matrix, names, names.rename(None)),
        coefficients=pd.DataFrame(shares, names, names.rename(None)),
        summary=pd.DataFrame(summary, names),
        exogenous=tuple(name for name in sam.names() if name in outside),
        notes=tuple(notes),
        _blocks=tuple(_BLOCKS.get(account.kind, 0) for account in accounts),
    )


def _exogenous(sam: Sam, chosen: Iterable[str] | None) -> set[str]:
    if chosen is None:
        return set(sam.names(*_EXOGENOUS))
    accounts, groups, outside = Names(sam.names()), Names(_GROUPS), set()
    for word in chosen:
        if name := accounts.find(word):
            outside.add(name)
        elif group := groups.find(word):
            outside.update(sam.names(*_GROUPS[group]))
        else:
            hint = suggest(word, [*sam.names(), *_GROUPS])
            raise InputError(
                Message(
                    "sam_multipliers.unknown_exogenous",
                    '"{name}" is neither an account of {source} nor a kind of account. {hint}',
                    name=word,
                    source=sam.source,
                    hint=hint,
                )
            )
    return outside | {name for name in sam.names("capital_account") if sam.account(name).owner in outside}


def _inverse(shares: Array, names: pd.Index) -> Array:
    """Returns (I - A)^-1, after checking that the rounds of spending, of which it is the sum, die away."""
    later = shares
    with np.errstate(all="ignore"):
        for _ in range(24):
            size = np.abs(later).sum(axis=0)
            if size.max() < 0.99:
                return np.asarray(np.linalg.inv(np.eye(len(shares)) - shares), dtype=np.float64)
            if size.max() > 1e50:
                break
            later = later @ later
    reach = np.abs(later).sum(axis=1)
    trapped = [names[i] for i in np.argsort(-reach, kind="stable") if reach[i] > 1e-9]
    raise InputError(
        Message(
            "sam_multipliers.infinite",
            "Spending never dies away among {names}, so the multipliers are infinite. Make more "
            "accounts exogenous, such as the government, taxes, saving or the world.",
            names=listing(trapped),
        )
    )
