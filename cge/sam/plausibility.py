"""Judges whether the economy that a set of kinds describes makes sense, and agrees with a stated GDP."""

from collections.abc import Sequence

import numpy as np

from cge.common import Message
from cge.sam.national_accounts import gdp
from cge.sam.table import Sam
from cge.sam.wording import Amount

_AGREES = 0.01  # of GDP
# Shares of GDP. The limits are wide enough for an oil state, an entrepôt or an economy that lives on aid.
_LEAST_CONSUMPTION, _LEAST_FACTOR_INCOME, _MOST_IMPORTS = 0.08, 0.5, 4.0


def oddities(sam: Sam) -> list[Message]:
    """Lists what no real economy shows, but wrong kinds or a wrong direction would."""
    totals = gdp(sam)
    if totals.spending <= 0:
        return [Message("sam_sense.no_gdp", "GDP is not positive")]

    def share(side: dict[str, float], *items: str) -> float:
        return sum(side.get(item, 0.0) for item in items) / totals.spending

    found = []
    if (consumed := share(totals.by_spending, "household consumption")) < _LEAST_CONSUMPTION:
        found.append(
            Message("sam_sense.consumption", "households consume {share:.0%} of GDP", share=consumed)
        )
    if (earned := share(totals.by_income, "labour", "capital", "other factors")) < _LEAST_FACTOR_INCOME:
        found.append(Message("sam_sense.factors", "factors earn {share:.0%} of GDP", share=earned))
    if (imported := -share(totals.by_spending, "imports")) > _MOST_IMPORTS:
        found.append(Message("sam_sense.imports", "imports are {share:.0%} of GDP", share=imported))
    return found


def nearest_stated(sam: Sam, stated: Sequence[float]) -> tuple[float, bool] | None:
    """Returns the stated GDP that is nearest to the SAM's, and whether the two agree.

    A file may state it in thousands or millions of the SAM's unit. One that is far off in any is ignored.
    """
    if not stated or (own := gdp(sam).spending) <= 0:
        return None
    ratios = np.array(stated) / own
    ratios /= 1000.0 ** np.round(np.log10(ratios) / 3)
    nearest = int(np.abs(np.log(ratios)).argmin())
    return (stated[nearest], bool(abs(ratios[nearest] - 1) < _AGREES)) if 0.2 < ratios[nearest] < 5 else None


def implausibility(sam: Sam, stated: Sequence[float]) -> int:
    """Counts what speaks against these kinds: each oddity, and a stated GDP that they miss."""
    nearest = nearest_stated(sam, stated)
    return len(oddities(sam)) + bool(stated and not (nearest and nearest[1]))


def against_stated(sam: Sam, stated: Sequence[float]) -> tuple[list[Message], list[Message]]:
    """Returns a note if GDP agrees with what the file states, and a warning if it does not."""
    if not (nearest := nearest_stated(sam, stated)):
        return [], []
    own, said = Amount(gdp(sam).spending, 6), Amount(nearest[0], 6)
    if nearest[1]:
        return [
            Message("sam_sense.gdp_agrees", "GDP agrees with the file's own figure, {said}.", said=said)
        ], []
    warning = Message(
        "sam_sense.gdp_differs",
        "With these kinds GDP is {own}, but the file states {said}. Check the kinds, above all those of "
        "taxes and of the rest of the world.",
        own=own,
        said=said,
    )
    return [], [warning]
