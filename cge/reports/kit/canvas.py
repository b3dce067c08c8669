"""The few SVG shapes that charts need. Charts are laid out left to right; the canvas mirrors them."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from html import escape

from cge.common import Language, has_rtl_letters, printable
from cge.reports.kit.charts import finite

WIDTH, NARROW = 760, 330  # of a chart across the page, and of one beside a text
FONT, LINE = 12, 14
BOLD = 1.12  # how much wider bold letters are
INK, MUTED, GRID = "#1c2733", "#5b6773", "#e3e7eb"
# Okabe and Ito's colours, which colour-blind readers can tell apart, and then tints of them.
_COLOURS = (
    "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#555555", "#f0e442",
    "#99c7e0", "#f5d999", "#99d8c7", "#ebc9dc", "#00395a", "#6b2f00", "#bbbbbb", "#787221",
)  # fmt: skip
_DASHES = ("none", "7 3", "2 3", "9 3 2 3", "4 4")

Point = tuple[float, float]


def colour(index: int) -> str:
    return _COLOURS[index % len(_COLOURS)]


def stroke(index: int) -> str:
    """The style of a line. Lines differ in dashes too, so that they survive a black-and-white printer."""
    return f'stroke="{colour(index)}" stroke-width="2" stroke-dasharray="{_DASHES[index % len(_DASHES)]}"'


def text_width(text: str, size: float = FONT) -> float:
    """Estimates a text's width generously, since the reader's font is unknown."""
    return size * sum(map(_letter_width, text))


@cache
def _letter_width(letter: str) -> float:
    if unicodedata.category(letter) in ("Mn", "Cf"):
        return 0
    if letter in "mwMW%@سشصض" or unicodedata.east_asian_width(letter) == "W":
        return 1
    if letter in "=+−<>&#~":
        return 0.85
    return 0.34 if letter in " iljtfI.,:;'()اأآ" else 0.7 if letter.isupper() else 0.61


def _first_letter(text: str) -> str:
    return next(filter(str.isalpha, text), "")


def wrapped(text: str, room: float, size: float = FONT) -> list[str]:
    """Breaks a text into lines that fit in `room`. Nothing is left out, however long a word is."""
    if text_width(text, size) <= room:
        return [text] if text else []
    lines, left = [""], room
    for word in text.split():
        # A code such as "c_motor_vehicles" breaks at its joints, and at worst between letters.
        joints = [word] if text_width(word, size) <= room else re.split(r"(?<=[_/-])", word)
        pieces = [p for joint in joints for p in ([joint] if text_width(joint, size) <= room else joint)]
        for at, piece in enumerate(pieces):
            spaced = " " * (at == 0 and bool(lines[-1])) + piece
            if lines[-1] and text_width(spaced, size) > left:
                lines, left, spaced = [*lines, ""], room, piece
            lines[-1] += spaced
            left -= text_width(spaced, size)
    return lines


@dataclass(frozen=True)
class Axis:
    """Maps values from `low` to `high` onto pixels from `start` to `end`."""

    low: float
    high: float
    step: float
    start: float
    end: float

    @classmethod
    def over(cls, values: Iterable[float], start: float, end: float, ticks: int = 5) -> "Axis":
        known = finite(values) or [0]
        low, high = min(known), max(known)
        if high - low <= 1e-9 * abs(high) + 1e-13:  # flat, but for rounding error
            margin = abs(high) / 10 if abs(high) > 1e-12 else 1
            low, high = low - margin, high + margin
        rough = (high - low) / ticks
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(power * m for m in (1, 2, 5, 10) if power * m >= rough * 0.999)
        return cls(low, high, step, start, end)

    def __call__(self, value: float) -> float:
        return self.start + (value - self.low) / (self.high - self.low) * (self.end - self.start)

    def ticks(self, say: Language, *, grouped: bool = True) -> list[tuple[float, str]]:
        """The position and label of each round value. Years are not `grouped` in thousands."""
        first, last = math.ceil(self.low / self.step - 1e-6), math.floor(self.high / self.step + 1e-6)
        places = max(0, -math.floor(math.log10(self.step) + 1e-9))
        tiny = places > 5 and max(abs(first), abs(last)) < 100
        values = [count * self.step for count in range(first, last + 1)]
        labels = [say.number(value, None if tiny or not value else places) for value in values]
        if not grouped:
            labels = [label.replace(say.digits(","), "") for label in labels]
        return list(zip(map(self, values), labels, strict=True))


class Canvas:
    def __init__(self, say: Language, width: float = WIDTH) -> None:
        self.say, self.width = say, width
        self.is_narrow = width <= NARROW
        self.mirrored = say.rtl
        self.shapes: list[str] = []

    def _x(self, x: float) -> float:
        return self.width - x if self.mirrored else x

    def _add(self, tag: str, attributes: str, content: str = "", tip: str = "") -> None:
        title = f"<title>{escape(printable(tip))}</title>" if tip else ""
        self.shapes.append(f"<{tag} {attributes}>{title}{escape(printable(content))}</{tag}>")

    def box(self, x0: float, x1: float, y: float, height: float, fill: str, tip: str = "") -> None:
        left, width = min(self._x(x0), self._x(x1)), abs(x1 - x0)
        place = f'x="{left:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}"'
        self._add("rect", f'{place} fill="{fill}"', tip=tip)

    def dot(self, x: float, y: float, fill: str) -> None:
        self._add("circle", f'cx="{self._x(x):.1f}" cy="{y:.1f}" r="3" fill="{fill}"')

    def rule(self, start: Point, end: Point, ink: str = GRID) -> None:
        self.line([start, end], f'stroke="{ink}"')

    def line(self, points: Sequence[Point], style: str, tip: str = "") -> None:
        self._add("path", f'd="M{self._points(points)}" fill="none" stroke-linejoin="round" {style}', tip=tip)

    def area(self, points: Sequence[Point], fill: str) -> None:
        self._add("path", f'd="M{self._points(points)}Z" fill="{fill}" fill-opacity=".18"')

    def veil(self, x: float, y: float, width: float, height: float) -> None:
        """Pales what lies behind a label."""
        corners = [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]
        self._add("path", f'd="M{self._points(corners)}Z" fill="#fff" fill-opacity=".6"')

    def ribbon(self, start: Point, end: Point, height: float, fill: str, tip: str) -> None:
        (x0, y0), (x1, y1), middle = start, end, (start[0] + end[0]) / 2
        top = [(middle, y0), (middle, y1), (x1, y1)]
        bottom = [(middle, y1 + height), (middle, y0 + height), (x0, y0 + height)]
        path = f"M{self._points([start])}C{self._points(top)}v{height:.1f}C{self._points(bottom)}Z"
        self._add("path", f'd="{path}" fill="{fill}" fill-opacity=".3"', tip=tip)

    def _points(self, points: Sequence[Point]) -> str:
        return " ".join(f"{self._x(x):.1f},{y:.1f}" for x, y in points)

    def text(
        self,
        x: float,
        y: float,
        text: str,
        anchor: str = "start",
        *,
        size: float = FONT,
        ink: str = INK,
        bold: bool = False,
    ) -> None:
        """One line centred on `y`."""
        if has_rtl_letters(text if self.say.rtl else _first_letter(text)):
            text = f"\u202b{text}\u202c"  # rasterisers ignore `direction`, but obey an embedding
        if self.mirrored:
            anchor = {"start": "end", "end": "start"}.get(anchor, anchor)
        size = self.legible(size)
        place = f'x="{self._x(x):.1f}" y="{y + 0.35 * size:.1f}" text-anchor="{anchor}"'
        weight = ' font-weight="600"' if bold else ""
        self._add("text", f'{place} font-size="{size}" fill="{ink}"{weight}', text)

    def legible(self, size: float) -> float:
        """The size at which text is set. Persian digits are small for their size."""
        return max(size, FONT) if self.say.rtl else size

    def label(
        self, x: float, y: float, lines: Sequence[str], anchor: str = "start", *, bold: bool = False
    ) -> None:
        """Lines of text, centred together on `y`."""
        for at, line in enumerate(lines):
            self.text(x, y + LINE * (at - (len(lines) - 1) / 2), line, anchor, bold=bold)

    def paragraph(self, top: float, text: str, size: float, ink: str, *, bold: bool = False) -> float:
        """Draws wrapped text. Like all that take a `top`, it returns the next free height."""
        size = self.legible(size)
        for line in wrapped(text, self.width / (BOLD if bold else 1), size):
            self.text(0, top + 0.7 * size, line, size=size, ink=ink, bold=bold)
            top += 1.5 * size
        return top

    def legend(self, top: float, names: Sequence[str], *, lines: bool = False) -> float:
        """Draws the legend, unless there is a single series, which the title names."""
        if len(names) < 2:
            return top
        x, y, key = 0.0, top + 10, 26 if lines else 12
        for index, name in enumerate(names):
            width = key + 6 + text_width(name)
            if x and x + width > self.width:
                x, y = 0, y + 18
            if lines:
                self.line([(x, y), (x + key, y)], stroke(index))
            else:
                self.box(x, x + key, y - 6, 12, colour(index))
            for at, line in enumerate(wrapped(name, self.width - key - 6)):
                y += LINE * (at > 0)
                self.text(x + key + 6, y, line)
            x += width + 16
        return y + 16
