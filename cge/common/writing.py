"""Finds the bundled files, and writes output so that it appears whole and replaces nothing of the user's."""

import errno
import json
import logging
import secrets
import shutil
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from cge.common.errors import InputError, unfit_name
from cge.common.messages import Message, listing
from cge.common.ownership import is_replaceable, lock, mark
from cge.common.signals import uninterrupted

_SCRATCH = ".writing-"
_NO_ROOM = (errno.ENOSPC, getattr(errno, "EDQUOT", errno.ENOSPC))
_RECORD = "run.json"  # It vouches for a run's files, so it is the first to go and the last to come.

_log = logging.getLogger("cge")


def bundled(*parts: str) -> Path:
    """A path under `sam/` or `scenarios/`: in the checkout, or else inside the installed wheel."""
    package = Path(__file__).parents[1]
    root = package / "_bundle" if (package / "_bundle").is_dir() else package.parent
    return root.joinpath(*parts)


@contextmanager
def staged(
    folder: Path, *, maker: str = "", earlier: Callable[[Path], Sequence[str]] | None = None
) -> Iterator[Path]:
    """A scratch folder whose files move into `folder` together, once all are written.

    They replace only files that the same `maker` wrote and nobody has changed. Others of the same names are
    set aside, and so are those that `earlier` lists in the folder and this writing does not renew.
    """
    # Not `mkdtemp`: on Windows it retries for hours where it may not write, and makes its files private.
    scratch = folder / f"{_SCRATCH}{secrets.token_hex(4)}"
    try:
        scratch.mkdir(parents=True)
    except (OSError, UnicodeEncodeError) as error:
        raise writing_error(error, folder) from None
    try:
        with (scratch / "lock").open("wb") as held:
            lock(held)
            _clear_remains(folder, scratch)
            (scratch / "new").mkdir()
            yield scratch / "new"
            with uninterrupted():
                _swap_in(scratch, folder, maker, earlier(folder) if earlier else ())
    except (OSError, UnicodeEncodeError) as error:
        raise writing_error(error, folder, is_file=True) from None
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def is_full_disk(error: BaseException) -> bool:
    return isinstance(error, OSError) and error.errno in _NO_ROOM


def writing_error(error: OSError | UnicodeEncodeError, folder: Path, *, is_file: bool = False) -> InputError:
    """Words a failure to write."""
    if isinstance(error, UnicodeEncodeError):
        return InputError(unfit_name(error))
    if is_full_disk(error):
        problem = Message(
            "disk.full",
            "the disk is full, or your share of it. Earlier files are unchanged. Make room, or choose a "
            "folder on another disk.",
        )
    elif is_file:
        problem = Message(
            "writing.file",
            "cannot write {file} ({reason}). Earlier files are unchanged. Close the file if another "
            "program has it open, or choose another folder.",
            file=Path(error.filename or "").name,
            reason=error.strerror,
        )
    else:
        problem = Message(
            "writing.folder", "cannot write here ({reason}). Choose another folder.", reason=error.strerror
        )
    return InputError(problem.at(folder))


def aside_in(folder: Path) -> Path:
    """Names a new folder for the files that are set aside."""
    candidates = (folder / (f"earlier-{n}" if n > 1 else "earlier") for n in count(1))
    return next(candidate for candidate in candidates if not candidate.exists())


def _swap_in(scratch: Path, folder: Path, maker: str, outdated: Sequence[str]) -> None:
    """Moves all the old files out and then the new ones in, so that the folder never mixes the two."""
    new, aside = scratch / "new", aside_in(folder)
    found = (file.relative_to(new).as_posix() for file in new.rglob("*") if file.is_file())
    names = sorted(found, key=lambda name: (name == _RECORD, name))
    present = [name for name in reversed(names) if (folder / name).is_file()]
    theirs = [name for name in present if not is_replaceable(folder / name, new / name, maker)]
    unrenewed = [name for name in outdated if name not in names and (folder / name).is_file()]
    for name in names:
        mark(new / name, maker)
    moves = [(folder / name, aside / name) for name in unrenewed]
    moves += [(folder / name, (aside if name in theirs else scratch / "old") / name) for name in present]
    # From here on, the next writer can finish what a kill cuts short.
    (scratch / "plan").write_text(json.dumps([maker, unrenewed]), encoding="utf-8")
    try:
        _move_all([*moves, *((new / name, folder / name) for name in names)])
    except BaseException:
        with suppress(OSError):
            aside.rmdir()
        raise
    if theirs:
        _log.warning(
            Message(
                "disk.set_aside",
                "Moved to {folder}, and not replaced: {names}. This command did not write them, or they "
                "have changed since.",
                folder=str(aside),
                names=listing(sorted(theirs)),
            )
        )


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """Makes every move, or undoes them all if one fails, as when Excel has a workbook open."""
    done: list[tuple[Path, Path]] = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            source.replace(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.replace(source)
        raise


def _clear_remains(folder: Path, own: Path) -> None:
    """Removes the scratch folders of killed processes. One that had begun to move its files is finished."""
    for scratch in folder.glob(f"{_SCRATCH}*"):
        with suppress(OSError):
            # A living writer takes its lock before it makes anything else.
            is_begun = any(path.name != "lock" for path in scratch.iterdir())
            if scratch == own or not (is_begun or time.time() - scratch.stat().st_mtime > 60):
                continue
            with (scratch / "lock").open("ab") as held:
                if not lock(held):
                    continue
                with suppress(FileNotFoundError, ValueError):
                    maker, outdated = json.loads((scratch / "plan").read_text(encoding="utf-8"))
                    _swap_in(scratch, folder, maker, [name for name in outdated if is_within(folder, name)])
            shutil.rmtree(scratch)


def is_within(folder: Path, name: str) -> bool:
    """Tells whether a name that was read from a file stays inside the folder."""
    return folder.resolve() in (folder / name).resolve().parents
