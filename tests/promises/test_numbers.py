"""The first release's studies and models give the same numbers, in the same order."""

import pytest

from tests.promises import figures
from tests.promises.pins import broken, load


@pytest.mark.parametrize("name", figures.STUDIES)
def test_studies(name):
    assert broken(load(f"study-{name}.json.gz"), figures.study(name)) == []


def test_a_model_that_is_extended_in_python():
    assert broken(load("extended-model.json.gz"), figures.extended_model()) == []


@pytest.mark.parametrize("name", figures.MODELS)
def test_dynare_files(name):
    assert broken(load("dsge.json.gz")[name], figures.model(name)) == []


def test_sam_tools():
    assert broken(load("sam-tools.json.gz"), figures.sam_tools()) == []
