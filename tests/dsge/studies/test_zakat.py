import pytest

import cge.dsge
from tests.dsge.studies.printed import check, runs


def test_the_file_runs_the_four_rates():
    assert [run["parameters"]["dz"] for run in runs("zakat")] == [0, 0.025, 0.05, 0.10]
    assert len(runs("zakat")[0]["steady_state"]) == 30


@pytest.mark.parametrize(
    ("name", "printed"),
    [
        ("Y", "4.008431 3.060556 2.544302 1.963837"),
        ("Cz", "2.608505 1.966723 1.616424 1.228811"),
        ("Cr", "1.997988 2.066993 1.984668 1.761143"),
        ("L", "1.020595 1.025873 1.043748 1.080209"),
    ],
)
def test_steady_state(name, printed):
    check([run["steady_state"][name] for run in runs("zakat")], printed)


@pytest.mark.parametrize(
    ("name", "shock", "quarter", "printed"),
    [
        ("C", "eA", 1, "0.03460844 0.03865108 0.04353494 0.05215201"),
        ("C", "eA", 6, "0.1368242 0.1763326 0.2090367 0.2564848"),
        ("Cr", "eA", 6, "0.1978157 0.2431663 0.2852780 0.3498054"),
        ("C", "em", 3, "-0.2648816 -0.3157364 -0.3589870 -0.4333284"),
        ("pi", "em", 1, "-1.333233 -1.275304 -1.229327 -1.148381"),
        ("C", "eA", 40, "0.032 0.021 0.012 0.003"),
    ],
)
def test_responses(name, shock, quarter, printed):
    check([run["irf"][shock][name][quarter - 1] for run in runs("zakat")], printed, 100)


@pytest.mark.parametrize(
    ("name", "printed"),
    [
        ("Y", "2.379629 2.593484 2.713695 2.833272"),
        ("C", "0.9335568 1.121688 1.260595 1.447910"),
        ("Cz", "0.8237226 0.9208947 0.9813576 1.044080"),
    ],
)
def test_standard_deviations(name, printed):
    check([run["std"][name] for run in runs("zakat")], printed, 100)


def test_volatility_relative_to_output():
    std = runs("zakat")[1]["std"]
    check([std[name] / std["Y"] for name in ("C", "I", "IG", "G")], "0.43 2.04 0.93 2.57")


def test_the_printed_resource_constraint():
    none, *_, most = runs("zakat", printed_resources=1)
    check([most["std"]["C"], none["std"]["Cz"], most["std"]["Cz"]], "1.34 0.82 0.70", 100)


def test_one_rate():
    (run,) = runs("zakat", rate=0.05)
    check([run["steady_state"]["Y"]], "2.544302")


@pytest.mark.parametrize("rate", [0, 0.025, 0.05, 0.10])
def test_the_printed_signs_fail_blanchard_kahn(rate):
    with pytest.raises(cge.NoSolution, match=r"(?s)Blanchard-Kahn.* 11 root.* for 10 forward"):
        cge.dsge.load("zakat", defines={"printed_signs": 1, "rate": rate}).run()
