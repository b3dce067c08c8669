"""Charts as SVG and PNG, with no browser."""

from collections.abc import Callable
from html import escape
from pathlib import Path
from typing import Any

from cge.common import InputError, Language, Message, install_command, printable
from cge.reports.kit.bars import draw_bars, draw_stacks
from cge.reports.kit.canvas import INK, MUTED, WIDTH, Canvas
from cge.reports.kit.charts import Bars, Chart, Lines, Sankey, Stacks
from cge.reports.kit.lines import draw_lines
from cge.reports.kit.sankey import draw_sankey

_DRAW: dict[type[Chart], Callable[[Canvas, Any, float], float]] = {
    Bars: draw_bars,
    Stacks: draw_stacks,
    Lines: draw_lines,
    Sankey: draw_sankey,
}


def svg(chart: Chart, say: Language, *, captions: bool = True, width: int = WIDTH) -> str:
    """A picture that stands alone; or, without `captions`, one for a page that sets the title itself."""
    canvas = Canvas(say, width)
    margin = 16 if captions else 2
    across, height = width + 2 * margin, _draw(canvas, chart, captions) + 2 * margin
    title = escape(printable(chart.title))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{across}" height="{height}" '
        f'viewBox="{-margin} {-margin} {across} {height}" role="img" direction="ltr" '
        f'aria-label="{title}" font-family="{say("language.fonts")}">{f"<title>{title}</title>" * captions}'
        f'<rect x="{-margin}" y="{-margin}" width="{across}" height="{height}" fill="#fff"/>'
        f"{''.join(canvas.shapes)}</svg>"
    )


def height_of(chart: Chart, say: Language, width: int) -> int:
    """The height of a chart without its captions."""
    return _draw(Canvas(say, width), chart, captions=False)


def _draw(canvas: Canvas, chart: Chart, captions: bool) -> int:
    top = 0.0
    if captions:
        top = canvas.paragraph(top, chart.title, 15, INK, bold=True)
        top = canvas.paragraph(top, chart.subject, 12, INK)
        top = canvas.paragraph(top, chart.unit, 12, MUTED) + 6
    bottom = _DRAW[type(chart)](canvas, chart, top)
    return round(canvas.paragraph(bottom + 4, chart.note, 11, MUTED) if captions else bottom)


def png(chart: Chart, say: Language, *, captions: bool = True, width: int = WIDTH) -> bytes:
    """Draws a chart as PNG, at 300 dots an inch across a page, in the fonts that this computer has."""
    picture = svg(chart, say, captions=captions, width=width)
    return bytes(rasteriser().svg_to_bytes(svg_string=picture, zoom=2.5))


def rasteriser() -> Any:
    try:
        import resvg_py
    except ImportError:
        raise InputError(
            Message(
                "output.no_images_extra",
                "PNG charts need an extra, which SVG charts do not. Install it with: {command}",
                command=install_command("images"),
            )
        ) from None
    return resvg_py


def save_image(chart: Chart, path: Path, say: Language) -> None:
    """Saves a chart as SVG or PNG, as the path's ending says."""
    ending = path.suffix.lower()
    if ending not in (".svg", ".png"):
        raise InputError(
            Message(
                "output.image_ending", "a chart is saved as .svg or .png. Change the ending of the name."
            ).at(path)
        )
    path.write_bytes(png(chart, say) if ending == ".png" else svg(chart, say).encode())
