"""Sweeps on real Dask schedulers, on loopback."""

import socket
import subprocess
import sys
import time

import pytest

import cge
from cge.scenarios.sweep import workers
from tests.scenarios.sweep.studies import FINANCIAL, study, swept_files
from tests.support import ROOT

distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")

from cge.scenarios.sweep import dask, tasks  # noqa: E402

SMALL = study(FINANCIAL, draws=16)


def on_loopback(workers):
    """A scheduler and its workers as threads of this process, which start at once."""
    quiet = {"dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    return distributed.LocalCluster(
        n_workers=workers, threads_per_worker=1, processes=False, protocol="tcp", host="127.0.0.1", **quiet
    )


@pytest.fixture(scope="module")
def cluster():
    with on_loopback(workers=1) as cluster:
        yield cluster


def test_killing_a_worker_changes_no_byte(alone, monkeypatch, tmp_path):
    progress = []

    def replace_the_worker(self, done, total, failed):
        progress.append(done)
        if done and process.poll() is None:
            process.kill()
            process.wait()
            cluster.scale(1)

    monkeypatch.setattr(workers.Watcher, "advance", replace_the_worker)
    with on_loopback(workers=0) as cluster:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        command += ["--nthreads=1", "--no-nanny", "--host=127.0.0.1", f"--local-directory={tmp_path}"]
        process = subprocess.Popen([*command, "--no-dashboard", "--dashboard-address=127.0.0.1:0"], cwd=ROOT)
        try:
            assert swept_files(tmp_path / "out", cluster=cluster.scheduler_address) == alone
        finally:
            process.kill()
            process.wait()
    assert progress == sorted(set(progress)) and progress[-1] == 162


def test_a_result_that_is_slow_to_come_is_asked_for_again(cluster, monkeypatch):
    result, waits = distributed.Future.result, []

    def slowly(future, timeout):
        waits.append(timeout)
        if len(waits) < 3:
            raise TimeoutError
        return result(future, timeout)

    monkeypatch.setattr(distributed.Future, "result", slowly)
    shared = cge.sweep(SMALL, cluster=cluster.scheduler_address)
    assert waits[0] < waits[1] < waits[2]
    assert shared.draws(levels=True).equals(cge.sweep(SMALL, workers=1).draws(levels=True))


@pytest.mark.parametrize("step", ["__init__", "hand_out", "collect", "_threads"])
def test_a_scheduler_that_is_lost_before_any_step(step, monkeypatch):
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
    with (
        on_loopback(workers=0) as cluster,
        pytest.raises(cge.InputError, match="connection to the Dask scheduler was lost"),
    ):
        cge.sweep(SMALL, cluster=cluster.scheduler_address)


def test_a_worker_with_another_version_is_refused(cluster, monkeypatch):
    monkeypatch.setattr("cge.scenarios.sweep.tasks.__version__", "0.0.0")
    with pytest.raises(cge.InputError, match="Install the same version on all"):
        cge.sweep(SMALL, cluster=cluster.scheduler_address)


@pytest.mark.parametrize("machine", ["scheduler", "worker"])
def test_a_cluster_on_another_python_is_refused(cluster, monkeypatch, machine):
    with distributed.Client(cluster, set_as_default=False) as client:
        versions = client.get_versions()
    other = versions["scheduler"] if machine == "scheduler" else next(iter(versions["workers"].values()))
    other["host"]["python"] = "3.99.1.final.0"
    monkeypatch.setattr(distributed.Client, "get_versions", lambda client: versions)
    with pytest.raises(cge.InputError, match=rf"{machine} .*runs Python 3\.99, and this is 3"):
        cge.sweep(SMALL, cluster=cluster.scheduler_address)


def test_an_address_with_no_scheduler(monkeypatch):
    monkeypatch.setattr("cge.scenarios.sweep.dask.PATIENCE", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(cge.InputError, match="No Dask scheduler answers at"):
            cge.sweep(SMALL, cluster=f"tcp://127.0.0.1:{ours.getsockname()[1]}")
