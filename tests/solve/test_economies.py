"""The solver on the CGE model itself."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from benchmarks import robustness
from cge.model.calibration.benchmark import calibrate
from cge.scenarios.runner import prepare
from cge.scenarios.study.load import load_sam, load_study
from tests.economies import HOSOE_NESTS, hosoe, make_sam, shock
from tests.support import ROOT, THREE_SECTOR


def hosoe_study():
    changes = [{}, *({"armington": s} for s in (0, 1, 30)), {"value_added": 0}]
    scenarios = [{"elasticities": change, "shock": [shock("tariff", set=0)]} for change in changes]
    scenarios += [{"shock": [shock("tariff", multiply=times)]} for times in (20, 200)]
    named = [{"name": str(i), **scenario} for i, scenario in enumerate(scenarios)]
    return load_study(
        {"elasticities": HOSOE_NESTS, "closure": {"numeraire": "LAB"}, "scenario": named}, sam=hosoe()
    )


def shoven_whalley_study():
    kinds = {
        "M": "sector",
        "N": "sector",
        "K": "capital",
        "L": "labour",
        "rich": "household",
        "poor": "household",
    }
    payments = {"M": {"K": 8.5317, "L": 26.3656}, "N": {"K": 25.8051, "L": 33.6344}}
    payments |= {"K": {"rich": 34.3368}, "L": {"poor": 60}}
    payments |= {"rich": {"M": 16.1103, "N": 18.2265}, "poor": {"M": 18.7870, "N": 41.2130}}
    tax = shock("factor_tax", ["K"], by=["M"], set=0.5, recipients={"rich": 0.4, "poor": 0.6})
    nests = {"value_added": {"M": 2, "N": 0.5}, "consumption": {"rich": 1.5, "poor": 0.75}}
    study = {"elasticities": nests | {"factor_mobility": np.inf}, "closure": {"numeraire": "L"}}
    return load_study(study | {"scenario": [{"name": "tax", "shock": [tax]}]}, sam=make_sam(kinds, payments))


STUDIES = {
    "three-sector": lambda: load_study(THREE_SECTOR),
    "hosoe": hosoe_study,
    "shoven-whalley": shoven_whalley_study,
    "iran": load_study,
}


@pytest.fixture(scope="module", params=STUDIES)
def experiments(request):
    study = STUDIES[request.param]()
    return prepare(study, calibrate(load_sam(study)))


def test_the_fast_path_and_the_batch_agree_with_ipopt(experiments, ipopt):
    for experiment in experiments:
        economy, slow = experiment.economy, experiment.solve(ipopt)
        assert slow.method.startswith("IPOPT")
        for fast in (experiment.solve(), *economy.solve_many([experiment.after])):
            assert not fast.method.startswith("IPOPT")
            assert fast.outputs == pytest.approx(slow.outputs, rel=1e-8, abs=1e-9 * economy.base.size)


def test_the_jacobian_agrees_with_finite_differences(experiments):
    experiment = experiments[-1]
    system, inputs, x = experiment.economy.system, experiment.after, experiment.solve().x
    sizes = np.where(system._equations.logged, x, system._equations.sizes)
    gaps = [
        system.linearise(x + h, inputs)[0] - system.linearise(x - h, inputs)[0] for h in np.diag(1e-6 * sizes)
    ]
    exact = system.linearise(x, inputs)[1].toarray() * sizes
    np.testing.assert_allclose(exact, np.transpose(gaps) / 2e-6, rtol=1e-6, atol=1e-7)


@pytest.mark.parametrize(
    ("name", "goods", "count"),
    [
        ("psl-opencge", "all", 10),
        ("pep-1-1", "all", 10),
        ("ifpri-idn-2018", "one", 5),
        ("ifpri-eth-2022", "all", 5),
    ],
)
def test_large_shocks_on_real_sams_solve_and_pass_an_audit(real_sams, name, goods, count):
    economy = robustness.economy_of(name)
    shocks = [robustness.large_shock(economy, name, goods, i) for i in range(count)]
    answers = economy.solve_many(shocks)
    assert [robustness.outcome(economy, *pair)[1] for pair in zip(shocks, answers, strict=True)] == [
        ""
    ] * count
    x = answers[0].x.copy()
    x[0] *= 1 + 1e-5
    assert robustness.audit(economy, replace(answers[0], x=x))
    outputs = answers[0].outputs.copy()
    outputs[economy.place["cpi", "", ""]] *= 1 + 1e-7
    assert "cpi" in robustness.audit(economy, replace(answers[0], outputs=outputs))


def test_the_audit_allows_a_balance_its_rounding_and_no_more(real_sams):
    # The closure holds this balance at 0, while the shock takes its terms to 1e8.
    economy = robustness.economy_of("psl-opencge")
    answer = economy.solve(robustness.large_shock(economy, "psl-opencge", "all", 27))
    assert robustness.audit(economy, answer) == []
    answer.outputs[economy.place["budget_balance", "", ""]] = 1e-5
    assert robustness.audit(economy, answer) == ["budget_balance"]


@pytest.mark.parametrize("name", ["asset-taxes", "income-tax-brackets"])
def test_large_shocks_to_policies_solve_and_pass_an_audit(name):
    economy, shocks = robustness.shocks_of(name, "all", 2)
    answers = economy.solve_many(shocks)
    outcomes = [robustness.outcome(economy, shocks[0], answer, can_prove=False)[1] for answer in answers]
    assert outcomes == ["", "it answers another shock"]
    assert robustness.audit(economy, replace(answers[0], inputs=answers[1].inputs))


@pytest.mark.parametrize("first", ["pass", "import scipy.sparse"])
def test_a_run_to_csv_imports_nothing_slow(first, tmp_path):
    script = f"""
import sys
{first}
from cge.cli.main import app
app(["run", sys.argv[1], "--format", "csv", "--out", sys.argv[2]], standalone_mode=False)
print({{"scipy.stats", "scipy.optimize", "pandas", "jinja2", "casadi"}} & set(sys.modules))
"""
    printed = subprocess.check_output([sys.executable, "-c", script, THREE_SECTOR, tmp_path], cwd=ROOT)
    assert printed.splitlines()[-1] == b"set()"
