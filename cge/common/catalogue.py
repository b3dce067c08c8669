"""One language's texts, parsed a topic at a time, so that a command pays only for those that it says."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any


class Catalogue(Mapping[str, str]):
    """The texts in a folder of TOML files, by dotted key. A key's first word is its topic."""

    def __init__(self, folder: Path) -> None:
        self._files = sorted(folder.rglob("*.toml"))
        self._by_topic: dict[str, dict[str, str]] = {}

    def __getitem__(self, key: str) -> str:
        topic = key.partition(".")[0]
        if topic not in self._by_topic:
            self._by_topic[topic] = _merged([file for file in self._files if topic in _topics(file)])
        return self._by_topic[topic][key]

    def __iter__(self) -> Iterator[str]:
        return iter(_merged(self._files))

    def __len__(self) -> int:
        return len(_merged(self._files))


def _merged(files: list[Path]) -> dict[str, str]:
    return {key: text for file in files for key, text in _texts(file).items()}


@cache
def _topics(file: Path) -> set[str]:
    """Finds a file's topics without parsing it: they are the first words of its headings."""
    if file.parent.name == "messages":
        return {"message"}
    return set(re.findall(r"^\[(\w+)", file.read_text(encoding="utf-8"), re.MULTILINE))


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
