"""Packages import only what each other's `__init__` offers. import-linter holds the direction."""

import ast
from importlib import import_module

import pytest

from tests.support import ROOT


def package_of(module):
    """Each folder under `cge` is a package, and so is each under `cge.reports`."""
    parts = module.split(".")
    return ".".join(parts[: 3 if parts[1:2] == ["reports"] else 2])


def imports():
    for path in sorted((ROOT / "cge").rglob("*.py")):
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("cge."):
                yield from ((module, node.module, alias.name) for alias in node.names)


IMPORTS = [found for found in imports() if found[0] != "cge.__main__"]
BETWEEN = [(module, home, name) for module, home, name in IMPORTS if package_of(module) != package_of(home)]


def test_no_package_reaches_into_another():
    assert len(BETWEEN) > 100
    assert [(module, home) for module, home, _ in BETWEEN if home != package_of(home)] == []


def test_no_module_imports_a_private_name():
    assert [found for found in IMPORTS if found[2].startswith("_") and found[2] != "__version__"] == []


@pytest.mark.parametrize("package", sorted({home for _, home, _ in BETWEEN}))
def test_an_offered_name_is_not_also_a_module(package):
    """Importing that module would put it in the name's place."""
    folder = ROOT.joinpath(*package.split("."))
    modules = {path.stem for path in folder.iterdir()}
    offered = {name for module, _, name in IMPORTS if module == f"{package}.__init__"}
    assert offered & modules == set()
    assert [name for _, home, name in BETWEEN if home == package and name not in offered] == []
    assert import_module(package).__doc__


def test_the_package_says_that_it_is_typed():
    assert (ROOT / "cge" / "py.typed").is_file()
