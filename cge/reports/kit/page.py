"""A report: one HTML file with no script and no link to the network, for the screen and for paper."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cache
from pathlib import Path
from typing import Any

from cge.common import Language, __version__, printable
from cge.reports.kit.brief import Brief, chart_scale, line_spacing
from cge.reports.kit.canvas import NARROW
from cge.reports.kit.charts import Chart
from cge.reports.kit.images import svg
from cge.reports.kit.table import Table


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Notice:
    """A warning that the reader must not miss."""

    text: str


@dataclass(frozen=True)
class Details:
    """Blocks that stay folded away, on paper too, until the reader opens them."""

    title: str
    blocks: Sequence["Block"]


@dataclass(frozen=True)
class LeftOut:
    """Tables too many for a page, which shows `text` in their place. They are made only for files."""

    text: str
    make: Callable[[], Iterable[Table]]


@dataclass(frozen=True)
class Section:
    """A heading and what stands under it. A plain string is a paragraph; sections nest."""

    title: str
    blocks: Sequence["Block"]
    topic: str = ""  # for a program, in any language

    def exhibits(self) -> list[Table | Chart]:
        return list(_exhibits(self.blocks))


Block = str | Bullets | Notice | Table | Chart | Details | LeftOut | Section


@dataclass(frozen=True)
class Page:
    """A whole report. A `brief` on a page of its own, or `findings`, open it above the contents."""

    title: str
    sections: Sequence[Section]
    _: KW_ONLY
    subtitle: str = ""
    findings: Sequence[Block] = ()
    brief: Brief | None = None

    def html(self, say: Language) -> str:
        return _template("page.html").render(page=self, say=say, version=__version__)

    def exhibits(self) -> list[Table | Chart]:
        """Every table and chart after the brief, in reading order: what a workbook holds."""
        return list(_exhibits([*self.findings, *self.sections]))

    def charts(self) -> list[Chart]:
        found = _exhibits([*self.findings, *self.sections], is_whole=False)
        return [item for item in found if isinstance(item, Chart)]


def fragment(blocks: Sequence[Block], say: Language, brief: Brief | None = None) -> str:
    """HTML to set inside another page, such as a notebook. Its styles reach nothing outside it."""
    return _template("fragment.html").render(blocks=blocks, say=say, opening=brief)


def _exhibits(blocks: Iterable[Block], *, is_whole: bool = True) -> Iterator[Table | Chart]:
    for block in blocks:
        if isinstance(block, Section | Details):
            yield from _exhibits(block.blocks, is_whole=is_whole)
        elif isinstance(block, LeftOut) and is_whole:
            yield from block.make()
        elif isinstance(block, Table | Chart):
            yield block


def _kind(block: Block) -> str:
    kinds = (str, Bullets, Notice, Table, Chart, Details, LeftOut, Section)
    for kind in kinds:
        if isinstance(block, kind):
            return kind.__name__
    raise TypeError(f"a page cannot show a {type(block).__name__}")


@cache
def _environment() -> Any:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.globals.update(kind=_kind, svg=svg, zip=zip, narrow=NARROW)
    environment.globals.update(chart_scale=chart_scale, line_spacing=line_spacing)
    return environment


def _template(name: str) -> Any:
    return _environment().get_template(name)
