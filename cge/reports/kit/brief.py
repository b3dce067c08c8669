"""A brief as plain data: one page of texts, each beside a chart. `page` and `word` set it."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

from cge.common import Language
from cge.reports.kit.canvas import NARROW, wrapped
from cge.reports.kit.charts import Chart
from cge.reports.kit.images import height_of
from cge.reports.kit.table import Table

# In points: A4 less its margins, and the usual size of type. A chart takes this share of the width.
PAGE_WIDTH, PAGE_HEIGHT, TYPE = 504, 738, 10
CHART_SHARE = 0.45
_SCALES = (1.0, 0.95, 0.9, 0.85, 0.8, 0.75, 0.7)


@dataclass(frozen=True)
class Part:
    """A heading and its paragraphs. The table stands beside them, or under them if a chart does."""

    title: str
    texts: Sequence[str]
    chart: Chart | None = None
    table: Table | None = None


@dataclass(frozen=True)
class Brief:
    """`lead` is the sentence to read first. The `notices` and a small `note` close the page."""

    title: str
    lead: str
    parts: Sequence[Part]
    _: KW_ONLY
    subtitle: str = ""
    notices: Sequence[str] = ()
    note: str = ""

    @property
    def charts(self) -> list[Chart]:
        return [part.chart for part in self.parts if part.chart]

    def scale(self, say: Language) -> float:
        """How much the type and the charts must shrink for all to print on one page.

        The height is an estimate, on the safe side, since the reader's font is unknown.
        """
        drawn = [height_of(part.chart, say, NARROW) if part.chart else 0 for part in self.parts]
        fitting = (scale for scale in _SCALES if self._height(say, scale, drawn) <= PAGE_HEIGHT)
        return next(fitting, _SCALES[-1])

    def _height(self, say: Language, scale: float, drawn: Sequence[float]) -> float:
        size, leading = TYPE * scale, line_spacing(say)
        slack = 1.12 if say.rtl else 1.03  # joined letters are much narrower than `wrapped` allows for

        def tall(texts: Sequence[str], room: float, relative: float = 1) -> float:
            lines = sum(len(wrapped(text, room * slack, size * relative)) for text in texts)
            return size * relative * (lines * leading + 0.35 * len(texts))

        height = tall([self.title], PAGE_WIDTH, 1.6) + tall([self.subtitle, self.note], PAGE_WIDTH)
        height += (
            tall([self.lead], PAGE_WIDTH - 25, 1.12) + tall(self.notices, PAGE_WIDTH - 25, 0.9) + 3 * size
        )
        side = CHART_SHARE * PAGE_WIDTH
        for part, pixels in zip(self.parts, drawn, strict=True):
            text = tall(part.texts, PAGE_WIDTH - side - 14 if part.chart or part.table else PAGE_WIDTH)
            beside = 0.0
            if part.table:
                first = [part.table.heads[0].label, *(str(row[0]) for row in part.table.rows)]
                beside = tall(first, 0.4 * side, 0.88) + 1.5 * size
            if chart := part.chart:
                captions = tall([chart.title, chart.unit, chart.note], side, 0.9) - size
                text, beside = text + beside, captions + pixels * chart_scale(scale) * side / NARROW
            height += 2.9 * size + max(text, beside)
        return height


def chart_scale(scale: float) -> float:
    """A chart's type is small already, so it shrinks only once the text's has come down to it."""
    return min(1, scale / 0.85)


def line_spacing(say: Language) -> float:
    """The distance between a brief's lines, as a multiple of its type's size."""
    return 1.45 if say.rtl else 1.3
