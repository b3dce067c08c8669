"""Optimal policy, OccBin, third order and MATLAB that reads results, beside Dynare, to a relative 1e-6."""

from pathlib import Path

import numpy as np
import pytest

from cge.common import bundled
from tests.dsge.commands.test_against_dynare import agree, run_of, same_path, same_solution, same_steady
from tests.dsge.dynare import EXAMPLES, need_dynare, run_dynare
from tests.dsge.small import load

MODELS = Path(__file__).parents[1] / "models" / "policy"
PACKAGED = ("Ramsey_Example", "Ramsey_steady_file", "Occbin_example")
FILES = {
    path.stem: path for path in [*sorted(MODELS.glob("*.mod")), *(EXAMPLES / f"{n}.mod" for n in PACKAGED)]
}
FILES["tax_mix"] = bundled("scenarios", "dsge", "tax_mix.mod")
# Variants: the file, and what to replace in it.
CHANGED = {
    "ramsey_policy": (
        "Ramsey_Example",
        {
            "ramsey_model(": "ramsey_policy(order=2, irf=0, ",
            r",planner_discount_latex_name=$\beta$": "",
            "stoch_simul(order=1,": "// ",
            "evaluate_planner_objective;": "",
        },
    ),
    "unpruned": ("third_order", {"stoch_simul(order=3, pruning, irf=0);": "", "pruning, ": ""}),
}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    need_dynare()
    folder, chosen = tmp_path_factory.mktemp("variants"), dict(FILES)
    for name, (file, changes) in (
        CHANGED | {"Occbin_example": ("Occbin_example", {"occbin_graph": "//"})}
    ).items():
        text = FILES[file].read_bytes().decode("latin-1")
        for old, new in changes.items():
            assert old in text
            text = text.replace(old, new)
        chosen[name] = folder / f"{name}_changed.mod"
        chosen[name].write_text(text, encoding="utf-8")
    return chosen | {"tax_mix": from_our_steady_state(FILES["tax_mix"], folder)}


def from_our_steady_state(path, folder):
    """Dynare's search stops a millionth short of this steady state. So it is given ours to judge."""
    levels = list(run_of(path)[0].data["steady_state"].items())
    values = "".join(f"{name} = {value:.17g};" for name, value in levels if not name.startswith("MULT_"))
    text = path.read_text(encoding="utf-8").replace("\nsteady;", f"\ninitval; {values} end;\nsteady;")
    (folder / path.name).write_text(text, encoding="utf-8")
    return folder / path.name


@pytest.fixture(scope="module")
def dynare(files, tmp_path_factory):
    return run_dynare(files, tmp_path_factory.mktemp("dynare"))


@pytest.mark.parametrize("name", [*FILES, *CHANGED])
def test_each_file_agrees(name, files, dynare):
    runs, records = run_of((files | FILES)[name]), dynare[name]
    runs = runs[2:] if name == "matlab_results" else runs
    assert [run.command for run in runs] == [one.get("message", one["command"]) for one in records]
    for run, record in zip(runs, records, strict=True):
        if run.command == "steady":
            same_steady(run, record)
        elif run.command == "occbin_solver":
            for kind in ("piecewise", "linear"):
                agree(run[kind], record[kind])
            assert np.abs(record["piecewise"] - record["linear"]).max() > 1e-3
        elif "paths" in run.data:
            same_path(run, record)
        elif run.solution and run.solution.order == 3 and not record["periods"]:
            agree(run["moments"]["mean"], record["mean"])
            agree(run["correlations"] * np.outer(*[run["moments"]["std"]] * 2), record["var"])
        elif run.solution:
            same_solution(run, record)
        if "welfare" in run.data and not (
            record["periods"] and "zero_initial_multiplier" in run.data["welfare"]
        ):
            same_welfare(run.data["welfare"], record["planner_objective_value"])


def same_welfare(ours, theirs):
    theirs = theirs | (theirs["conditional"] if isinstance(theirs["conditional"], dict) else {})
    agree(list(ours.values()), [theirs[name].item() for name in ours])


@pytest.mark.parametrize("name", PACKAGED[:2])
def test_welfare_agrees_after_dynares_first_draw(name, dynare, tmp_path):
    """After a simulation, Dynare starts conditional welfare with a random shock."""
    record = dynare[name][-1]
    for neighbour in EXAMPLES.glob(f"{name}_*.m"):
        (tmp_path / "m_steadystate.m").write_bytes(neighbour.read_bytes())
    shock = f"shocks; var epsilon; periods 1; values {record['exo_simul'][0, 0]:.17g}; end;\n"
    text = (
        FILES[name]
        .read_text(encoding="latin-1")
        .replace("evaluate_planner_objective;", shock + "evaluate_planner_objective;")
    )
    same_welfare(run_of(load(tmp_path, text).path)[-1].data["welfare"], record["planner_objective_value"])
