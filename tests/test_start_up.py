"""A command loads only what it uses, since most of a short run is imports."""

import json
import subprocess
import sys

from tests.support import ROOT, THREE_SECTOR

SCRIPT = """
import json, sys
from cge.cli.main import app
app(sys.argv[1:], standalone_mode=False)
sections = getattr(sys.modules.get("cge.model.catalogue"), "SECTIONS", {})
built = [name for name, s in sections.items() if s.schema.__pydantic_complete__]
print(json.dumps([list(sys.modules), built]))
"""


def loaded_by(*arguments):
    """The modules that a command imports, and the sections of a study whose schemas it builds."""
    printed = subprocess.check_output([sys.executable, "-c", SCRIPT, *arguments], cwd=ROOT)
    return json.loads(printed.splitlines()[-1])


def test_a_run_to_csv_loads_no_other_command_and_no_unused_section(tmp_path):
    data = "".join(f"{name} = '{THREE_SECTOR / name}.csv'\n" for name in ("sam", "accounts", "stocks"))
    (tmp_path / "study.toml").write_text(f"[data]\n{data}[vat]\n", encoding="utf-8")
    modules, schemas = loaded_by("run", tmp_path, "--format", "csv", "--out", tmp_path / "out")
    assert {name for name in modules if name.startswith("cge.cli.")} == {
        f"cge.cli.{name}" for name in ("main", "options", "run")
    }
    unused = {"cge.dsge", "cge.reports.kit", "cge.scenarios.sweep", "cge.scenarios.analysis", "cge.api"}
    unused |= {"pyomo.environ", "scipy.special", "pyarrow", "openpyxl", "xlsxwriter", "rich.progress"}
    unused |= {"numpy.f2py.rules", "numpy.ma.core", "scipy.linalg.lapack", "scipy.sparse.linalg._isolve"}
    assert unused & set(modules) == set()
    assert schemas == ["vat"]


AFTERWARDS = """
import sys
from cge.cli.main import main
try:
    main()
except SystemExit as end:
    assert not end.code
print([name for name, module in sys.modules.items() if type(module).__name__ == "_StandIn"])
import importlib.metadata, numpy.testing, pyomo.environ, pyomo.kernel
import scipy.sparse.csgraph, scipy.sparse.linalg
matrix = scipy.sparse.csc_array([[2.0, 1.0], [0.0, 4.0]])
numpy.testing.assert_allclose(scipy.sparse.linalg.spsolve(matrix, [4.0, 8.0]), [1, 2])
numpy.testing.assert_allclose(scipy.sparse.linalg.gmres(matrix, [4.0, 8.0])[0], [1, 2])
numpy.testing.assert_allclose(scipy.linalg.lapack.dgesv(matrix.toarray(), [4.0, 8.0])[2], [1, 2])
assert scipy.sparse.csgraph.connected_components(matrix)[0] == 1
assert numpy.ma.masked_invalid([1.0, numpy.nan]).sum() == 1
assert importlib.metadata.version("numpy") == numpy.__version__
assert pyomo.core.kernel.variable.variable(value=3).value == 3
"""


def test_the_libraries_that_a_run_spares_are_whole_afterwards(tmp_path):
    command = [sys.executable, "-c", AFTERWARDS, "run", "--format", "csv", "--out", tmp_path]
    assert subprocess.check_output(command, cwd=ROOT).splitlines()[-1] == b"[]"


def test_a_command_that_ends_at_once_has_printed_all_and_keeps_its_status(tmp_path):
    def run(*arguments):
        command = [sys.executable, "-m", "cge", "run", *arguments, "--format", "csv", "--out", tmp_path]
        return subprocess.run(command, cwd=ROOT, capture_output=True, check=False)

    done, refused = run(), run("no-such-study.toml")
    assert (done.returncode, refused.returncode) == (0, 2)
    assert done.stdout.rstrip().endswith(b"run.json") and b"no-such-study" in refused.stderr


def test_help_loads_no_numerical_library():
    modules, _ = loaded_by("--help")
    assert "cge.cli.dsge" in modules
    assert {"numpy", "pyomo", "pandas"} & set(modules) == set()
