"""Finds the bundled files, and writes output so that it appears whole or not at all."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cge.common.errors import InputError
from cge.common.messages import Message


def bundled(*parts: str) -> Path:
    """A path under `sam/` or `scenarios/`: in the checkout, or else inside the installed wheel."""
    package = Path(__file__).parents[1]
    root = package / "_bundle" if (package / "_bundle").is_dir() else package.parent
    return root.joinpath(*parts)


@contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """A scratch folder whose files move into `folder` together, once all are written."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=".writing-", dir=folder))
    except OSError as error:
        raise InputError(
            Message(
                "writing.folder",
                "cannot write here ({reason}). Choose another folder.",
                reason=error.strerror,
            ).at(folder)
        ) from None
    try:
        (scratch / "new").mkdir()
        yield scratch / "new"
        _swap_in(scratch / "new", folder, scratch / "old")
    except OSError as error:
        raise InputError(
            Message(
                "writing.file",
                "cannot write {file} ({reason}). Earlier files are unchanged. Close the file if another "
                "program has it open, or choose another folder.",
                file=Path(error.filename or "").name,
                reason=error.strerror,
            ).at(folder)
        ) from None
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _swap_in(new: Path, folder: Path, old: Path) -> None:
    """Moves the new files in, and undoes every move if one fails, as when Excel has a workbook open."""
    moves: list[tuple[Path, Path]] = []
    try:
        for file in sorted(path for path in new.rglob("*") if path.is_file()):
            name = file.relative_to(new)
            steps = [(folder / name, old / name)] if (folder / name).is_file() else []
            for source, target in [*steps, (file, folder / name)]:
                target.parent.mkdir(parents=True, exist_ok=True)
                source.replace(target)
                moves.append((source, target))
    except BaseException:
        for source, target in reversed(moves):
            target.replace(source)
        raise
