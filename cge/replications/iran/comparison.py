"""Sets each published figure beside ours, and counts how many agree."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from cge.common import Array
from cge.replications.iran.paper import BASIS, RULE, Figure, Match, Paper, match
from cge.replications.iran.runs import WITH_BANKS, Case
from cge.replications.study import number
from cge.reports.kit import Badge, Bars, Cell, Column, Series, Table

_TONES: dict[Match, Any] = {Match.SIZE: "good", Match.SIGN: "mixed", Match.DIFFERS: "bad"}


class Pair(NamedTuple):
    """Holds a published figure and our counterpart, with its interval.

    `ours` is None where our SAM has no such flow. `low` and `high` are None where sweeps do not keep it.
    """

    figure: Figure
    deflated: float
    unscored: str
    ours: float | None
    low: float | None
    high: float | None

    def verdict(self, *, deflated: bool = True) -> Match | None:
        if self.ours is None or not self.figure.value:
            return None
        return match(self.ours, self.deflated if deflated else self.figure.value)

    def interval_has_sign(self, *, deflated: bool = True) -> bool:
        """Says whether our whole interval has the paper's sign."""
        theirs = self.deflated if deflated else self.figure.value
        return all(end is not None and end * theirs > 0 for end in (self.ours, self.low, self.high))


class Comparison:
    """Compares every published figure with our results at one tax rate."""

    def __init__(self, paper: Paper, case: Case, interval: float) -> None:
        self.case, self._paper, self.interval = case, paper, interval
        self.is_matched = case.is_matched
        self.name = case.tax + (", with banks" if case.model == WITH_BANKS else "")
        self._base, self._central = (case.central[column].to_dict() for column in ("base", "value"))
        self._drawn = dict(zip(case.levels.columns, case.levels.to_numpy().T, strict=True))
        self.pairs = {figure.name: self._pair(figure) for figure in paper.figures}
        self.scored = [pair for pair in self.pairs.values() if not pair.unscored]

    def of(self, role: str) -> Pair:
        return self.pairs[self._paper.figure(role).name]

    def score(self, *, deflated: bool = True) -> list[int]:
        """Counts the scored figures that have each verdict, in the order of `Match`."""
        counts = Counter(pair.verdict(deflated=deflated) for pair in self.scored)
        return [counts[verdict] for verdict in Match]

    @property
    def sentence(self) -> str:
        size, sign, differ = self.score()
        return (
            f"{size} of {len(self.scored)} published figures have the same sign and size as ours, "
            f"{sign} have the same sign only, and {differ} differ"
        )

    @property
    def majorities(self) -> list[bool]:
        """Says whether most signs agree, and whether most sizes do, since a few would by chance."""
        size, sign, _ = self.score()
        return [count > len(self.scored) / 2 for count in (size + sign, size)]

    @property
    def against_chance(self) -> str:
        agree, by_chance = sum(self.score()[:2]), len(self.scored) / 2
        return f"So {agree} signs agree, where chance alone would give {by_chance:g}."

    def _pair(self, figure: Figure) -> Pair:
        paper = self._paper
        central, drawn = (_measure(figure, self._base, levels) for levels in (self._central, self._drawn))
        tails = [(1 - self.interval) / 2, (1 + self.interval) / 2]
        low, high = (None, None) if drawn is None else np.quantile(drawn, tails).tolist()
        is_target = self.is_matched and figure == paper.figure("revenue")
        unscored = "the target" if is_target else paper.why_unscored(figure)
        ours = None if central is None else float(central)
        return Pair(figure, paper.deflated(figure), unscored, ours, low, high)

    def table(self) -> Table:
        theirs = [Column(name, 2) for name in ("Printed", "Deflated")]
        ours = [Column(name, 3) for name in ("Ours", "Low", "High")]
        verdicts = ["Verdict", "Verdict as printed", "Not scored"]
        heads: list[Column | str] = ["Source", f"Figure ({BASIS})", *theirs, *ours, *verdicts]
        note = f"Low and high enclose the middle {self.interval:.0%} of the draws. The verdict is on the "
        note += "deflated figure. Sweeps do not keep the inputs of single activities, so T9 has no interval."
        note += " Our sign counts even where our figure rounds to 0."
        if self.is_matched:
            note += " Each draw finds its own rate."
        title = f"At the paper's revenue: a tax of {self.case.tax}" if self.is_matched else f"At {self.name}"
        rows = [_row(pair) for pair in self.pairs.values()]
        key = "figures_at_revenue" if self.is_matched else "figures"
        key += "_on_balances" * ("balances" in self.case.tax) + "_with_banks" * (
            self.case.model == WITH_BANKS
        )
        return Table(title, heads, rows, unit="% change", note=note, key=key, frozen=2)


