"""What a package offers is imported on first use, so that commands start fast."""

import re
import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any


def offered_by(package: str) -> Callable[[str], Any]:
    """A package's `__getattr__`, which finds the names that its `__init__` imports under `TYPE_CHECKING`."""

    def find(name: str) -> Any:
        if name not in _homes(package):
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        home = _homes(package)[name]
        return import_module(f"{home}.{name}") if home == package else getattr(import_module(home), name)

    return find


@cache
def _homes(package: str) -> dict[str, str]:
    loader: Any = sys.modules[package].__loader__
    # Parsing the source as Python would take ten times as long.
    imports = re.findall(r"^    from (\S+) import (\([^)]*|.*)", loader.get_source(package), re.MULTILINE)
    return {name: home for home, names in imports for name in re.findall(r"\w+", names)}
