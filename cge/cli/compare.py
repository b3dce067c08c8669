"""`cge compare`: shows what differs between two runs."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Run = Annotated[Path, Argument(help="A run's folder, or its run.json.", metavar="RUN", show_default=False)]
Tolerance = Annotated[
    float, Option("--tolerance", help="The share of a result's size by which it may differ unremarked.")
]
Top = Annotated[int, Option("--top", help="How many of the largest differences to show.", min=1)]
Lang = Annotated[str, Option("--lang", help="The language of the comparison: en or fa.")]
Out = Annotated[
    Path | None, Option("--out", help="A folder in which to write comparison.html too.", metavar="DIR")
]


def compare(
    first: Run, second: Run, tolerance: Tolerance = 1e-6, top: Top = 10, lang: Lang = "en", out: Out = None
) -> None:
    """Show what differs between two runs: inputs, assumptions and results."""
    from rich.console import Console

    from cge.common import language, staged
    from cge.reports.comparison import find_differences, page_of
    from cge.reports.terminal import show_page

    say = language(lang)
    page = page_of(find_differences(first, second, tolerance), say, top)
    if out:
        with staged(out, maker="compare") as scratch:
            (scratch / "comparison.html").write_text(page.html(say), encoding="utf-8", newline="\n")
    show_page(page, say, Console(width=None if sys.stdout.isatty() else 120))
    if out:
        print("\n" + say("compare.written", file=str(out / "comparison.html")).replace("\u200e", ""))
