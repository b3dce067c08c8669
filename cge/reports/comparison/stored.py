"""Finds and reads the record of a run: its run.json."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError

from cge.common import InputError, Message
from cge.files import read_text
from cge.reports.cge import FORMAT

RECORD = "run.json"


class _Open(BaseModel):
    """A later release may add keys."""

    model_config = ConfigDict(extra="allow")


class Input(_Open):
    file: str
    sha256: str


class Change(_Open):
    parameter: str
    accounts: list[str] | None = None
    by: list[str] | None = None


class StoredScenario(_Open):
    name: str
    year: int | None = None
    closure: dict[str, Any]
    elasticities: dict[str, dict[str, float]]
    shocks: list[Change]
    targets: list[Change]
    headlines: dict[str, tuple[float, float]] = {}  # each with its base and its value


class Record(_Open):
    version: str
    unit: str = ""
    caveat: str = ""
    inputs: list[Input]
    data: dict[str, Any] = {}
    rates: dict[str, float | None] = {}
    settings: dict[str, dict[str, Any]] = {}
    solver: str
    scenarios: list[StoredScenario]
    files: list[str]


@dataclass
class Stored:
    """A run on disk. `notes` gather what its reader should know of how it was read."""

    name: str  # as the user gave it
    folder: Path
    record: Record
    files: list[str]  # those of its other files that can be read
    notes: list[Message] = field(default_factory=list)
    is_rounded: bool = False  # A spreadsheet has saved its figures again, with fewer digits.


def open_run(given: Path) -> Stored:
    """Opens a run from its folder or from its run.json."""
    path = _record_in(given) if given.is_dir() else given
    if not path.exists():
        raise InputError(
            Message("compare.missing", "there is no such folder or file. Check its name.").at(given)
        )
    record, folder = _read(path), path.parent
    stored = Stored(str(given), folder, record, [name for name in record.files if "/" not in name])
    if path.name != RECORD and (folder / RECORD).is_file() and _read(folder / RECORD) != record:
        stored.files = []
        note = Message("compare.other_run", "the files beside it are another run's, so they were not read.")
        stored.notes.append(note.at(stored.name))
    for name in [name for name in stored.files if name.endswith((".csv", ".xlsx"))]:
        if not (folder / name).is_file():
            stored.files.remove(name)
            stored.notes.append(
                Message("compare.gone", "{file} is no longer there.", file=name).at(stored.name)
            )
    return stored


def _record_in(folder: Path) -> Path:
    if (folder / RECORD).is_file():
        return folder / RECORD
    if (folder / "sweep" / "sweep.json").is_file():
        fault = Message(
            "compare.unfinished",
            "this sweep has its draws, but no results. Run `cge sweep` again with this folder as --out.",
        )
    elif (folder / "results.json").is_file():
        fault = Message("compare.is_dsge", "this is a run of a Dynare file. Only CGE runs can be compared.")
    else:
        fault = Message("compare.no_record", "there is no run.json here. Name a folder that `cge run` wrote.")
    raise InputError(fault.at(folder))


def _read(path: Path) -> Record:
    advice = Message("compare.name_a_run", "Name a run's folder, or its run.json as it was written.")
    try:
        content = json.loads(read_text(path)) if path.suffix.lower() == ".json" else None
    except (ValueError, RecursionError):
        fault = Message("compare.not_json", "this is damaged, or is not JSON. {advice}", advice=advice)
        raise InputError(fault.at(path)) from None
    if not isinstance(content, dict) or not isinstance(content.get("format"), int):
        raise InputError(
            Message("compare.no_run", "this is no run's record. {advice}", advice=advice).at(path)
        )
    if content["format"] > FORMAT:
        raise InputError(
            Message("compare.newer", "a newer release wrote this. Update fcge to read it.").at(path)
        )
    try:
        return Record.model_validate(content)
    except ValidationError as error:
        key = ".".join(map(str, error.errors()[0]["loc"]))
        fault = Message("compare.damaged", "`{key}` is missing or damaged. {advice}", key=key, advice=advice)
        raise InputError(fault.at(path)) from None
