"""Puts a change into words, for the findings and the brief."""

from collections.abc import Mapping

from cge.common import has_rtl_letters
from cge.reports.cge.figures import Figure, Measure
from cge.reports.cge.view import View


def moving(view: View, figure: Figure, measure: Measure = "percent") -> str:
    """Words a change. An amount is followed by its percentage, where the base is positive."""
    if not figure.is_appreciable(measure):
        return view("finding.hardly" if figure.moves else "finding.stays")
    measure = "amount" if measure == "percent" and figure.base <= 0 else measure
    size = view.size(abs(figure.measured(measure)), measure)
    if measure == "amount" and figure.base > 0:
        size = view("aside", name=size, value=view.size(abs(figure.percent), "percent"))
    return view("finding.rises" if figure.change > 0 else "finding.falls", size=size)


def with_change(view: View, name: str, figure: Figure, measure: Measure = "percent") -> str:
    """Gives a name with its change in brackets."""
    measure = "amount" if measure == "percent" and figure.base <= 0 else measure
    size = view.size(figure.measured(measure), measure, signed=True)
    return view("aside", name=set_apart(view, name), value=size)


def set_apart(view: View, name: str) -> str:
    """Ends a Persian name in an English sentence, or the figure after it would be set backwards."""
    return name + "\u200e" if not view.say.rtl and has_rtl_letters(name) else name


def labelled(view: View, figures: Mapping[str, Figure]) -> dict[str, Figure]:
    return dict(zip(view.labels(figures), figures.values(), strict=True))


def ranked(figures: Mapping[str, Figure], sign: int) -> list[str]:
    """The names of the figures that rise, or with -1 that fall, appreciably: the largest change first."""
    names = [name for name, figure in figures.items() if figure.change * sign > 0 and figure.is_appreciable()]
    return sorted(names, key=lambda name: -abs(figures[name].percent) if figures[name].base > 0 else 0)


def extremes(view: View, figures: Mapping[str, Figure]) -> str:
    """Words which of several accounts' figures rises most, and which falls most."""
    known = {name: figure for name, figure in figures.items() if figure.base > 0}
    moves = [
        view(f"finding.{end}", name=with_change(view, view.label(name), known[name]))
        for end, sign in (("most_up", 1), ("most_down", -1))
        for name in ranked(known, sign)[:1]
    ]
    return view.say.join(moves) if len(known) > 1 else ""


def uncapitalised(label: str) -> str:
    """One of our own labels, for the middle of a sentence. One such as "VAT" stays as it is."""
    return label[0].lower() + label[1:] if label[1:2].islower() else label
