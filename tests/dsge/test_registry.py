"""The records of Dynare's commands: adding one, and the manual's table of them."""

import json
import re
import runpy
from pathlib import Path

import pytest

from cge.common.errors import InputError
from cge.dsge.commands.record import command
from cge.dsge.language.keywords import Role
from cge.dsge.language.options import NEUTRAL
from cge.dsge.registry import COMMANDS
from tests.dsge.small import COMMAND, changed, load, run
from tests.support import ROOT

ADDED = changed(COMMAND, "impulse_sizes; e = 2; end;\ncumulative_response(periods=3) y c;\n")
SUM = 2 * (1 + 0.9 + 0.81)


@pytest.fixture(autouse=True)
def commands_restored():
    before = dict(COMMANDS)
    yield
    COMMANDS.clear()
    COMMANDS.update(before)


@pytest.fixture
def added():
    """Stands for the one line in the registry that imports the new file."""
    runpy.run_path(str(Path(__file__).parent / "commands" / "added_command.py"))


def test_a_command_from_one_file_is_run_printed_and_reported(added, cli, tmp_path):
    (tmp_path / "m.mod").write_text(ADDED, encoding="utf-8")
    cli("dsge", "run", str(tmp_path / "m.mod"), "--out", str(tmp_path / "out"))
    (found,) = json.loads((tmp_path / "out" / "results.json").read_text(encoding="utf-8"))["runs"]
    assert [found["y"], found["c"]] == pytest.approx([SUM, SUM / (1 - 0.5 * 0.9)])
    assert "Cumulative responses" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("periods=3", "period=3", 'option "period" of cumulative_response .* Did you mean "periods"'),
        ("periods=3", "periods=0.5", "line 12: the option periods takes a whole number"),
        ("cumulative_response", "cumulative_respons", 'Did you mean "cumulative_response"'),
        ("impulse_sizes;", "unknown_script\nimpulse_sizes;", "stopped before cumulative_response"),
    ],
)
def test_its_record_gives_it_the_checks_that_every_command_has(added, tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        run(tmp_path, ADDED.replace(old, new))


def test_a_run_leaves_nothing_in_memory_for_the_next(added, tmp_path):
    text = ADDED.replace("impulse_sizes;", "cumulative_response(periods=3) y;\nimpulse_sizes;")
    model = load(tmp_path, text)
    for _ in range(2):
        assert [one.data["y"] for one in model.run().runs] == pytest.approx([0, SUM])


def test_a_record_may_replace_a_refusal_but_not_another_command(tmp_path):
    command("dsample", Role.SETS, {})(lambda state, statement: None)
    assert run(tmp_path, changed(COMMAND, "dsample;\n" + COMMAND)).stopped is None
    with pytest.raises(ValueError, match="declared twice"):
        command("steady", Role.CHECKS, {})(lambda state, statement: None)


def test_the_manual_lists_every_command_with_the_options_that_have_an_effect():
    manual = (ROOT / "docs" / "dsge.md").read_text(encoding="utf-8")
    table = manual.partition("### Commands and their options")[2].partition("\n#")[0]
    listed = {
        name: set(re.findall(r"`(\w+)`", rest)) for name, rest in re.findall(r"(?m)^\| `(\w+)` (.*)", table)
    }
    assert listed == {
        name: {option for option, kind in (one.options or {}).items() if kind is not NEUTRAL}
        for name, one in COMMANDS.items()
        if one.handler and name != "="
    }
