"""Puts a change into words, for the findings."""

from cge.reports.cge.figures import Figure, Measure
from cge.reports.cge.view import View


def moving(view: View, figure: Figure, measure: Measure = "percent") -> str:
    """Words a change. An amount is followed by its percentage, where the base is positive."""
    if not figure.moves:
        return view("finding.stays")
    measure = "amount" if measure == "percent" and figure.base <= 0 else measure
    size = view.size(abs(figure.measured(measure)), measure)
    if measure == "amount" and figure.base > 0:
        size = view("aside", name=size, value=view.size(abs(figure.percent), "percent"))
    return view("finding.rises" if figure.change > 0 else "finding.falls", size=size)


def with_change(view: View, name: str, figure: Figure, measure: Measure = "percent") -> str:
    """Gives a name with its change in brackets."""
    measure = "amount" if measure == "percent" and figure.base <= 0 else measure
    return view("aside", name=name, value=view.size(figure.measured(measure), measure, signed=True))
