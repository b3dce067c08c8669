"""No command loses a user's file, and a folder never mixes two runs."""

import errno
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from cge.common import InputError, install_command, staged
from tests.support import ROOT, THREE_SECTOR

STUDY = THREE_SECTOR / "study.toml"
NAMES = ("report.html", "results.csv", "run.json")
MODEL = "var x; varexo e; model; x = 0.5*x(-1) + e; end; shocks; var e = 1; end; stoch_simul(order=1);"
# It writes a run, and is stopped at one of its moves.
STOPPED = """
import os, signal, sys
from pathlib import Path
from cge.common import staged
folder, last, how = sys.argv[1:]
replace, moves = Path.replace, []
def counted(source, target):
    if len(moves) == int(last):
        os._exit(9) if how == "kill" else signal.raise_signal(signal.SIGTERM)
    moves.append(replace(source, target))
Path.replace = counted
with staged(Path(folder)) as scratch:
    for name in ("report.html", "results.csv", "run.json"):
        (scratch / name).write_text("new")
    if last == "-1":
        os._exit(9)
"""


def write(folder, text, names=NAMES, **options):
    with staged(folder, **options) as scratch:
        for name in names:
            (scratch / name).write_text(text)


def texts(folder):
    return {path.name: path.read_text() for path in folder.iterdir() if path.is_file()}


def python(*arguments, cwd, **variables):
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | variables
    return subprocess.run([sys.executable, *arguments], cwd=cwd, env=environment, capture_output=True)


def test_a_workbook_of_the_users_is_set_aside(cli, tmp_path):
    (tmp_path / "results.xlsx").write_bytes(b"mine")
    first = cli("run", STUDY, "--out", ".", "--lang", "fa", "--format", "xlsx")
    assert "Moved to earlier, and not replaced: results.xlsx." in first.err and "منتقل شدند" in first.err
    assert cli("run", STUDY, "--out", ".", "--format", "xlsx").err == ""
    assert [path.name for path in tmp_path.glob("earlier*/*")] == ["results.xlsx"]
    assert (tmp_path / "earlier" / "results.xlsx").read_bytes() == b"mine"


def test_an_edited_output_is_set_aside(cli, tmp_path):
    command = ("sam", "balance", THREE_SECTOR / "sam.csv", "--out", "balanced.csv")
    assert [cli(*command).err for _ in range(2)] == ["", ""]
    edited = (tmp_path / "balanced.csv").read_bytes().replace(b"1294", b"1295")
    (tmp_path / "balanced.csv").write_bytes(edited)
    assert "not replaced: balanced.csv" in cli(*command).err
    assert (tmp_path / "earlier" / "balanced.csv").read_bytes() == edited


def test_an_edit_that_keeps_the_time_is_seen(tmp_path):
    write(tmp_path, "old")
    before = (tmp_path / "run.json").stat()
    (tmp_path / "run.json").write_text("odd")
    os.utime(tmp_path / "run.json", ns=(before.st_atime_ns, before.st_mtime_ns))
    write(tmp_path, "new")
    assert texts(tmp_path / "earlier") == {"run.json": "odd"}


def test_a_dsge_run_keeps_a_cge_runs_report(cli, tmp_path):
    (tmp_path / "ar.mod").write_text(MODEL)
    cli("run", STUDY, "--out", "out", "--format", "html")
    report = (tmp_path / "out" / "report.html").read_bytes()
    first, second = (cli("dsge", "run", "ar.mod", "--out", "out", "--format", "html").err for _ in range(2))
    assert "not replaced: report.html" in first and "not replaced" not in second
    assert (tmp_path / "out" / "earlier" / "report.html").read_bytes() == report


@pytest.mark.parametrize("last", [-1, 0, 1, 3, 5])
def test_after_a_kill(tmp_path, last):
    write(tmp_path, "old")
    (tmp_path / "results.csv").write_text("old, edited")
    assert python("-c", STOPPED, tmp_path, str(last), "kill", cwd=tmp_path).returncode == 9
    left = texts(tmp_path)
    assert len({text[:3] for text in left.values()}) <= 1
    assert "run.json" not in left or len(left) == len(NAMES)

    write(tmp_path, "other", ["other.txt"])
    assert [text[:3] for text in map(texts(tmp_path).get, NAMES)] == ["old" if last < 0 else "new"] * 3
    assert "old, edited" in [path.read_text() for path in tmp_path.rglob("results.csv")]
    assert list(tmp_path.glob(".*")) == []


def test_a_request_to_end_waits_for_the_moves(tmp_path):
    write(tmp_path, "old")
    assert python("-c", STOPPED, tmp_path, "2", "end", cwd=tmp_path).returncode != 0
    assert texts(tmp_path) == dict.fromkeys(NAMES, "new")


def test_a_living_writer_is_left_alone(tmp_path):
    with staged(tmp_path) as scratch:
        (scratch / "slow.txt").write_text("slow")
        write(tmp_path, "quick", ["quick.txt"])
    assert texts(tmp_path) == {"slow.txt": "slow", "quick.txt": "quick"}


def test_a_file_that_excel_holds_changes_nothing(tmp_path, monkeypatch):
    write(tmp_path, "old")
    (tmp_path / "run.json").write_text("edited")
    before, replace = texts(tmp_path), Path.replace

    def held(source, target):
        if source == tmp_path / "report.html":
            raise PermissionError(errno.EACCES, "Access is denied", str(source))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", held)
    with pytest.raises(InputError, match=r"cannot write report\.html .* Close the file"):
        write(tmp_path, "new")
    assert (texts(tmp_path), len(list(tmp_path.iterdir()))) == (before, 3)


@pytest.mark.parametrize("step", ["mkdir", "write_text"])
def test_a_full_disk_is_called_one(cli, monkeypatch, step):
    def full(*arguments, **options):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, step, full)
    done = cli("run", STUDY, "--out", "out", "--format", "csv")
    assert (done.status, done.err[:21]) == (2, "out: the disk is full")


def test_a_folder_that_denies_writing_is_tried_once(tmp_path, monkeypatch):
    tries = []

    def denied(path, *arguments):
        tries.append(path)
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(os, "mkdir", denied)
    with pytest.raises(InputError, match=r"cannot write here \(Access is denied\)"):
        write(tmp_path, "new")
    assert len(tries) == 1


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere, file names are always Unicode")
@pytest.mark.parametrize("command", [("run", "study.toml"), ("init", "ماتریس.csv", "--out", "new")])
def test_a_name_that_the_system_cannot_hold(tmp_path, command):
    shutil.copy(THREE_SECTOR / "sam.csv", tmp_path / "ماتریس.csv")
    (tmp_path / "study.toml").write_text('[data]\nsam = "ماتریس.csv"', encoding="utf-8")
    done = python("-m", "cge", *command, cwd=tmp_path, LC_ALL="C", PYTHONCOERCECLOCALE="0", PYTHONUTF8="0")
    assert done.returncode == 2
    assert b'?.csv" has letters' in done.stderr and b"PYTHONUTF8=1" in done.stderr


@pytest.mark.parametrize(("prompt", "start"), [({}, '& "C:'), ({"PROMPT": "$P$G"}, '"C:')])
def test_the_install_command_suits_the_shell(monkeypatch, prompt, start):
    with monkeypatch.context() as patch:
        patch.setattr(os, "environ", prompt)
        patch.setattr(sys, "platform", "win32")
        patch.setattr(sys, "executable", r"C:\My Work\python.exe")
        command = install_command("app")
    assert command.startswith(start)
