"""Writes a run's files: all of them, or none."""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from datetime import datetime
from itertools import chain, count
from pathlib import Path
from typing import Any

from cge.common import InputError, Message, NoSolution, aside_in, is_within, joined, language, staged, step
from cge.files import csv_encoding, formats_among, guarded
from cge.reports.cge.record import record
from cge.scenarios import COLUMNS, Run

FORMATS = ("csv", "xlsx", "html", "docx", "md", "tex", "svg", "png")
USUAL_FORMATS = "csv,xlsx,html"
_OTHER_NAMES = {"excel": "xlsx", "word": "docx", "markdown": "md", "latex": "tex"}


def chosen_formats(formats: str | Iterable[str], lang: str = "en") -> list[str]:
    """The formats to write. It checks all that could stop the writing, so call it before solving."""
    language(lang)
    chosen = formats_among(FORMATS, formats, _OTHER_NAMES)
    if "png" in chosen:
        from cge.reports.kit import rasteriser

        rasteriser()
    if "docx" in chosen:
        from cge.reports.kit import word_library

        word_library()
    return chosen


def new_folder(study: Path | None) -> Path:
    """A folder for this run alone, so that no run replaces another."""
    stem = f"{datetime.now():%Y-%m-%d-%H%M%S}-{study.stem if study else 'study'}"
    folders = (Path("results", "runs", f"{stem}-{n}" if n > 1 else stem) for n in count(1))
    return next(folder for folder in folders if not folder.exists())


@step(Message("progress.writing", "Writing the results"))
def write_run(run: Run, folder: Path, formats: Sequence[str], lang: str) -> list[Path]:
    with staged(folder, maker="run", earlier=_files_of_last_run) as scratch:
        if "csv" in formats:
            write_csv(scratch / "results.csv", COLUMNS, chain(*(outcome.rows() for outcome in run.outcomes)))
            for name, table in run.tables.items():
                write_csv(scratch / f"{name}.csv", *table)
        if set(formats) - {"csv"}:
            from cge.reports.cge.exports import write_documents
            from cge.reports.cge.view import View

            write_documents(View(run, lang), scratch, formats)
        names = sorted(file.relative_to(scratch).as_posix() for file in scratch.rglob("*") if file.is_file())
        text = json.dumps(record(run, names), indent=2, ensure_ascii=False, allow_nan=False)
        (scratch / "run.json").write_text(text + "\n", encoding="utf-8", newline="\n")
        _refuse_to_replace_inputs(run, [folder / name for name in (*names, "run.json")])
    return [folder / name for name in (*names, "run.json")]


def write_kept_years(error: NoSolution, folder: Path, formats: Sequence[str], lang: str) -> None:
    """Writes the years that a failed run solved, beside any earlier run, and has its error say where."""
    if folder.is_dir() and any(folder.iterdir()):
        folder /= "unfinished"
    write_run(error.kept, folder, formats, lang)
    kept = Message(
        "output.kept_years",
        "The years up to {year} are kept in {folder}.",
        year=error.kept.outcomes[0].year,
        folder=folder,
    )
    error.args = (joined([error.message, kept], "\n"),)


def write_csv(path: Path, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Writes a table at full precision."""
    text = io.StringIO()
    safe = ([guarded(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    csv.writer(text, lineterminator="\n").writerows(chain([columns], safe))
    content = text.getvalue()
    path.write_text(content, encoding=csv_encoding(content), newline="")


def _refuse_to_replace_inputs(run: Run, files: list[Path]) -> None:
    inputs = [path for path in (run.study._path, *run.base.sam.files) if path and path.exists()]
    for file in files:
        if file.exists() and any(file.samefile(path) for path in inputs):
            raise InputError(
                Message(
                    "output.is_input",
                    "{file} is an input of this run, and would be replaced. Choose another folder.",
                    file=file,
                )
            )


def _files_of_last_run(folder: Path) -> list[str]:
    try:
        names = json.loads((folder / "run.json").read_text(encoding="utf-8"))["files"]
        return [name for name in names if is_within(folder, name)]
    except (OSError, ValueError, KeyError, TypeError):
        return []


def set_aside_last_run(folder: Path) -> None:
    if names := _files_of_last_run(folder):
        _set_aside(folder, [*names, "run.json"])


def _set_aside(folder: Path, names: list[str]) -> None:
    """Moves an earlier run's files to a folder of their own, so that they cannot pass for this run's."""
    aside = aside_in(folder)
    for name in names:
        if (folder / name).is_file():
            try:
                (aside / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).replace(aside / name)
            except OSError:
                problem = Message(
                    "output.not_moved",
                    "{name} is from an earlier run and could not be moved aside. Close it, and move or "
                    "delete it.",
                    name=name,
                )
                raise InputError(problem.at(folder)) from None
