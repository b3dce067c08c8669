"""What a package offers is imported on first use, so that commands start fast."""

import ast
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
    blocks = [node for node in ast.parse(loader.get_source(package)).body if isinstance(node, ast.If)]
    imports = [node for block in blocks for node in block.body if isinstance(node, ast.ImportFrom)]
    return {alias.name: str(node.module) for node in imports for alias in node.names}
