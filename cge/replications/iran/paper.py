"""Reads the published figures, and states the rule by which ours are judged against them."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

from cge.common import bundled
from cge.files import read_toml

BASIS = "reconstructed SAM, assumed elasticities"
FACTOR = 2  # the usual span of a sensitivity analysis: half to double
RULE = (
    f"A figure has the same sign and size if ours has its sign and is within a factor of {FACTOR} of it, "
    "the same sign if only the sign agrees, and otherwise differs."
)


class Match(StrEnum):
    SIZE = "same sign and size"
    SIGN = "same sign"
    DIFFERS = "differs"


def match(ours: float, theirs: float) -> Match:
    """Judges our figure against the paper's, by `RULE`."""
    if ours * theirs <= 0:
        return Match.DIFFERS
    return Match.SIZE if 1 / FACTOR <= ours / theirs <= FACTOR else Match.SIGN


def rounding(printed: str) -> float:
    """Gives the largest rounding error of a printed figure: half of its last place."""
    return 0.5 * 10.0 ** int(Decimal(printed).as_tuple().exponent)


def relative(change: float, to: float) -> float:
    """Gives one percentage change net of another."""
    return 100 * ((100 + change) / (100 + to) - 1)


@dataclass(frozen=True, kw_only=True)
class Figure:
    """Holds one published figure. scenarios/replications/iran.toml explains the fields."""

    source: str
    title: str
    label: str
    printed: str
    ours: Sequence[str] = ()
    times: str = ""
    share_of: str = ""
    nominal: bool = False
    unscored: str = ""
    weight: str = ""

    @property
    def value(self) -> float:
        return float(self.printed)

    @property
    def name(self) -> str:
        return f"{self.title}: {self.label[0].lower()}{self.label[1:]}"


class Paper:
    """Holds the paper's tables, and the inflation that they imply."""

    def __init__(self) -> None:
        self.data = read_toml(bundled("scenarios", "replications", "iran.toml"))
        self.roles: dict[str, str] = self.data["roles"]
        self.rate: float = self.data["rate"]
        self.tables: dict[str, list[Figure]] = {}
        for key, table in self.data["tables"].items():
            shared = {name: value for name, value in table.items() if name != "figures"}
            self.tables[key] = [Figure(**shared | row) for row in table["figures"]]
        self.figures = [figure for table in self.tables.values() for figure in table]
        # The paper names no numeraire. Its households' spending and utility imply its consumer prices.
        spending, utility = self.figure("spending"), self.figure("utility")
        self.inflation = relative(spending.value, utility.value)
        self._inflation_rounding = rounding(spending.printed) + rounding(utility.printed)

    def figure(self, role: str) -> Figure:
        """Finds the published figure that has a role, such as "utility"."""
        return next(figure for figure in self.figures if [*figure.ours] == [self.roles[role]])

    def deflated(self, figure: Figure) -> float:
        """Gives a published change in real terms."""
        return relative(figure.value, self.inflation) if figure.nominal and figure.value else figure.value

    def why_unscored(self, figure: Figure) -> str:
        """Says why a figure is not scored, or nothing if it is. Our results play no part in that."""
        if not figure.value:
            return "zero"
        if abs(self.deflated(figure)) <= rounding(figure.printed) + self._inflation_rounding * figure.nominal:
            return "no sign once deflated"
        return figure.unscored
