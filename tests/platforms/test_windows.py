"""The main commands give the same numbers on Windows's Python, under Wine."""

import shutil
import subprocess
from threading import Thread

import pytest

from tests.platforms.jobs import JOBS, assert_same_job, environment, variables
from tests.support import ROOT

WRITING = """
from pathlib import Path
from cge.common import staged

def write(text):
    with staged(Path()) as scratch:
        (scratch / "result.txt").write_text(text)

Path(".writing-killed/new").mkdir(parents=True)
with staged(Path()) as scratch:
    (scratch / "slow.txt").write_text("slow")
    write("first")
write("second")
Path("result.txt").write_text("edited")
write("third")
"""


def on_drive(path):
    return "Z:" + str(path).replace("/", "\\")


@pytest.fixture(scope="module")
def python():
    home = environment("windows")
    if not shutil.which("wine"):
        pytest.skip("Wine is not installed")
    settings = variables(
        PYTHONPATH=on_drive(ROOT),
        WINEPREFIX=str(home.parent / "wine"),
        WINEPATH=f"{on_drive(home)};{on_drive(home / 'Library' / 'bin')}",
        WINEDLLOVERRIDES="ucrtbase=n,b;mscoree=;mshtml=;winedbg.exe=",
        WINEDEBUG="-all",
        LC_ALL="C.UTF-8",
    )
    quiet = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    # Wine's services start once, and here, so that they hold no command's pipe open.
    subprocess.run(["wineserver", "--persistent=300"], env=settings, timeout=60, **quiet)
    subprocess.run(["wine", "cmd", "/c", "exit"], env=settings, timeout=180, **quiet)

    def run(*arguments, cwd, program=home / "python.exe", **more):
        piped = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        text = {"encoding": "cp1252", "errors": "replace"}
        command, lines = ["wine", program, *arguments], []
        process = subprocess.Popen(command, cwd=cwd, env=settings | more, **piped, **text)
        # Under Wine a worker inherits the pipe, so its end is not waited for as long as the command's.
        reader = Thread(target=lambda: lines.extend(process.stdout), daemon=True)
        reader.start()
        status = process.wait(timeout=300)
        reader.join(timeout=5)
        return subprocess.CompletedProcess(command, status, "".join(lines))

    yield run
    subprocess.run(["wineserver", "--kill"], env=settings, timeout=60, **quiet)


@pytest.mark.parametrize("job", JOBS)
def test_the_numbers_are_the_same(job, python, cli, tmp_path):
    printed = assert_same_job(job, python, cli, tmp_path)
    assert "Traceback" not in printed
    assert ("Solving on 2 workers." in printed) == (job == "workers")


def test_marks_and_locks_work(python, tmp_path):
    done = python("-c", WRITING, cwd=tmp_path)
    assert done.returncode == 0, done.stdout
    files = {path.relative_to(tmp_path).as_posix(): path.read_text() for path in tmp_path.rglob("*.txt")}
    assert files == {"result.txt": "third", "earlier/result.txt": "edited", "slow.txt": "slow"}
    assert list(tmp_path.glob(".*")) == []


def test_a_checkout_in_a_persian_folder_can_be_imported(python, tmp_path):
    checkout = tmp_path / "مطالعه مالیات"
    checkout.mkdir()
    shutil.copy(ROOT / "start.py", checkout)
    assert python("-m", "venv", "--without-pip", ".venv", cwd=checkout).returncode == 0
    # This is what an editable install leaves.
    (checkout / ".venv/Lib/site-packages/_editable_impl_fcge.pth").write_text(on_drive(checkout), "utf-8")

    def imports():
        own = checkout / ".venv/Scripts/python.exe"
        return python("-c", "import start", cwd=tmp_path, program=own, PYTHONPATH="").returncode == 0

    assert not imports()
    python("-c", "import start; start.point_to_checkout()", cwd=checkout)
    assert imports()
