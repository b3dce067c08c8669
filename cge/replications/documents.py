"""Writes a replication as Markdown, CSV, a workbook and a page, without dates, so a rerun changes nothing."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from cge.common import language
from cge.files import csv_encoding, formats_among
from cge.replications.study import Study, Verdict
from cge.reports.kit import (
    Badge,
    Block,
    Bullets,
    Cell,
    Chart,
    Gallery,
    Notice,
    Page,
    Section,
    Table,
    markdown_text,
    svg,
    tabulate,
    write_workbook,
)

FORMATS = ("md", "csv", "xlsx", "html")
_TONES: dict[Verdict, Any] = dict(zip(Verdict, ("good", "mixed", "bad", "plain"), strict=True))
_RULE = (
    "A claim holds if all its parts do, partly holds if some do, and fails if none does. Unless it says "
    "otherwise, a figure matches if it is within 5% of the paper's."
)


def chosen_formats(formats: str | Iterable[str]) -> list[str]:
    """Reads the formats that were asked for, and refuses an unknown one."""
    return formats_among(FORMATS, formats)


def claims_table(study: Study) -> Table:
    """Sets each claim beside its verdict and evidence."""
    rows = [
        [one.text + " (main claim)" * one.main, Badge(one.verdict.value, _TONES[one.verdict]), one.evidence]
        for one in study.claims
    ]
    return Table("", ["The paper", "Verdict", "We find"], rows, note=_RULE, name="Claims", key="claims")


def page(study: Study) -> Page:
    """Lays the replication out as a report, with its main claims first."""
    main = [f"{one.text}: {one.verdict}. {one.evidence}" for one in study.claims if one.main]
    sections = [
        Section("Claims", [claims_table(study)]),
        Section("Results", study.exhibits),
        *(Section(title, [Bullets(items)]) for title, items in lists(study).items()),
    ]
    findings: list[Block] = [study.question, Notice(study.caution), study.summary, Bullets(main)]
    return Page(study.title, sections, subtitle=study.paper, findings=findings)


def lists(study: Study) -> dict[str, Sequence[str]]:
    """Gives the study's repairs, supplied values and notes by heading, without the empty ones."""
    every = {"Repairs": study.repairs, "Values that we supplied": study.supplied, "Notes": study.notes}
    return {title: items for title, items in every.items() if items}


def write(name: str, study: Study, folder: Path, formats: Sequence[str]) -> None:
    """Writes the files of each format into the folder."""
    say, whole, texts = language(), page(study), {}
    charts = [item for item in study.exhibits if isinstance(item, Chart)]
    if "md" in formats:
        head = [f"# {markdown_text(whole.title)}", markdown_text(whole.subtitle)]
        foot = f"Written by `cge replicate {name}`."
        parts = [*head, *_markdown([*whole.findings, *whole.sections]), foot]
        texts["README.md"] = "\n\n".join(filter(None, parts)) + "\n"
        texts |= {f"{chart.key}.svg": svg(chart, say) + "\n" for chart in charts}
    if "csv" in formats:
        for item in whole.exhibits():
            table = tabulate(item, say) if isinstance(item, Chart) else item
            rows = [[_rounded(cell) for cell in row] for row in table.rows]
            texts[f"{item.key}.csv"] = replace(table, rows=rows).csv()
    if "html" in formats:
        texts["report.html"] = whole.html(say)
    for file, text in texts.items():
        encoding = csv_encoding(text) if file.endswith(".csv") else "utf-8"
        (folder / file).write_text(text, encoding=encoding, newline="\n")
    if "xlsx" in formats:
        write_workbook(folder / "results.xlsx", _sheets(study, charts), say)


def _rounded(cell: Cell) -> Cell:
    """Rounds a figure to the digits that are the same on every computer."""
    return float(f"{round(cell, 12):.8g}") if isinstance(cell, float) else cell


def _sheets(study: Study, charts: list[Chart]) -> Iterator[Table | Gallery]:
    yield replace(claims_table(study), title=study.title, unit=study.paper, note=f"{study.caution} {_RULE}")
    for item in study.exhibits:
        if isinstance(item, Table):
            yield replace(item, note=f"{item.note} {study.caution}".strip())
    if charts:
        yield Gallery("Charts", charts, study.caution)
    for title, items in lists(study).items():
        yield Table(title, [title], [[text] for text in items], note=study.caution, frozen=0)


def _markdown(blocks: Iterable[Block]) -> Iterator[str]:
    for block in blocks:
        match block:
            case Section():
                yield f"## {markdown_text(block.title)}"
                yield from _markdown(block.blocks)
            case Bullets():
                yield "\n".join(f"- {markdown_text(text)}" for text in block.items)
            case Notice():
                yield f"> {markdown_text(block.text)}"
            case Table():
                yield block.markdown(language()).rstrip()
            case Chart():
                yield f"![{markdown_text(block.title)}]({block.key}.svg)"
            case str():
                yield markdown_text(block)
