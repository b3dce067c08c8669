"""A module that is called unused is not run, unless it turns out to be needed."""

import sys
from importlib import import_module

import pytest

from cge.common import import_sparing


@pytest.fixture
def library(tmp_path, monkeypatch):
    """Writes a package `shop`, whose `till` has the given source and whose `store` is costly."""

    def write(source):
        (tmp_path / "shop" / "store").mkdir(parents=True)
        files = {"__init__": "", "till": source, "store/__init__": "PRICE = 3", "store/shelf": "ITEMS = 4"}
        for name, text in files.items():
            (tmp_path / "shop" / f"{name}.py").write_text(text, encoding="utf-8")
        monkeypatch.syspath_prepend(tmp_path)
        import_module("shop")
        import_sparing("shop.till", "shop.store")
        return import_module("shop.till")

    yield write
    for name in [name for name in sys.modules if name.partition(".")[0] == "shop"]:
        del sys.modules[name]


def test_it_runs_only_when_it_is_used(library):
    till = library("from shop import store")
    assert "shop.store" not in sys.modules
    assert till.store.PRICE == 3
    assert sys.modules["shop.store"].__file__


def test_it_runs_at_once_if_the_import_uses_it(library):
    assert library("from shop.store import PRICE").PRICE == 3


def test_a_part_of_it_can_still_be_imported(library):
    assert library("from shop.store.shelf import ITEMS").ITEMS == 4
    assert sys.modules["shop"].store.PRICE == 3


def test_a_fault_in_the_import_is_not_hidden(library):
    with pytest.raises(ImportError, match="no_such_name"):
        library("from shop.store import no_such_name")
