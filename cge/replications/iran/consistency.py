"""Checks the paper's figures against each other, without our model."""

import math
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

from cge.replications.iran.paper import FACTOR, Figure, Match, Paper, match, relative, rounding
from cge.replications.study import number
from cge.reports.kit import Badge, Cell, Column, Table


class Check(NamedTuple):
    """Holds a printed figure, and the value that the paper's other figures imply for it."""

    subject: str
    printed: float
    implied: float
    agrees: bool
    how: str


def checks(paper: Paper) -> list[Check]:
    """Checks the paper's totals, its prices against its quantities, and its levels."""
    totals = [_total(table) for table in paper.tables.values() if any(figure.weight for figure in table)]
    return [*totals, *_prices_and_quantities(paper), *_levels(paper)]


def table(found: Sequence[Check]) -> Table:
    rows: list[list[Cell]] = [
        [*one[:3], Badge("yes", "good") if one.agrees else Badge("no", "bad"), one.how] for one in found
    ]
    heads: list[Column | str] = [
        "Figure",
        Column("Printed"),
        Column("Implied"),
        "Agree?",
        "Implied by",
    ]
    note = "These checks use neither our reconstructed SAM nor our assumed elasticities."
    return Table("The paper against itself", heads, rows, unit="% change", note=note, key="consistency")


def _total(figures: Sequence[Figure]) -> Check:
    """Checks a total against its parts. They agree if rounding can explain the gap."""
    parts, total = [figure for figure in figures if figure.weight], figures[-1]
    weights = [float(part.weight) for part in parts]
    mean = fmean([part.value for part in parts], weights)
    tolerance = rounding(total.printed) + sum(
        weight * rounding(part.printed) + rounding(part.weight) * abs(part.value - mean)
        for part, weight in zip(parts, weights, strict=True)
    ) / sum(weights)
    how = f"The weighted mean of its rows, which rounding can move by {number(tolerance, 2)}"
    return Check(
        f"{total.source}, total {total.title.lower()}",
        total.value,
        mean,
        abs(mean - total.value) <= tolerance,
        how,
    )


def _prices_and_quantities(paper: Paper) -> Iterator[Check]:
    value, quantity = paper.tables["building_demand"][0], paper.figure("building_quantity")
    yield Check(
        f"{value.source}, households' demand for construction",
        value.value,
        quantity.value,
        abs(value.value - quantity.value) <= rounding(value.printed) + rounding(quantity.printed),
        f"The quantity in {quantity.source}. {value.source} adds a value to quantities",
    )
    dearest = max(paper.tables["prices"], key=lambda figure: figure.value)
    how = f"The largest in {dearest.source}, which is {number(paper.deflated(dearest), 1)} once deflated"
    yield Check("The text's ceiling on price rises", 1, dearest.value, dearest.value < 1, how)
    uses = [figure for figure in paper.tables["building_use"] if figure.value]
    least, most = (pick(figure.value for figure in uses) for pick in (min, max))
    cheaper = relative(dearest.value, paper.figure("building_price").value)
    yield Check(
        f"{uses[0].source}, the smallest rise in an activity's use of construction",
        least,
        cheaper,
        least <= cheaper,
        "Equation 9 against the dearest input, with an elasticity of 1 and the same output, since factor "
        f"supplies are fixed. The largest, {most:g}%, needs an elasticity of "
        + number(math.log1p(most / 100) / math.log1p(cheaper / 100), 0),
    )


def _levels(paper: Paper) -> Iterator[Check]:
    levels, utility = paper.data["levels"], paper.figure("utility")
    printed, balance = levels["trade_balance"], levels["exports"] - levels["imports"]
    yield Check(
        "The trade balance, in billion rials",
        printed,
        balance,
        abs(printed - balance) <= 1.5,
        "Exports less imports",
    )
    before, after = levels["utility"]
    change = 100 * (after / before - 1)
    agrees = abs(change - utility.value) <= rounding(utility.printed)
    yield Check("The change in utility", utility.value, change, agrees, "Its levels before and after")
    revenue = paper.figure("revenue")
    static = paper.rate * levels["deposit_rate"] * fmean(levels["deposits"])
    rise = 100 * static * levels["production_tax_share"] / levels["production_tax"]
    yield Check(
        f"{revenue.source}, the government's income",
        revenue.value,
        rise,
        match(rise, paper.deflated(revenue)) == Match.SIZE,
        f"A tax of {number(static, 0)}, on the Central Bank's deposits at an assumed "
        f"{levels['deposit_rate']:.0%}, over the income that T5 implies. A factor of {FACTOR} is allowed",
    )
