"""Sweeps on this computer's workers, which are real processes."""

import json
import subprocess
import sys
from contextlib import closing

import pytest

import cge
from cge.common import listening, processes
from cge.scenarios.sweep import local, workers
from tests.scenarios.sweep.studies import FOR_WORKERS, files_in, swept_files
from tests.support import ROOT


@pytest.fixture
def started(monkeypatch):
    """The processes that the test starts. None may outlive its sweep."""
    found, start = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: found.append(start(*a, **k)) or found[-1])
    yield found
    assert None not in [process.poll() for process in found]


@pytest.fixture
def here(monkeypatch):
    """The parts that this process solves."""
    parts, solve = [], workers.Solver.solve
    monkeypatch.setattr(workers.Solver, "solve", lambda self, part: parts.append(part) or solve(self, part))
    return parts


def test_a_worker_that_is_killed_changes_no_byte(alone, started, here, monkeypatch, tmp_path):
    said, progress = [], []

    def kill_once_it_has_answered(self, done, total, failed):
        progress.append(done)
        if done > sum(len(part.values) for part in here):
            started[0].kill()

    monkeypatch.setattr(workers.Watcher, "advance", kill_once_it_has_answered)
    monkeypatch.setattr(workers.Watcher, "say", lambda self, text: said.append(text.key))
    # Only its first part reaches it, so it dies with the others unanswered.
    send = processes.Worker.send
    monkeypatch.setattr(processes.Worker, "send", lambda self, what: _is_later(what) or send(self, what))
    assert swept_files(tmp_path, workers=2) == alone
    assert (len(here), said) == (10, ["workers.local", "workers.one_ended"])
    assert progress == sorted(set(progress)) and progress[-1] == 162


def _is_later(request):
    return (
        isinstance(request, tuple)
        and isinstance(request[0], local.Part)
        and request[0][:3] != ("draws", 0, 1)
    )


def test_a_sweep_that_is_stopped_ends_its_workers_and_goes_on_later(alone, started, tmp_path):
    def listener(steps):
        if any(each.name.key == "progress.sweep" and each.done for each in steps):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), listening(listener):
        swept_files(tmp_path, workers=3)
    assert len(started) == 2 and None not in [process.poll() for process in started]
    assert swept_files(tmp_path, workers=1) == alone


def test_if_no_worker_can_start_this_process_does_it_all(alone, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "no-python"))
    assert swept_files(tmp_path, workers=2) == alone


def test_a_long_sweep_moves_to_workers_with_no_dask_and_from_a_script_with_no_main_guard(alone, tmp_path):
    script = f"""
import json, sys
sys.path.insert(0, {str(ROOT)!r})
sys.modules.update(dask=None, distributed=None)
print("started")
import cge
from cge.scenarios.sweep import plan, workers
plan.IN_A_PART, workers.TRIAL, workers.WORTH_SHARING, workers.processors = 1, 0, 0, lambda: 2
solve, here = workers.Solver.solve, []
workers.Solver.solve = lambda self, part: here.append(part) or solve(self, part)
cge.sweep(json.loads({json.dumps(FOR_WORKERS)!r}), out="out", formats="csv", progress=True)
assert 1 < len(here) <= 7
"""
    (tmp_path / "script.py").write_text(script, encoding="utf-8")
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert (done.returncode, done.stdout) == (0, "started\n"), done.stderr
    assert "Solving on 2 workers." in done.stderr and "Traceback" not in done.stderr
    assert files_in(tmp_path / "out") == alone


def test_a_worker_ends_when_its_parent_is_killed():
    script = "from cge.common import Worker\nimport os\nw = Worker()\nw.send(abs)\nw.send((-1,))\n"
    script += "print(w.receive(), flush=True)\nos._exit(9)"
    # The worker holds the same stderr, so this returns only once it has ended too.
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, timeout=300)
    assert (done.stdout.strip(), done.stderr) == (b"1", b"")


def test_what_python_prints_as_it_starts_is_not_taken_for_an_answer(monkeypatch, tmp_path):
    (tmp_path / "sitecustomize.py").write_text('print("Loading\\nproxy", end="", flush=True)', "utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    with closing(processes.Worker()) as worker:
        for message in (abs, (-1,), (-2,)):
            worker.send(message)
        assert [worker.receive(), worker.receive()] == [1, 2]


def test_no_answer_is_taken_from_a_worker_of_another_version(monkeypatch):
    monkeypatch.setattr(processes, "__version__", "0.0.1")
    with closing(processes.Worker()) as worker:
        for message in (abs, (-1,), (-2,)):
            worker.send(message)
        for _ in range(2):
            with pytest.raises(processes.Lost, match="another version"):
                worker.receive()


@pytest.mark.parametrize(
    ("files", "count"),
    [
        ({}, 8),
        ({"cpu.max": "max 100000\n"}, 8),
        ({"cpu.max": "250000 100000\n"}, 3),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, 8),
        ({"cpu/cpu.cfs_quota_us": "200000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 2),
    ],
)
def test_a_containers_share_limits_the_processors(files, count, monkeypatch, tmp_path):
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    monkeypatch.setattr(processes, "_LIMITS", tmp_path)
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(8), raising=False)
    assert processes.processors() == count


def test_a_cluster_without_dask_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(cge.InputError, match="need Dask") as refusal:
        cge.sweep(FOR_WORKERS, cluster="tcp://127.0.0.1:8786")
    assert sys.executable in str(refusal.value)
