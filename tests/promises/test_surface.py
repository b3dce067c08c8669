"""A program that was written against the first release keeps working."""

import dataclasses
import pickle

import pytest

import cge
from tests.promises import surface
from tests.promises.pins import broken, load

API = load("api.json")


@pytest.mark.parametrize("home", API["__all__"])
def test_every_public_name_is_there_and_documented(home):
    package = surface.PACKAGES[home]
    assert set(API["__all__"][home]) - set(package.__all__) == set()
    assert set(package.__all__) - set(dir(package)) == set()
    assert [name for name in package.__all__ if not getattr(package, name).__doc__] == []


@pytest.mark.parametrize("name", API["signatures"])
def test_old_calls_fit_the_signature(name):
    assert surface.broken_calls(API["signatures"][name], surface.signature(surface.find(name))) == []


def test_attributes_keep_their_types():
    now = {name: surface.family(surface.find(name)) for name in API["attributes"]}
    assert broken(API["attributes"], now) == []


def test_functions_return_the_public_classes():
    examples = surface.examples()
    classes = [f"{home}.{name}" for home, names in API["__all__"].items() for name in names]
    wrong = [
        name for name in classes if name in examples and not isinstance(examples[name], surface.find(name))
    ]
    assert wrong == []
    assert isinstance(examples["cge.SweepResults"], cge.Results)
    assert isinstance(examples["cge.dsge.estimate()"], cge.dsge.Run)


@pytest.mark.parametrize("name", API["fields"])
def test_records_can_be_copied_with_changes(name):
    copy = dataclasses.replace(surface.examples()[name])
    assert broken(API["fields"][name], [field.name for field in dataclasses.fields(copy)]) == []


def test_accounts_and_stocks_are_values():
    accounts = {cge.sam.Account(name="a", kind="activity") for _ in range(2)}
    stocks = {cge.sam.Stock(instrument="n", institution="h", assets=1, liabilities=0) for _ in range(2)}
    assert (len(accounts), len(stocks)) == (1, 1)


@pytest.mark.parametrize(("name", "base"), [("InputError", ValueError), ("NoSolution", RuntimeError)])
def test_errors_are_ordinary_exceptions(name, base):
    kind = getattr(cge, name)
    error = kind("Some {words}.")
    assert isinstance(error, base)
    assert isinstance(error, cge.InputError) != isinstance(error, cge.NoSolution)
    for each in (error, pickle.loads(pickle.dumps(error))):
        assert (type(each), str(each), each.args) == (kind, "Some {words}.", ("Some {words}.",))
    assert str(kind()) == ""


def test_bundled_names_remain():
    assert {"iran-deposit-tax", "iran-property", "iran-sensitivity", "iran-ten-years"} <= set(
        cge.bundled_studies()
    )
    models = (
        "fiscal_financing musharaka musharaka_b musharaka_estimation musharaka_optimal_rule olg_tax zakat"
    )
    assert [cge.dsge.load(name).path.stem for name in models.split()] == models.split()


@pytest.mark.parametrize("name", surface.COMMANDS)
def test_commands_keep_their_arguments_flags_and_defaults(name):
    old, new = load("flags.json")[name], surface.flags(name)
    count = len(old["arguments"])
    assert broken(old, new | {"arguments": new["arguments"][:count]}) == []
    added = new["arguments"][count:] + [new["flags"][flag] for flag in new["flags"].keys() - old["flags"]]
    assert [facts for facts in added if facts["required"]] == []


@pytest.mark.parametrize("scenario", surface.PYOMO_SCENARIOS)
def test_documented_pyomo_names(scenario):
    assert broken(load("pyomo.json.gz")[scenario], surface.pyomo_names(scenario)) == []


def test_choices():
    assert broken(load("choices.json.gz"), surface.choices()) == []
