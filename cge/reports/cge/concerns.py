"""Which results each warning bears on, so that a chart or the brief carries only those that concern it.

A warning that is not listed here bears on every result. So a new one is never lost.
"""

from collections.abc import Callable, Collection, Sequence

from cge.common import Message
from cge.model import PROPERTY, TAXES
from cge.reports.cge.figures import Case

# A topic is that of a result, or a further section's name. The brief and time paths draw on many topics.
_FINANCIAL = {"finance", "money"}
_SWEPT = {"intervals", "grid"}
_BEARS_ON: dict[str, Collection[str]] = {
    "property.assumed": {*_FINANCIAL, "investment"},
    "money.short_of_reserves": _FINANCIAL,
    "money.mopping_up": _FINANCIAL,
    "calibration.negative_stock": _FINANCIAL,
    "stocks_table.negative_mean": _FINANCIAL,
    "money.debt_follows_savers": {*_FINANCIAL, "budget", "investment"},
    "debt.interest_too_high": {"budget"},
    "debt.spends_it": {"budget"},
    "limits.no_debt": {"budget"},
    "limits.repaid": {"budget"},
    "closure.price_subsidy": {"taxes", "budget"},
    "preferential.unrecorded": {"taxes", "budget"},
    "distribution.left_out": {"distribution"},
    "distribution.mismatch": {"distribution"},
    "distribution.line_outside": {"distribution"},
    "mobility.unpaid": {"welfare", "distribution", "institutions"},
    "calibration.fixed_exports": {"trade"},
    "sweep.in_some_draws": {"intervals"},
    "sweep.draws_failed": {"intervals"},
    "sweep.at_some_points": {"grid"},
    "sweep.points_failed": {"grid"},
    **dict.fromkeys(("sweep.assumed", "sweep.no_ranges", "sweep.outside", "sweep.replaces"), _SWEPT),
    # These are for whoever wrote the study, and cast no doubt on a figure.
    **dict.fromkeys(("closure.idle", "sweep.idle", "sweep.not_varied"), ()),
    **dict.fromkeys(("sweep.not_ranked", "sweep.too_few_to_rank"), ()),
}
_ASSUMPTIONS = ("property.assumed", "dynamics.capital_assumed", "sweep.assumed", "sweep.no_ranges")

# What a section that sets many results side by side can show, beyond its own topic.
HEADLINE_TOPICS = ("economy", "taxes", "budget", "welfare", "investment", "finance")


def concerning(topics: Collection[str], cases: Sequence[Case]) -> Callable[[str], bool]:
    """Gives the test of whether a warning bears on these scenarios' results of any of these topics."""
    # A tax on property yields in proportion to its stock, and so passes any error in that to all results.
    is_taxed = any(
        PROPERTY in index and rate.moves
        for case in cases
        for tax in TAXES
        for index, rate in case.of(tax).items()
    )

    def concerns(warning: str) -> bool:
        own = None if is_taxed and _key(warning) == "property.assumed" else _BEARS_ON.get(_key(warning))
        return own is None or any(topic in own for topic in topics)

    return concerns


def is_assumption(warning: str) -> bool:
    """Says whether a warning only states that something is assumed, and not that something may be wrong."""
    return _key(warning) in _ASSUMPTIONS


def _key(warning: str) -> str:
    return warning.key if isinstance(warning, Message) else ""
