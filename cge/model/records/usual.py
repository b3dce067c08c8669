"""The usual range of a number in a study. Outside it a run goes on, and warns of the likely slip."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass
from math import inf, isinf
from typing import Any, Literal, get_args

from pydantic import BaseModel

from cge.common import Message, joined


@dataclass(frozen=True)
class Usual:
    """The values that a number seldom leaves, ends included.

    A record takes one as `usual=`, and a section's field as `Annotated[Positive, Usual(0, 0.3, "rate")]`.
    The `kind` says what a slip would be: a rate typed in per cent, an index typed as its change, or an
    amount in another unit. An amount's ends are multiples of GDP.
    """

    low: float = -inf
    high: float = inf
    kind: Literal["number", "rate", "index", "amount"] = "number"
    _: KW_ONLY
    step: float = inf  # the most that a shock usually adds or takes away
    cautioned_above: float = inf  # From here on, a block's own caution says more.

    def scale(self, gdp: float) -> float:
        return abs(gdp) if self.kind == "amount" else 1.0

    def holds(self, value: float, gdp: float, start: float | None = None) -> bool:
        """Says whether a value is usual. So is any near `start`, which the data give, or on the way there."""
        ends = [
            self.low * self.scale(gdp),
            self.high * self.scale(gdp),
            *([] if start is None else [1.25 * start]),
        ]
        slack = 1e-9 * abs(value)
        return isinf(value) or value > self.cautioned_above or min(ends) - slack <= value <= max(ends) + slack

    def doubt(self, name: str, value: float, gdp: float) -> Message | None:
        """Says that a value is unusual, if it is, and what was probably meant."""
        if self.holds(value, gdp):
            return None
        fact = Message(
            "usual.outside",
            "{name} is {value}, and is seldom {bound}.",
            name=name,
            value=self.shown(value, gdp),
            bound=self.bound(value, gdp),
        )
        return joined([fact, self.meaning(value, gdp) or ""])

    def shown(self, value: float, gdp: float) -> Message:
        """Words a value as the model takes it."""
        if self.kind == "rate":
            return Message("usual.as_rate", "{value:g}, or {percent:,.6g}%", value=value, percent=100 * value)
        if self.kind == "amount":
            return Message(
                "usual.as_amount", "{value:,.10g}, or {ratio:,.3g} times GDP", value=value, ratio=value / gdp
            )
        return Message("", "{value:g}", value=value)

    def bound(self, value: float, gdp: float) -> Message:
        """Words the end that a value has passed, as in "above 30%"."""
        is_above = value > self.high * self.scale(gdp)
        end = self.worded(self.high if is_above else self.low)
        if is_above:
            return Message("usual.above", "above {end}", end=end)
        return Message("usual.below", "below {end}", end=end)

    def worded(self, end: float) -> Message:
        if self.kind == "rate":
            return Message("usual.percent", "{percent:g}%", percent=100 * end)
        if self.kind == "amount":
            return Message("usual.times_gdp", "{ratio:g} times GDP", ratio=end)
        return Message("", "{end:g}", end=end)

    def meaning(self, value: float, gdp: float) -> Message | None:
        """Gives the likely slip behind an unusual value."""
        if self.kind == "amount":
            return Message(
                "usual.unit", "Check that it is in the SAM's unit, where GDP is {gdp:,.6g}.", gdp=gdp
            )
        if self.kind == "rate" and self.holds(value / 100, gdp):
            return in_percent(value)
        if self.kind == "rate" and self.holds(value - 1, gdp):
            return as_change(value - 1, value - 1)
        if self.kind == "index":
            change = value if abs(value) < 1 else value / 100 if value < 60 else value / 100 - 1
            return as_change(change, 1 + change) if self.holds(1 + change, gdp) else None
        return None


def in_percent(value: float) -> Message:
    return Message(
        "usual.in_percent", "For {value:g}%, write {fraction:g}.", value=value, fraction=value / 100
    )


def as_change(change: float, written: float) -> Message:
    return Message(
        "usual.as_change",
        "For a change of {percent:+g}%, write {written:g}.",
        percent=100 * change,
        written=written,
    )


ANY = Usual()
A_RATE = Usual(-0.75, 0.75, "rate", step=0.5)
A_YEARLY_RATE = Usual(-0.1, 0.6, "rate", step=0.2)  # of interest, inflation or devaluation
A_GROWTH_RATE = Usual(-0.05, 0.12, "rate")
AN_ELASTICITY = Usual(-10, 40)
A_MULTIPLE = Usual(0, 4, "index")  # what a shock multiplies a rate or an amount by
_AN_INDEX = Usual(0.35, 3, "index", step=0.75)
_AN_AMOUNT = Usual(kind="amount", step=0.25)
BY_UNIT = {
    "rate": A_RATE,
    "index": _AN_INDEX,
    "price": _AN_INDEX,
    "quantity": _AN_AMOUNT,
    "money": _AN_AMOUNT,
}


def usual_of(section: type[BaseModel], key: str) -> Usual:
    """Finds the range of a section's field. The outermost wins, so a field can narrow its type's."""
    field = section.model_fields[key]
    return [ANY, *_ranges_in(field.annotation), *(m for m in field.metadata if isinstance(m, Usual))][-1]


def _ranges_in(annotation: Any) -> Iterator[Usual]:
    for part in get_args(annotation):
        yield from [part] if isinstance(part, Usual) else _ranges_in(part)


def unusual_settings(name: str, value: Any, gdp: float, usual: Usual = ANY) -> Iterator[Message]:
    """Warns of each unusual number in a section, a table or a list, however deep it lies."""
    if isinstance(value, BaseModel):
        for key, part in value:
            if part != type(value).model_fields[key].default:
                yield from unusual_settings(f"{name}.{key}", part, gdp, usual_of(type(value), key))
    elif isinstance(value, dict):
        # One account's amount may be as small as it likes, so it is their sum that is judged.
        if usual.kind == "amount":
            yield from unusual_settings(name, sum(value.values()), gdp, usual)
        for key, part in () if usual.kind == "amount" else value.items():
            yield from unusual_settings(f"{name}.{key}", part, gdp, usual)
    elif isinstance(value, list):
        for part in value:
            yield from unusual_settings(name, part, gdp, usual)
    elif (type(value) is int or isinstance(value, float)) and (doubt := usual.doubt(name, value, gdp)):
        yield doubt
