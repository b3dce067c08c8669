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
    assert unused & set(modules) == set()
    assert schemas == ["vat"]


def test_help_loads_no_numerical_library():
    modules, _ = loaded_by("--help")
    assert "cge.cli.dsge" in modules
    assert {"numpy", "pyomo", "pandas"} & set(modules) == set()
