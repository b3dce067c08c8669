"""Defines what a replication finds. Every verdict is computed from a model's results."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise
from typing import NamedTuple

from cge.common import language
from cge.reports.kit import Chart, Table

number = language().number


class Verdict(StrEnum):
    HOLDS = "holds"
    PARTLY = "partly holds"
    FAILS = "fails"
    UNTESTABLE = "not testable"


class Claim(NamedTuple):
    """Holds what the paper says, and what we find. The `main` claims are its conclusions."""

    text: str
    verdict: Verdict
    evidence: str
    main: bool = False


def claim(text: str, tests: Iterable[object], evidence: str, *, main: bool = False) -> Claim:
    """Judges a claim: it holds if all its `tests` pass, partly holds if some do, and else fails."""
    passed = [bool(test) for test in tests]
    assert passed, "a claim needs a test"
    verdict = Verdict.HOLDS if all(passed) else Verdict.PARTLY if any(passed) else Verdict.FAILS
    return Claim(text, verdict, evidence, main)


def untestable(text: str, reason: str) -> Claim:
    """Records a claim that we cannot test, with the reason."""
    return Claim(text, Verdict.UNTESTABLE, reason)


@dataclass(frozen=True, kw_only=True)
class Study:
    """Holds all that one replication reports.

    Each of the `exhibits` needs a `key`, which names its file. The `caution` stands above all results.
    """

    title: str
    paper: str
    question: str
    caution: str
    claims: Sequence[Claim]
    repairs: Sequence[str]
    supplied: Sequence[str]
    exhibits: Sequence[Table | Chart]
    notes: Sequence[str] = ()

    @property
    def score(self) -> dict[str, int]:
        counts = Counter(one.verdict for one in self.claims)
        return {verdict.value: counts[verdict] for verdict in Verdict}

    @property
    def summary(self) -> str:
        counts = ", ".join(f"{verdict} {count}" for verdict, count in self.score.items())
        return f"Verdicts on {len(self.claims)} claims: {counts}."


def figures(values: Iterable[float], decimals: int | None = None) -> str:
    """Writes numbers as a list for a sentence."""
    return ", ".join(number(float(value), decimals) for value in values)


def rising(values: Iterable[float]) -> bool:
    return all(before < after for before, after in pairwise(values))


def falling(values: Iterable[float]) -> bool:
    return rising(-value for value in values)


def near(ours: Iterable[float], theirs: Iterable[float], within: float = 0.05) -> list[bool]:
    """Says which of our figures match the paper's, to within a share of the paper's."""
    return [abs(one - other) <= within * abs(other) for one, other in zip(ours, theirs, strict=True)]