def _measure(figure: Figure, base: Mapping[Any, float], levels: Mapping[Any, Any]) -> Array | float | None:
    """Computes our counterpart of a figure, from each result's level in one run or in every draw."""
    names = list(figure.ours)
    if not names or any(name.startswith("intermediate_use") and name not in levels for name in names):
        return None
    total = sum(levels[name] for name in names) * (levels[figure.times] if figure.times else 1)
    before = sum(base[name] for name in names)
    return 100 * (total / levels[figure.share_of] if figure.share_of else total / before - 1)


def _row(pair: Pair) -> list[Cell]:
    figure, verdicts = pair.figure, (pair.verdict(), pair.verdict(deflated=False))
    ends = [None if end is None else round(end, 3) for end in (pair.low, pair.high)]
    badges = [one and Badge(one.value, "plain" if pair.unscored else _TONES[one]) for one in verdicts]
    return [figure.source, figure.name, figure.value, pair.deflated, pair.ours, *ends, *badges, pair.unscored]


def scores(comparisons: Sequence[Comparison]) -> Table:
    """Tabulates how many figures agree at each tax rate, deflated and as printed."""

    def rows() -> Iterator[list[Cell]]:
        for one in comparisons:
            for name, deflated in (("deflated", True), ("as printed", False)):
                same_sign = sum(pair.interval_has_sign(deflated=deflated) for pair in one.scored)
                yield [
                    f"Tax of {one.name}, {name}",
                    len(one.scored),
                    *one.score(deflated=deflated),
                    same_sign,
                ]

    counts = ["Figures", *(verdict.capitalize() for verdict in Match), "Same sign over the whole interval"]
    note = (
        f"{RULE} Chance alone would get half of the signs. A figure is not scored if it is zero, is a total, "
        "repeats or follows from others, has no sign once deflated, is the target, or is from another paper. "
        "T9 has no intervals, so the last column leaves it out."
    )
    heads: list[Column | str] = [f"Comparison ({BASIS})", *(Column(name, 0) for name in counts)]
    return Table("The score", heads, list(rows()), note=note, key="score")


def chart(paper: Paper, comparisons: Sequence[Comparison]) -> Bars:
    """Charts the paper's headline figures beside ours."""
    roles = ("revenue", "utility", "exchange_rate", "building_price", "building_investment")
    figures = [paper.figure(role) for role in roles]
    series = [Series("The paper, deflated", [paper.deflated(figure) for figure in figures])]
    for one in comparisons:
        pairs: list[Any] = [one.of(role) for role in roles]
        parts = ([round(getattr(pair, part), 3) for pair in pairs] for part in ("ours", "low", "high"))
        basis = ", to match the revenue" if one.is_matched else f" ({BASIS})"
        series.append(Series(f"Ours at {one.name}" + basis, *parts))
    return Bars(
        "The headline figures",
        [figure.name for figure in figures],
        series,
        unit="% change, in real terms",
        note=f"The paper's nominal figures are deflated by {number(paper.inflation, 2)}%. Whiskers enclose "
        f"the middle {comparisons[0].interval:.0%} of the draws.",
        key="headlines",
    )
