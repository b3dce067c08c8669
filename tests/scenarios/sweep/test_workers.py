"""Sweeps on real Dask schedulers, with worker processes on loopback."""

import json
import socket
import subprocess
import sys
import time
from contextlib import suppress

import pandas as pd
import pytest

import cge
from cge.scenarios.sweep import workers
from tests.scenarios.sweep.studies import DEPOSIT_RATE, FINANCIAL, TAX, study
from tests.support import ROOT

# The swept scenario shares its model with an earlier one here, but not on a worker.
SCENARIOS = [{"name": "first", "elasticities": {"export": 1}}, {"name": "tax", "shock": [TAX]}]
GRID = [{"shock": 1, "values": [0.1, 0.2]}]
STUDY = study(
    FINANCIAL, DEPOSIT_RATE, scenario=SCENARIOS, scenarios="tax", draws=1000, explain="cpi", grid=GRID
)


@pytest.fixture(scope="module")
def alone():
    return cge.sweep(STUDY, workers=1)


@pytest.fixture(scope="module")
def pool():
    pytest.importorskip("distributed", reason="the dask extra is not installed")
    from cge.scenarios.sweep import dask

    with dask.local(2) as pool:
        pool.client.wait_for_workers(2, timeout=300)
        yield pool


def test_local_workers_listen_on_loopback_only_and_serve_no_dashboard(pool):
    from http.client import HTTPConnection

    import psutil

    processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
    listening = [c.laddr for p in processes for c in p.net_connections() if c.status == psutil.CONN_LISTEN]
    assert len(listening) >= 5
    assert {address.ip for address in listening} == {"127.0.0.1"}
    connection = HTTPConnection("127.0.0.1", pool.client.cluster.scheduler.http_server.port, timeout=60)
    connection.request("GET", "/status")
    assert connection.getresponse().status == 404
    connection.close()


def test_killing_a_worker_changes_no_number(pool, alone, monkeypatch, tmp_path):
    import os

    import psutil

    pids, killed, progress = pool.client.run(os.getpid), [], []

    def kill_a_busy_worker(self, done, total, failed):
        progress.append(done)
        busy = [worker for worker, tasks in pool.client.processing().items() if tasks]
        if done > 100 and busy and not killed:
            psutil.Process(pids[busy[0]]).kill()
            killed.append(done)

    monkeypatch.setattr("cge.scenarios.sweep.plan.IN_A_PART", 1)
    monkeypatch.setattr(workers.Watcher, "advance", kill_a_busy_worker)
    monkeypatch.setattr(workers.Solver, "solve", None)
    shared = cge.sweep(STUDY, cluster=pool.client.scheduler.address, out=tmp_path, formats="csv")
    assert killed[0] < 900
    assert progress == sorted(set(progress)) and progress[-1] == 1002
    stored = pd.read_parquet(tmp_path / "sweep" / "draws").query("variable == 'cpi'")
    assert stored["draw"].tolist() == list(range(1, 1001))
    assert shared.draws(levels=True).equals(alone.draws(levels=True))
    for name in ("intervals", "grid", "failures"):
        assert shared.tables[name].equals(alone.tables[name])


def test_this_process_is_one_of_the_local_workers(alone, monkeypatch):
    pytest.importorskip("distributed", reason="the dask extra is not installed")
    solve, here = workers.Solver.solve, []
    monkeypatch.setattr("cge.scenarios.sweep.plan.IN_A_PART", 1)
    monkeypatch.setattr(workers.Solver, "solve", lambda s, part: here.extend(part.values) or solve(s, part))
    shared = cge.sweep(STUDY, workers=2)
    assert 0 < len(here) < 1000
    assert shared.draws(levels=True).equals(alone.draws(levels=True))


@pytest.mark.parametrize(("parts", "own"), [(1, 1), (2, 1), (6, 3)])
def test_this_process_keeps_its_share_of_a_few_parts(parts, own, monkeypatch):
    pytest.importorskip("distributed", reason="the dask extra is not installed")
    solve, here = workers.Solver.solve, []
    monkeypatch.setattr("cge.scenarios.sweep.plan.IN_A_PART", 1)
    monkeypatch.setattr(workers.Solver, "solve", lambda s, part: here.append(part) or solve(s, part))
    assert len(cge.sweep(study(FINANCIAL, draws=16 * parts), workers=2).draws().dropna()) == 16 * parts
    assert 0 < len(here) <= own


def test_the_workers_stop_while_they_hold_a_result(alone, monkeypatch, tmp_path):
    pytest.importorskip("distributed", reason="the dask extra is not installed")
    import psutil

    from cge.scenarios.sweep import dask, tasks

    start, collect, launchers = dask._start_workers, tasks.Tasks.collect, []

    def kill_and_collect(self):
        if launchers[0].poll() is None:
            self.finished.put(self.finished.get(timeout=300))
            launcher = psutil.Process(launchers[0].pid)
            for process in (launcher, *launcher.children()):
                with suppress(psutil.NoSuchProcess):
                    process.kill()
            launchers[0].wait()
        collect(self)

    with monkeypatch.context() as patch, pytest.raises(cge.InputError, match="The workers stopped"):
        patch.setattr("cge.scenarios.sweep.plan.IN_A_PART", 1)
        patch.setattr(dask, "_start_workers", lambda *how: launchers.append(start(*how)) or launchers[0])
        patch.setattr(tasks.Tasks, "collect", kill_and_collect)
        patch.setattr(tasks, "PATIENCE", 1)
        cge.sweep(STUDY, workers=2, out=tmp_path, formats="csv")
    resumed = cge.sweep(STUDY, workers=1, out=tmp_path, formats="csv")
    assert resumed.draws(levels=True).equals(alone.draws(levels=True))


