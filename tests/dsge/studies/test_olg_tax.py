import numpy as np
import pytest

from tests.dsge.studies.printed import check, runs


@pytest.mark.parametrize(
    ("shock", "name", "printed"),
    [
        ("e_a", "y", "0.462556 0.506027 0.272668"),
        ("e_a", "r", "0.462556 0.0602018 -0.0671801"),
        ("e_a", "ot", "-0.254406 -0.532721 -1.11621"),
        ("e_tw", "c1", "-0.0177070 -0.0163328 -0.00499797"),
        ("e_tw", "s", "-0.0158620 -0.0149417 -0.00444940"),
        ("e_tw", "g1", "0.0867600 0.0544656 0.0159174"),
        ("e_ts", "c2", "-0.244583 -0.0860311 -0.00305017"),
        ("e_ts", "s", "0.0331859 0.0273575 0.00497330"),
        ("e_or", "m", "0.500000 0.725000 0.892316"),
    ],
)
def test_responses(shock, name, printed):
    check(runs("olg_tax")[0]["irf"][shock][name][[0, 1, 4]], printed, 100)


def test_unfiltered_standard_deviations():
    std = runs("olg_tax")[0]["std"]
    printed = "0.982697 0.953099 1.07544 1.19876 1.69472 1.65569 1.13293"
    check([std[name] for name in ("y", "k", "c1", "c2", "tw", "ts", "d")], printed, 100)
    assert {name for name, size in std.items() if np.isnan(size)} == {"ot", "m", "g1", "g2", "xi"}
    assert len(std) == 25


@pytest.mark.parametrize(
    ("position", "printed"),
    [
        pytest.param(1, "0.520948 0.506104 0.517980 1.24952", id="baseline"),
        pytest.param(2, "0.520435 0.502723 0.518713 1.25205", id="rho 0.25"),
        pytest.param(3, "0.522774 0.508170 0.523283 1.25148", id="rho 0.5"),
        pytest.param(4, "0.529580 0.522101 0.539104 1.25679", id="rho 0.75"),
        pytest.param(5, "0.526462 0.517494 0.718762 1.25160", id="size 3"),
        pytest.param(6, "0.537320 0.539554 1.00660 1.25577", id="size 5"),
    ],
)
def test_filtered_standard_deviations(position, printed):
    std = runs("olg_tax")[position]["std"]
    check([std[name] for name in ("y", "k", "g1", "ot")], printed, 100)
    exogenous = "0.918030 0.938777 1.35249 1.02461 0.937820"
    check([std[name] for name in ("d", "oil", "m", "rm", "fr")], exogenous, 100)


def test_a_low_curvature_gives_the_papers_signs():
    paths = runs("olg_tax", low_curvature=1)[0]["irf"]["e_ts"]
    assert paths["c1"][0] > 0 and paths["s"][0] < 0 and paths["y"][0] < 0


def test_no_transfers_rescues_neither_claim_on_saving():
    paths = runs("olg_tax", no_transfers=1)[0]["irf"]
    assert paths["e_tw"]["s"][0] < 0 < paths["e_ts"]["s"][0]
    assert paths["e_tw"]["h1"] == pytest.approx(0, abs=1e-14)
