"""The published figures, and the rule by which ours are judged against them."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

from cge.common.writing import bundled
from cge.files.toml import read_toml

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
    if ours * theirs <= 0:
        return Match.DIFFERS
    return Match.SIZE if 1 / FACTOR <= ours / theirs <= FACTOR else Match.SIGN


def rounding(printed: str) -> float:
    """Half of the last printed place."""
    return 0.5 * 10.0 ** int(Decimal(printed).as_tuple().exponent)


def relative(change: float, to: float) -> float:
    """One percentage change, net of another."""
    return 100 * ((100 + change) / (100 + to) - 1)


@dataclass(frozen=True, kw_only=True)
class Figure:
    """The data file explains the fields."""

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
    def __init__(self) -> None:
        self.data = read_toml(bundled("scenarios", "replications", "iran.toml"))
        self.roles: dict[str, str] = self.data["roles"]
        self.rate: float = self.data["rate"]
        self.tables: dict[str, list[Figure]] = {}
        for key, table in self.data["tables"].items():
            shared = {name: value for name, value in table.items() if name != "figures"}
            self.tables[key] = [Figure(**shared | row) for row in table["figures"]]
        self.figures = [figure for table in self.tables.values() for figure in table]
        # The paper names no numeraire. Its households' spending and utility give away its consumer prices.
        spending, utility = self.figure("spending"), self.figure("utility")
        self.inflation = relative(spending.value, utility.value)
        self._doubt = rounding(spending.printed) + rounding(utility.printed)

    def figure(self, role: str) -> Figure:
        return next(figure for figure in self.figures if [*figure.ours] == [self.roles[role]])

    def deflated(self, figure: Figure) -> float:
        return relative(figure.value, self.inflation) if figure.nominal and figure.value else figure.value

    def why_unscored(self, figure: Figure) -> str:
        """Empty if it counts. This looks at the paper alone, never at our results."""
        if not figure.value:
            return "zero"
        if abs(self.deflated(figure)) <= rounding(figure.printed) + self._doubt * figure.nominal:
            return "no sign once deflated"
        return figure.unscored
