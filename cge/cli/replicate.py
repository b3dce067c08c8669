"""`cge replicate`: our results beside a paper's, claim by claim."""

import shutil
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from cge.common import Message, step

if TYPE_CHECKING:
    from cge.replications import Study


def replicate(
    name: Annotated[
        str | None, Argument(help="A study, such as zakat. Default: all of them, in brief.", metavar="[NAME]")
    ] = None,
    out: Annotated[
        Path | None,
        Option(help="Where to write. Default: results/NAME. With no NAME, DIR/NAME.", metavar="DIR"),
    ] = None,
    formats: Annotated[
        str, Option("--format", help="What to write: any of md, csv, xlsx and html, with commas.")
    ] = "md,csv",
) -> None:
    """Set our results beside a paper's, claim by claim."""
    from cge.replications import REPLICATIONS, chosen_formats
    from cge.replications import replicate as replication

    chosen = chosen_formats(formats)
    for one in REPLICATIONS if name is None else [name]:
        with step(Message("progress.replicating", "Replicating {name}", name=one)):
            found = replication(one)
        folder = out if name and out else (out or Path("results")) / found.name
        print(f"{found.name}: {found._study.title}")
        print(*_lines(found._study, in_full=name is not None), sep="\n")
        print(f"Wrote {len(found.save(folder, formats=chosen))} file(s) to {folder}\n", flush=True)
    if name is None:
        print("For every claim, the repairs and the values that we supplied, run `cge replicate NAME`.")


def _lines(study: "Study", in_full: bool) -> Iterator[str]:
    from cge.replications import lists

    width = min(max(shutil.get_terminal_size((110, 24)).columns, 50), 120)

    def wrapped(text: str, lead: str = "") -> str:
        plain = text.replace("−", "-")  # an old console has no minus sign
        return textwrap.fill(plain, width, initial_indent=lead, subsequent_indent=" " * len(lead))

    if in_full:
        yield from (wrapped(study.paper), "", wrapped(study.caution), "")
    for claim in study.claims:
        if in_full or claim.main:
            yield wrapped(claim.text + " (main claim)" * claim.main, f"  {claim.verdict.upper():<14}")
        if in_full:
            yield wrapped(claim.evidence, " " * 18)
    for title, items in lists(study).items() if in_full else ():
        yield from ("", title, *(wrapped(text, "  - ") for text in items))
    yield "\n" * in_full + study.summary
