"""One language's texts, parsed a table at a time, so that a command pays only for those that it says."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any


class Catalogue(Mapping[str, str]):
    """The texts in a folder of TOML files, by dotted key."""

    def __init__(self, folder: Path) -> None:
        self._files = sorted(folder.rglob("*.toml"))
        self._by_table: dict[str, list[dict[str, str]]] = {}

    def __getitem__(self, key: str) -> str:
        table = key[: key.rfind(".") + 1]
        if table not in self._by_table:
            self._by_table[table] = [_texts(f) for f in self._files if table.startswith(_headings(f))][::-1]
        for texts in self._by_table[table]:
            if key in texts:
                return texts[key]
        raise KeyError(key)

    def __iter__(self) -> Iterator[str]:
        return iter(_merged(self._files))

    def __len__(self) -> int:
        return len(_merged(self._files))


def _merged(files: list[Path]) -> dict[str, str]:
    return {key: text for file in files for key, text in _texts(file).items()}


@cache
def _headings(file: Path) -> tuple[str, ...]:
    """Finds how a file's keys begin, without parsing it."""
    if file.parent.name == "messages":
        return ("message.",)
    found = re.findall(r"^\[(\w+(?:\.\w+(?=[].]))*)", file.read_text(encoding="utf-8"), re.MULTILINE)
    return tuple(f"{heading}." for heading in found)


@cache
def _texts(file: Path) -> dict[str, str]:
    prefix = "message." if file.parent.name == "messages" else ""
    return dict(_flattened(tomllib.loads(file.read_text(encoding="utf-8")), prefix))


def _flattened(table: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, str]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
