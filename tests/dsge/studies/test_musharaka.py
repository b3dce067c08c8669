import pytest

import cge.dsge
from tests.dsge.studies.printed import check, runs


def test_roots():
    (run,) = runs("musharaka", "check")
    check(run["moduli"], "0.370881 0.472547 1.851183")


@pytest.mark.parametrize(
    ("shock", "name", "printed"),
    [
        ("e_d", "y", "0.0243097 0.0128146 0.00161606"),
        ("e_d", "pie", "0.0479753 0.0280538 0.00403061"),
        ("e_d", "gam", "0.0335534 0.0282999 0.00546055"),
        ("e_s", "y", "-0.0614673 -0.0334645 -0.00440968"),
        ("e_s", "pie", "0.137862 -0.0685505 -0.0107971"),
        ("e_s", "gam", "-0.0304459 -0.0558190 -0.0141281"),
    ],
)
def test_responses(shock, name, printed):
    check(runs("musharaka")[0]["irf"][shock][name][[0, 1, 4]], printed)


def test_standard_deviations():
    check(runs("musharaka")[0]["std"].values(), "0.0782233 0.170963 0.0954005 0.0598150")


def test_the_losses_of_the_fixed_rules():
    losses = [sum(run["std"][name] ** 2 for name in ("y", "pie", "dgam")) for run in runs("musharaka")[1:]]
    check(losses, "0.0389190 0.0410171 0.0484422 0.0397969 0.0442535")


@pytest.mark.parametrize("start", [1, 2, 3, 4, 5])
def test_osr_reaches_the_optimum_from_each_of_the_papers_starts(start):
    model = cge.dsge.load("musharaka_optimal_rule", defines={"start": start})
    run = cge.dsge.optimal_rule(model, starts=1).data
    starts = [(0.3, 0.3, 1), (0.3, 0, 1), (0.3, 1, 0.3), (0.3, 1, 0), (0.3, 1, 1)]
    assert tuple(run["initial_parameters"].values()) == starts[start - 1]
    check([*run["parameters"].values(), run["loss"]], "0.8602 3.057 -0.7595 0.0369823")
    assert not run["doubts"]


def test_the_optimum_with_no_response_to_inflation():
    run = cge.dsge.load("musharaka_optimal_rule").run({"g_pi": 0}).runs[-1].data
    check([*run["parameters"].values(), run["loss"]], "0.7314 2.041 0.0000 0.0371851")


def test_the_forward_demand_curve_is_indeterminate():
    with pytest.raises(cge.NoSolution, match=r"indeterminacy.* 1 root.* for 2 forward"):
        cge.dsge.load("musharaka", defines={"forward_demand": 1}).run()


def test_model_b():
    (run,) = runs("musharaka_b")
    std, correlation = run["std"], run["correlation"]["y"]
    check([std[name] for name in ("y", "c", "i")], "0.0224629 0.0197511 0.0945683")
    check([std["pie"], std["gam"]], "0.0196503 0.0243619")
    check(run["irf"]["e_a"]["y"][:2], "0.00541290 0.00637353")
    check(run["irf"]["e_m"]["pie"][:2], "-0.00162878 0.0142071")
    check([correlation["i"], correlation["c"]], "0.87 -0.16")
    check([runs("musharaka_b", printed_saving=1)[0]["std"]["y"]], "0.0086")
