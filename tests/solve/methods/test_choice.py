"""Work of many solves takes the fast path, unless IPOPT is asked for."""

import pytest

import cge
from cge.solve.methods.solution import Checker
from tests.economies import hosoe, shock

FREE_TRADE = {"name": "free", "shock": [shock("tariff", set=0)]}
TARGET = {"variable": "output", "of": ["BRD"], "change_pct": 1, "parameter": "tariff", "accounts": ["BRD"]}
DRAWS = {"draws": 4, "draw": [{"elasticity": "armington", "low": 1, "high": 3}]}
WORK = {
    "target": {"scenario": [{"name": "bread", "target": [TARGET]}]},
    "subtotals": {"scenario": [FREE_TRADE], "analysis": {"subtotals": True}},
    "dynamics": {"scenario": [FREE_TRADE], "dynamics": {"years": 3}},
    "sweep": {"scenario": [FREE_TRADE], "sweep": DRAWS},
}


@pytest.mark.parametrize("chosen", [{}, {"solver": "ipopt"}])
@pytest.mark.parametrize("work", WORK)
def test_each_solve_uses_the_chosen_solver(work, chosen, monkeypatch, tmp_path):
    verdicts, by_ipopt = Checker.verdicts, set()

    def spy(self, v, z, accept, method, iterations):
        if any(iterations):  # The base year is a solution as it stands.
            by_ipopt.add(method.startswith("IPOPT"))
        return verdicts(self, v, z, accept, method, iterations)

    monkeypatch.setattr(Checker, "verdicts", spy)
    if work == "sweep":
        cge.sweep(WORK[work], sam=hosoe(), out=tmp_path, workers=1, **chosen)
    else:
        cge.run(WORK[work], sam=hosoe(), **chosen)
    assert by_ipopt == {bool(chosen)}