def test_a_result_that_is_slow_to_come_is_asked_for_again(pool, alone, monkeypatch):
    from distributed import Future

    result, waits = Future.result, []

    def slowly(future, timeout):
        waits.append(timeout)
        if len(waits) < 3:
            raise TimeoutError
        return result(future, timeout)

    monkeypatch.setattr(Future, "result", slowly)
    shared = cge.sweep(STUDY, cluster=pool.client.scheduler.address)
    assert waits[0] < waits[1] < waits[2]
    assert shared.draws(levels=True).equals(alone.draws(levels=True))


@pytest.mark.parametrize("step", ["__init__", "hand_out", "collect", "_threads"])
def test_a_scheduler_that_is_lost_before_any_step(step, monkeypatch):
    distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")
    from cge.scenarios.sweep import dask, tasks

    owner, clients = tasks if step == "_threads" else tasks.Tasks, []
    go_on = getattr(owner, step)

    def connect(*address, **options):
        clients.append(distributed.Client(*address, **options))
        clients[0]._timeout = 0.1  # for which it tries to connect again
        return clients[0]

    def stop_first(*arguments):
        cluster.close()
        while clients[0].status != "closed":
            time.sleep(0.01)
        return go_on(*arguments)

    monkeypatch.setattr(dask, "Client", connect)
    monkeypatch.setattr(owner, step, stop_first)
    quiet = {"dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with (
        distributed.LocalCluster(n_workers=0, host="127.0.0.1", **quiet) as cluster,
        pytest.raises(cge.InputError, match="connection to the Dask scheduler was lost"),
    ):
        cge.sweep(STUDY, cluster=cluster.scheduler_address)


def test_a_worker_with_another_version_is_refused(pool, monkeypatch):
    monkeypatch.setattr("cge.scenarios.sweep.tasks.__version__", "0.0.0")
    with pytest.raises(cge.InputError, match="Install the same version on all"):
        cge.sweep(STUDY, cluster=pool.client.scheduler.address)


@pytest.mark.parametrize("machine", ["scheduler", "worker"])
def test_a_cluster_on_another_python_is_refused(pool, monkeypatch, machine):
    versions = pool.client.get_versions()
    other = versions["scheduler"] if machine == "scheduler" else next(iter(versions["workers"].values()))
    other["host"]["python"] = "3.99.1.final.0"
    monkeypatch.setattr(type(pool.client), "get_versions", lambda client: versions)
    with pytest.raises(cge.InputError, match=rf"{machine} .*runs Python 3\.99, and this is 3"):
        cge.sweep(STUDY, cluster=pool.client.scheduler.address)


def test_a_long_sweep_moves_to_workers_even_from_a_script_with_no_main_guard(alone, tmp_path):
    pytest.importorskip("distributed", reason="the dask extra is not installed")
    script = f"""
import json, os, sys
sys.path.insert(0, {str(ROOT)!r})
print("started")
import cge, dask.system
from cge.scenarios.sweep import workers
workers.TRIAL, workers.WORTH_SHARING = 1e-6, 0
workers._cores, dask.system.CPU_COUNT = lambda: 2, 2
results = cge.sweep(json.loads({json.dumps(STUDY)!r}), progress=True)
results.draws(levels=True).to_parquet("draws.parquet")
"""
    (tmp_path / "script.py").write_text(script, encoding="utf-8")
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert (done.returncode, done.stdout) == (0, "started\n"), done.stderr
    assert "Solving on 2 workers." in done.stderr
    assert "Traceback" not in done.stderr
    assert pd.read_parquet(tmp_path / "draws.parquet").equals(alone.draws(levels=True))


def test_an_address_with_no_scheduler(monkeypatch):
    pytest.importorskip("distributed", reason="the dask extra is not installed")
    monkeypatch.setattr("cge.scenarios.sweep.dask.PATIENCE", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(cge.InputError, match="No Dask scheduler answers at"):
            cge.sweep(STUDY, cluster=f"tcp://127.0.0.1:{ours.getsockname()[1]}")


def test_without_dask_one_process_does_it_all_and_says_how_to_get_more(alone, monkeypatch, capsys):
    for module in ("dask", "distributed"):
        monkeypatch.setitem(sys.modules, module, None)
    for name, value in {"TRIAL": 0, "WORTH_SHARING": 0, "_cores": lambda: 4}.items():
        monkeypatch.setattr(workers, name, value)
    assert cge.sweep(STUDY, progress=True).draws().equals(alone.draws())
    said = capsys.readouterr().err
    assert (said.count("To use all 4 cores"), said.count('-m pip install "fcge[dask]"')) == (1, 1)
    with pytest.raises(cge.InputError, match="need Dask") as refusal:
        cge.sweep(STUDY, workers=2)
    assert sys.executable in str(refusal.value)
