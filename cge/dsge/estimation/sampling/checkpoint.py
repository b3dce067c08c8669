"""An estimation's progress on disk: `state.json`, and a file of little-endian doubles for each chain.

Draws are written before the state that counts them, and the state is replaced whole, so a run may be killed
at any moment. No folder is ever reused for another estimation.
"""

import json
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, is_dataclass
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from cge.common import Array, InputError, Message
from cge.dsge.estimation.sampling.chain import Chain

FORMAT = 1
_ALWAYS_SAVED = {"problem", "method", "probes", "mode"}


class Checkpoint:
    def __init__(self, folder: Path, saved: dict[str, Any]) -> None:
        self.folder, self.saved = folder, saved

    @classmethod
    def create(cls, parent: Path, **saved: Any) -> "Checkpoint":
        folder = next(path for number in count(1) if not (path := parent / f"estimation-{number}").exists())
        checkpoint = cls(folder, {"format": FORMAT})
        with checkpoint._writing():
            folder.mkdir(parents=True, exist_ok=True)
        checkpoint.save(**saved)
        return checkpoint

    @classmethod
    def read(cls, folder: Path) -> "Checkpoint":
        """Reads a checkpoint, or raises InputError with the reason why it cannot be used."""
        damaged = Message("dsge.checkpoint_damaged", "is damaged")
        try:
            checkpoint = cls(folder, json.loads((folder / "state.json").read_text(encoding="utf-8")))
            version = checkpoint.saved["format"]
            whole = version == FORMAT and checkpoint.saved.keys() >= _ALWAYS_SAVED
            whole = whole and all(map(checkpoint._is_whole, count(), checkpoint.chains))
        except (OSError, ValueError, KeyError, TypeError):
            raise InputError(damaged) from None
        if version != FORMAT:
            raise InputError(Message("dsge.checkpoint_version", "was written by another version of fcge"))
        if not whole:
            raise InputError(damaged)
        return checkpoint

    @property
    def chains(self) -> list[Chain]:
        return [Chain(**chain) for chain in self.saved.get("chains", [])]

    def _is_whole(self, number: int, chain: Chain) -> bool:
        last = np.array([[*chain.position, chain.height]])
        found = last.copy()
        if chain.done > 0:
            self.read_draws(number, chain.done - 1, found)
        return np.array_equal(found, last)

    def save(self, **changes: Any) -> None:
        text = json.dumps(self.saved | changes, default=_plain)
        self.saved = json.loads(text)
        scratch = self.folder / f"state.{os.getpid()}.part"
        with self._writing():
            with scratch.open("w", encoding="utf-8") as file:
                file.write(text)
                _to_disk(file)
            for pause in (0.05, 0.2, 1, 0):
                try:
                    scratch.replace(self.folder / "state.json")
                    return
                except PermissionError:  # on Windows, a virus scanner may hold the file for a moment
                    if not pause:
                        raise
                    time.sleep(pause)

    def write_draws(self, number: int, first: int, draws: Array) -> None:
        with self._writing():
            self._file(number).touch()
            with self._file(number).open("r+b") as file:
                file.seek(first * draws[0].nbytes)
                file.write(draws.astype("<f8").tobytes())
                _to_disk(file)

    def read_draws(self, number: int, first: int, into: Array) -> None:
        if len(into):
            flat = np.fromfile(self._file(number), "<f8", into.size, offset=first * into[0].nbytes)
            into[:] = flat.reshape(into.shape)

    def _file(self, number: int) -> Path:
        return self.folder / f"chain-{number + 1}.bin"

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(
                f"cannot save the checkpoint in {self.folder} ({error.strerror}). Free some space or choose "
                "another folder, then run the same command again."
            ) from None


def saved_in(parent: Path) -> list[Path]:
    """Gives the checkpoints' folders, the latest first."""
    states = sorted(parent.glob("estimation-*/state.json"), key=lambda file: -file.stat().st_mtime_ns)
    return [file.parent for file in states]


def _plain(value: Any) -> Any:
    return asdict(value) if is_dataclass(value) and not isinstance(value, type) else value.tolist()


def _to_disk(file: Any) -> None:
    file.flush()
    os.fsync(file.fileno())
