"""Saved studies. Each is a folder with `work.json`, which holds all that was typed, and its files."""

import json
import os
import secrets
import shutil
from contextlib import suppress
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from platformdirs import user_data_path

from cge import InputError
from cge.app.files import File, plain_name
from cge.app.texts import Texts, language_codes
from cge.app.work import Work
from cge.common import Message

FORMAT = 1
_RECORD = "work.json"


class Slot(NamedTuple):
    """Where a study is saved, and which version a tab last read or wrote there."""

    name: str
    version: str


class Saved(NamedTuple):
    """A line in the list of recent studies."""

    name: str
    titles: dict[str, str]
    sam: str
    scenarios: int
    time: datetime
    visitor: str


def usual_folder() -> Path:
    return Path(os.environ.get("FCGE_STUDIES") or user_data_path("fcge", appauthor=False) / "studies")


class Shelf:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def recent(self, visitor: str | None) -> list[Saved]:
        """Lists a visitor's studies, or everyone's, with the latest first."""
        found = []
        for file in self.folder.glob(f"*/{_RECORD}"):
            with suppress(OSError, ValueError, KeyError, TypeError):
                time = datetime.fromtimestamp(file.stat().st_mtime)
                found.append(Saved(file.parent.name, time=time, **self._record(file.parent.name)["about"]))
        return sorted((s for s in found if visitor in (None, s.visitor)), key=lambda s: s.time, reverse=True)

    def load(self, name: str) -> tuple[Work, Slot]:
        @cache
        def find(member: str) -> File:
            digest, _, file = member.partition("/")
            return File(file, (self.folder / name / plain_name(digest) / plain_name(file)).read_bytes())

        try:
            record = self._record(name)
            if record["format"] > FORMAT:
                raise InputError(
                    Message("page.newer", "A newer fcge saved this study. Upgrade fcge to open it.")
                )
            return Work.restored(record["work"], find), Slot(name, record["version"])
        except InputError:
            raise
        except (OSError, ValueError, KeyError, TypeError):
            fault = Message(
                "page.damaged",
                "The saved study in {folder} is damaged, and was left as it is. Its data are still there.",
                folder=str(self.folder / name),
            )
            raise InputError(fault) from None

    def save(self, work: Work, slot: Slot | None, visitor: str) -> Slot:
        """Saves work in its slot, or in a new one if another tab has saved there since. It raises OSError."""
        record: dict[str, Any] = {}
        with suppress(OSError, ValueError):
            record = self._record(slot.name) if slot else {}
        if slot and record.get("version") == slot.version:
            name, visitor = slot.name, record["about"]["visitor"]
        else:
            name = f"{datetime.now():%Y-%m-%d}-{secrets.token_hex(4)}"
        self.folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        folder, used = self.folder / name, set[str]()

        def keep(file: File) -> str:
            used.add(digest := file.digest[:16])
            if not (path := folder / digest / file.name).is_file():
                _write(path, file.path.read_bytes())
            return f"{digest}/{file.name}"

        about = {
            "titles": {code: work.title(Texts(code)) for code in language_codes()},
            "sam": work.data.given.files["sam"].name,
            "scenarios": len(work.form.of_kind("scenario")),
            "visitor": visitor,
        }
        record = {
            "format": FORMAT,
            "version": secrets.token_hex(8),
            "about": about,
            "work": work.stored(keep),
        }
        _write(folder / _RECORD, json.dumps(record, default=str).encode("ascii"))
        for unused in folder.glob("[0-9a-f]" * 16):
            if unused.name not in used:
                shutil.rmtree(unused, ignore_errors=True)
        return Slot(name, record["version"])

    def delete(self, name: str) -> None:
        shutil.rmtree(self.folder / name, ignore_errors=True)

    def _record(self, name: str) -> dict[str, Any]:
        return dict(json.loads((self.folder / name / _RECORD).read_bytes()))


def _write(path: Path, content: bytes) -> None:
    """Replaces a file at one stroke, so that a crash leaves the old one."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".writing-{secrets.token_hex(4)}")
    try:
        with scratch.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)
