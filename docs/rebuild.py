"""Writes the parts of the manual that are generated from the code: `python docs/rebuild.py`.

A whole page is listed in `PAGES`. A table inside a written page is listed in `TABLES`, and stands between
the lines `<!-- generated: NAME -->` and `<!-- end of NAME -->`.
"""

import re
import sys
from pathlib import Path

DOCS = Path(__file__).resolve().parent
sys.path.insert(0, str(DOCS.parent))  # this checkout, even where another copy of fcge is installed

from docs.generate import api, equations, tables  # noqa: E402

NOTICE = "<!-- Generated from the code by `python docs/rebuild.py`. Do not edit it here. -->"
PAGES = {"api.md": api.api_reference, "equations.md": equations.listing}
TABLES = {
    "parameters": tables.parameters,
    "usual": tables.usual_settings,
    "closures": tables.closures,
    "elasticities": tables.elasticities,
    "variables": tables.variables,
}


def text_of(page: str) -> str:
    """Gives what a page should now hold."""
    if page in PAGES:
        return "\n\n".join(filter(None, [NOTICE, *PAGES[page]()])) + "\n"
    return re.sub(
        r"(<!-- generated: (\w+) -->\n).*?(<!-- end of \2 -->)",
        lambda found: found[1] + "\n".join(["", *TABLES[found[2]](), "", found[3]]),
        (DOCS / page).read_text(encoding="utf-8"),
        flags=re.DOTALL,
    )


def pages() -> list[str]:
    """Lists the pages that have a generated part."""
    written = [
        page.name for page in DOCS.glob("*.md") if "<!-- generated: " in page.read_text(encoding="utf-8")
    ]
    return sorted([*PAGES, *written])


if __name__ == "__main__":
    for page in pages():
        (DOCS / page).write_text(text_of(page), encoding="utf-8", newline="\n")
        print(f"Wrote docs/{page}")
