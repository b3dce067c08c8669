import json

import pytest

import cge
from cge.solve.system import System
from tests.economies import shock
from tests.scenarios.analysis.by_hand import analyse, two_goods
from tests.support import THREE_SECTOR

TAX, GROWTH = shock("sales_tax", ["food"], set=0.1), shock("productivity", multiply=1.1)
RANGE = {"low": 0, "high": 1, "points": 3}
EVERYTHING = {"subtotals": True, "sources": True, "marginal_cost": True, "revenue_curve": [RANGE]}


@pytest.mark.parametrize(
    ("analysis", "shocks", "message"),
    [
        ({"subtotal": True}, [TAX], 'unknown key "analysis.subtotal". Did you mean "subtotals"?'),
        ({"scenarios": "refrom"}, [TAX], 'analysis.scenarios: "refrom" is not a scenario. Did you mean'),
        ({"marginal_cost": True}, [GROWTH], "needs a scenario that moves a tax"),
        ({"revenue_curve": RANGE}, [TAX], "takes double brackets"),
        ({"revenue_curve": [{"low": 0}]}, [TAX], "give `low` and `high`, or list the `amounts`"),
        ({"revenue_curve": [{"low": 1, "high": 0}]}, [TAX], "`low` must be below `high`"),
        ({"revenue_curve": [RANGE | {"amounts": [1]}]}, [TAX], "but not both"),
        ({"revenue_curve": [RANGE | {"points": 10**6}]}, [TAX], "must be 201 or less"),
        ({"revenue_curve": [{"amounts": list(range(202))}]}, [TAX], "Give at most 201"),
        ({"revenue_curve": [RANGE]}, [GROWTH], "has no tax shock to vary"),
        ({"revenue_curve": [RANGE]}, [TAX, GROWTH, TAX], r"set `shock` to the number .*: 1 \(.*\), 3 \("),
        ({"revenue_curve": [RANGE | {"shock": 2}]}, [TAX, GROWTH], "set `shock` to the number"),
        ({"revenue_curve": [RANGE | {"shock": 7}]}, [TAX], "set `shock` to the number"),
        ({"revenue_curve": [RANGE | {"shock": "vat"}]}, [TAX], '"vat" is not a shock of "reform"'),
        ({"revenue_curve": [RANGE, RANGE]}, [TAX], "revenue_curve 2: this shock has a curve above"),
    ],
)
def test_mistakes_say_what_to_do(analysis, shocks, message):
    with pytest.raises(cge.InputError, match=message):
        analyse(two_goods(), analysis, *shocks)


def test_a_study_without_shocks_has_empty_tables():
    results = cge.run({"analysis": {"subtotals": True, "sources": True}}, sam=two_goods())
    assert {name: len(table) for name, table in results.tables.items()} == {"subtotals": 0, "sources": 0}


def test_the_chosen_solver_does_all_the_work(monkeypatch):
    fast = analyse(two_goods(), EVERYTHING, TAX, GROWTH).tables
    solve, methods = System.solve, []

    def spy(*args, **options):
        solution = solve(*args, **options)
        methods.extend([solution.method] * (solution.iterations > 0))
        return solution

    monkeypatch.setattr(System, "solve", spy)
    tables = analyse(two_goods(), EVERYTHING, TAX, GROWTH, solver="ipopt").tables
    assert len(methods) > 50 and all("ipopt" in method.lower() for method in methods)
    for name, table in fast.items():
        numbers = [t.select_dtypes("number").to_numpy() for t in (table, tables[name])]
        assert numbers[1] == pytest.approx(numbers[0], abs=1e-7, nan_ok=True)


def test_the_command_writes_each_table(cli, tmp_path):
    study = (THREE_SECTOR / "study.toml").read_text(encoding="utf-8")
    for name in ("sam", "accounts", "stocks"):
        study = study.replace(f'"{name}.csv"', f"'{THREE_SECTOR / name}.csv'")
    study += (
        '[analysis]\nsubtotals = true\nsources = true\nmarginal_cost = true\nscenarios = ["no_tariffs"]\n'
    )
    study += '[[analysis.revenue_curve]]\nscenario = "tax"\namounts = [0.1, 0.2]\n'
    (tmp_path / "study.toml").write_text(study, encoding="utf-8")
    assert cli("run", "study.toml", "--out", "out", "--format", "csv").status == 0
    for name in EVERYTHING:
        lines = (tmp_path / "out" / f"{name}.csv").read_text(encoding="utf-8").splitlines()[1:]
        assert {line.split(",")[0] for line in lines} == {"tax" if name == "revenue_curve" else "no_tariffs"}
    record = json.loads((tmp_path / "out" / "run.json").read_text(encoding="utf-8"))
    assert record["settings"]["analysis"]["scenarios"] == ["no_tariffs"]
