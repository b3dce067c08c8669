"""The folder that holds a sweep's draws as they arrive, so that an interrupted sweep can go on."""

import json
import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from cge.common import Array, InputError, Message, step
from cge.model import VARIABLES
from cge.scenarios.sweep import parquet
from cge.scenarios.sweep.job import Job, Kind, Part
from cge.scenarios.sweep.parquet import FORMAT, Failures, stamp
from cge.scenarios.sweep.points import drawn, grid_points

_START_AGAIN = Message(
    "store.start_again", "Choose another folder, or add --restart to set them aside and start again."
)


class Stored(NamedTuple):
    """A part's solved rows, and what went wrong in it."""

    rows: pa.Table
    failures: Failures
    warnings: list[Message]


class Store:
    """Saves and loads a sweep's parts.

    `sizes` are the draws to a part. A sweep that resumes keeps those with which it began.
    """

    def __init__(self, folder: Path, job: Job, sizes: dict[Kind, int], *, restart: bool = False) -> None:
        self.folder, self.job, self._settings = folder / "sweep", job, folder / "sweep" / "settings.parquet"
        with self.writing():
            if restart and self.folder.exists():
                earlier = (folder / f"sweep-earlier-{n}" for n in count(1))
                self.folder.rename(next(name for name in earlier if not name.exists()))
            self.sizes = self._claim(sizes)
            if job.dimensions["draws"] and not self._has_settings():
                self._save_settings()

    def parts(self, kind: Kind, scenario: int) -> Iterator[Part]:
        if not self.job.varied(kind, scenario):
            return
        first = 1
        for values in self.settings(kind):
            yield Part(kind, scenario, first, values)
            first += len(values)

    def settings(self, kind: Kind) -> Iterator[Array]:
        """The dimensions' values, part by part."""
        size = self.sizes[kind]
        if kind == "grid":
            points = grid_points(self.job.dimensions[kind])
            yield from np.split(points, range(size, len(points), size))
            return
        left = np.empty((0, len(self.job.dimensions[kind])))
        for rows in self._stored_settings():
            *whole, left = np.split(rows := np.vstack([left, rows]), range(size, len(rows), size))
            yield from whole
        yield left

    def failed_in(self, part: Part) -> int | None:
        """How many of a stored part's draws failed. None if it has yet to be solved."""
        found = self._read(part)
        return found[1]["failed"] if found else None

    def save(self, part: Part, file: bytes) -> None:
        with self.writing(), _whole(self._path(part)) as scratch:
            scratch.write_bytes(file)

    def load(self, part: Part, *columns: str) -> Stored:
        if not (found := self._read(part, ["draw", *columns])):
            raise self._lost(self._path(part))
        table, label = found
        solved, failures = len(table) - label["failed"], {}
        if label["failed"] and (found := self._read(part, ["draw", "failure"])):
            numbers, reasons = found[0].slice(solved).to_pydict().values()
            failures = dict(zip(numbers, parquet.messages(reasons, label), strict=True))
        return Stored(table.slice(0, solved), failures, parquet.messages(label["warnings"], label))

    @contextmanager
    def scratch(self) -> Iterator[IO[bytes]]:
        with self.writing():
            file = tempfile.TemporaryFile(prefix=".", dir=self.folder)  # noqa: SIM115
        try:
            yield file
        finally:
            # Closing tries a failed write again, and that error would hide the first.
            with suppress(OSError):
                file.close()

    @contextmanager
    def writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(
                Message(
                    "store.cannot_write",
                    "cannot write here ({reason}). Make room and run the sweep again to go on from where it "
                    "stopped, or choose another folder.",
                    reason=error.strerror or str(error),
                ).at(self.folder)
            ) from None

    def _path(self, part: Part) -> Path:
        return self.folder / part.kind / f"{part.scenario + 1:03}-{part.first:07}.parquet"

    def _read(
        self, part: Part, columns: Sequence[str] | None = None
    ) -> tuple[pa.Table, dict[str, Any]] | None:
        path = self._path(part)
        if found := parquet.read(path, columns):
            self._check_stamp(path, found[1], part=[part.kind, part.scenario, part.first, len(part.values)])
        return found

    def _check_stamp(self, path: Path, label: dict[str, Any], **expected: Any) -> None:
        if any(label.get(key) != value for key, value in stamp(self.job, **expected).items()):
            raise InputError(
                Message(
                    "store.foreign_draws",
                    "{path} holds draws that do not belong here. {start_again}",
                    path=path,
                    start_again=_START_AGAIN,
                )
            )

    def _lost(self, path: Path) -> InputError:
        return InputError(
            Message(
                "store.damaged",
                "{path} is missing or damaged. Run the sweep again to make it anew.",
                path=path,
            )
        )

    def _claim(self, sizes: dict[Kind, int]) -> dict[Kind, int]:
        """Marks a new folder as this sweep's, or checks that an old one is."""
        path, identity = self.folder / "sweep.json", self.job.identity
        if not any(file for file in self.folder.glob("*") if not file.name.startswith(".")):
            with _whole(path) as scratch:
                content = stamp(
                    self.job, identity=identity, draws_to_a_file=sizes, results=sorted(self.job.variables)
                )
                scratch.write_text(json.dumps(content, indent=2) + "\n", encoding="utf-8")
        try:
            found = json.loads(path.read_text(encoding="utf-8"))
            if found["format"] > FORMAT:
                raise InputError(
                    Message(
                        "store.newer_format",
                        "{path} has format {version}, and this fcge reads up to {format}. Upgrade fcge.",
                        path=path,
                        version=found["format"],
                        format=FORMAT,
                    )
                )
            changed = [name for name, value in identity.items() if found["identity"][name] != value]
            kept = {kind: max(int(found["draws_to_a_file"][kind]), 1) for kind in sizes}
        except InputError:
            raise
        except (OSError, ValueError, KeyError, TypeError):
            raise InputError(
                Message(
                    "store.unreadable",
                    "{folder} has files, but no readable sweep.json. {start_again}",
                    folder=self.folder,
                    start_again=_START_AGAIN,
                )
            ) from None
        if changed:
            raise InputError(
                Message(
                    "store.another_sweep",
                    "{folder} holds the draws of another sweep, which differs in its {differences}. "
                    "{start_again}",
                    folder=self.folder,
                    differences=_differences(changed),
                    start_again=_START_AGAIN,
                )
            )
        return kept

    def _has_settings(self) -> bool:
        """Whether the draws' settings are stored.

        They are drawn once, so that no later version of a library can change them midway.
        """
        if not self._settings.exists() and not any(self.folder.glob("draws/*.parquet")):
            return False
        for _ in self._stored_settings():
            pass
        return True

    @step(Message("progress.drawing", "Drawing the settings"))
    def _save_settings(self) -> None:
        dimensions, first = self.job.dimensions["draws"], 1
        fields = [("draw", pa.int64()), *((dimension.name, pa.float64()) for dimension in dimensions)]
        schema = pa.schema(fields, metadata={"fcge": json.dumps(stamp(self.job))})
        with (
            _whole(self._settings) as scratch,
            scratch.open("wb") as stream,
            pq.ParquetWriter(stream, schema, use_dictionary=False, write_page_checksum=True) as writer,
        ):
            for values in drawn(dimensions, self.job.sweep):
                writer.write_table(
                    pa.table([first + np.arange(len(values)), *values.T], schema=schema), 2**13
                )
                first += len(values)

    def _stored_settings(self) -> Iterator[Array]:
        try:
            with self._settings.open("rb") as stream:
                file = pq.ParquetFile(stream, page_checksum_verification=True)
                self._check_stamp(self._settings, json.loads(file.metadata.metadata[b"fcge"]))
                for i in range(file.num_row_groups):
                    yield np.column_stack(file.read_row_group(i, use_threads=False).columns[1:])
        except InputError:
            raise
        except (OSError, ValueError, KeyError, TypeError, pa.ArrowException):
            raise InputError(
                Message(
                    "store.no_settings",
                    "{path} is missing or damaged, so the stored draws have no settings. {start_again}",
                    path=self._settings,
                    start_again=_START_AGAIN,
                )
            ) from None


def stored_results(folder: Path) -> list[str] | None:
    """Lists the results that the sweep in a folder keeps, if there is one. The first stores had no budget."""
    try:
        found = json.loads((folder / "sweep" / "sweep.json").read_text(encoding="utf-8"))
        return list(found.get("results") or (n for n, each in VARIABLES.items() if each.topic != "budget"))
    except (OSError, ValueError, TypeError, AttributeError):
        return None


def _differences(names: list[str]) -> Message:
    """The parts of a sweep's identity that have changed, in words."""
    known = {
        "data": Message("store.data", "data"),
        "scenarios": Message("store.scenarios", "scenarios"),
        "sweep settings": Message("store.settings", "sweep settings"),
        "solver": Message("store.solver", "solver"),
        "version of fcge": Message("store.version", "version of fcge"),
    }
    first, *rest = names
    if not rest:
        return known[first]
    return Message("store.both", "{first} and {rest}", first=known[first], rest=_differences(rest))


@contextmanager
def _whole(path: Path) -> Iterator[Path]:
    """Gives a scratch path, which replaces `path` once it is written.

    The file appears complete or not at all. Readers of Parquet folders skip names with a leading dot.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        yield scratch
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)
