import pytest

import cge.dsge
from tests.dsge.studies.printed import check, runs

pytestmark = pytest.mark.filterwarnings("ignore:.*its multipliers are an artefact")


def multipliers(**switches):
    spending = [run["irf"]["eg"] for run in runs("fiscal_financing", **switches)]
    return [paths["y"][0] / (0.26 * paths["g"][0]) for paths in spending]


@pytest.mark.parametrize(
    ("switches", "printed"),
    [
        ({"closure": "P"}, "3.792729 2.764620 3.300076 3.257274"),
        ({"closure": "D"}, "0.07773806 0.04042808 0.07579009 0.04237605"),
        ({"closure": "P", "log_units": 1}, "3.792729 3.709502 3.772008 3.730223"),
        ({"closure": "flexible"}, "0.176 0.093 0.167 0.102"),
        ({"closure": "consumption"}, "0.609 0.673 0.732 0.550"),
        ({"scenario": 3}, "0.07579009"),
    ],
)
def test_multipliers(switches, printed):
    check(multipliers(**switches), printed)


@pytest.mark.parametrize(
    ("closure", "name", "year", "printed"),
    [
        ("P", "y", 1, "8.874985 6.469212 7.722177 7.622020"),
        ("P", "y", 5, "4.707664 4.473726 4.609881 4.571509"),
        ("P", "c", 1, "-3.468672 -3.944108 -3.830080 -3.582701"),
        ("P", "pi", 1, "23.35004 20.38975 21.82060 21.91919"),
        ("D", "y", 5, "-0.1581746 -0.1617300 -0.1345001 -0.1854046"),
        ("D", "def", 1, "9.335886 6.509330 7.937120 7.908096"),
    ],
)
def test_responses(closure, name, year, printed):
    every = runs("fiscal_financing", closure=closure)
    check([run["irf"]["eg"][name][year - 1] for run in every], printed, 100)


@pytest.mark.parametrize(
    ("closure", "name", "printed"),
    [
        ("P", "y", "40.82376 39.95339 40.40080 40.33360"),
        ("P", "c", "21.43400 21.18771 21.34879 21.25044"),
        ("P", "i", "121.3321 119.1196 120.3268 120.0067"),
        ("D", "y", "8.015468 8.012460 8.009629 8.018934"),
        ("D", "c", "6.576507 6.658635 6.617591 6.617473"),
        ("D", "i", "18.14245 18.04991 17.93674 18.26586"),
    ],
)
def test_standard_deviations(closure, name, printed):
    check([run["std"][name] for run in runs("fiscal_financing", closure=closure)], printed, 100)


def test_standard_deviations_in_log_units():
    std = runs("fiscal_financing", closure="P", log_units=1)[1]["std"]
    check([std[name] for name in "yci"], "0.183 0.108 0.471")


def test_the_printed_sign_on_hours_has_no_stable_solution():
    with pytest.raises(cge.NoSolution, match="no stable solution"):
        cge.dsge.load("fiscal_financing", defines={"closure": "P", "printed_hours": 1}).run()


def test_the_printed_closure_comes_with_a_warning():
    with pytest.warns(UserWarning, match="artefact"):
        cge.dsge.load("fiscal_financing", defines={"closure": "P"}).run()


def test_an_unknown_closure_lists_the_known():
    with pytest.raises(cge.InputError, match="D, P, flexible or consumption"):
        cge.dsge.load("fiscal_financing", defines={"closure": "Q"})
