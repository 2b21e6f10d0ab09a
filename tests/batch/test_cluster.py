"""Every scheduler and worker here is started by the test, on 127.0.0.1."""

import json
import os
import pickle
import re
import shlex
import shutil
import subprocess
import sys
import threading
import time
from pathlib import Path, PureWindowsPath

import pytest

import checker
from exact_mba.batch import cluster as remote
from exact_mba.batch.workers import WorkerLost
from tests.cli.support import ROOT

distributed = pytest.importorskip("distributed")


def documented(role):
    """The manual's command, on free ports, and as one process."""
    text = (ROOT / "docs" / "batch.md").read_text(encoding="utf-8")
    (line,) = re.findall(rf"^dask ({role} .*) &$", text, re.M)
    assert "--host 127.0.0.1 " in line
    assert "--dashboard-address 127.0.0.1:" in line
    line = re.sub(r"tcp://\S+|--nworkers \d+", "", line)
    return shlex.split(re.sub(r"127\.0\.0\.1:\d+", "127.0.0.1:0", line))


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """A scheduler and two workers, in a folder without the inputs."""
    home = tmp_path_factory.mktemp("cluster")
    worker = [*documented("worker"), "--no-nanny"]
    processes = [
        subprocess.Popen(
            [sys.executable, "-m", "dask", *role, "--scheduler-file", "scheduler.json"],
            cwd=home,
            env=os.environ | {"PYTHONPATH": str(ROOT)},
        )
        for role in ([*documented("scheduler"), "--port", "0"], worker, worker)
    ]
    try:
        file = home / "scheduler.json"
        while processes[0].poll() is None and not (file.exists() and file.read_text()[-1:] == "}"):
            time.sleep(0.05)
        address = json.loads(file.read_text())["address"]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            yield address, client, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_the_documented_commands_listen_on_loopback_alone(cluster):
    import psutil

    sockets = [c for p in cluster[2] for c in psutil.Process(p.pid).net_connections()]
    assert {c.laddr.ip for c in sockets if c.status == psutil.CONN_LISTEN} == {"127.0.0.1"}


@pytest.fixture(
    params=[
        ("sys.modules['exact_mba.batch.cluster'] = None", "ModuleNotFoundError"),
        ("own.VERSION = '99.1'", "it has exact_mba 99.1, and not"),
        ("sys.modules['checker'] = types.ModuleType('checker')", "shadows the package"),
    ],
    ids=["no package", "another version", "a shadowed checker"],
)
def spoil(request, cluster):
    """Makes the workers unfit, and gives the words that should say so."""
    statement, cause = request.param
    start = "import sys, types, checker, exact_mba.batch.cluster as own; "
    save = "sys.saved = {'checker': checker, own.__name__: own}, own.VERSION; "

    def do():
        cluster[1].run(exec, start + save + statement, {})
        return cause

    yield do
    restore = "import sys; sys.modules.update(sys.saved[0]); "
    cluster[1].run(exec, restore + start + "own.VERSION = sys.saved[1]", {})


def test_unfit_workers_are_named_before_any_work(cli, cluster, spoil):
    cause = spoil()
    status, _, err = cli(f"batch two.json --out out --scheduler {cluster[0]}")
    assert (status, os.listdir("out")) == (2, [])
    assert err.count("the worker at tcp://127.0.0.1:") == err.count(cause) == 2


def test_an_unfit_worker_that_comes_later_fails_its_call(cluster, spoil):
    workers = remote.ClusterWorkers(cluster[0])
    cause = spoil()
    with pytest.raises(WorkerLost, match=cause):
        workers.call(abs, -1)
    workers.close()


@pytest.mark.parametrize("error", [ImportError, TypeError, KeyError, AssertionError, OSError])
def test_a_dask_that_does_not_fit_is_no_false_claim(cli, monkeypatch, error):
    def refuse(*_, **__):
        raise error("Mismatched versions found")

    monkeypatch.setattr(distributed, "Client", refuse)
    status, _, err = cli("batch two.json --out out --scheduler tcp://127.0.0.1:0")
    assert status == 2
    assert "tcp://127.0.0.1:0" in err
    assert "Mismatched versions found" in err


@pytest.mark.parametrize("path", [Path("side/supply.csv"), PureWindowsPath("side/supply.csv")])
def test_no_kind_of_path_travels(path):
    message = remote._packed(list, [path])
    assert b"pathlib" not in message
    assert pickle.loads(pickle.loads(message)) == [Path(str(path))]


def test_a_cluster_without_a_shared_disk_survives_a_killed_worker(cli, cluster):
    address, client, (_, worker, _) = cluster
    names = [shutil.copy("two.json", f"{k}.json") for k in range(4)]
    Path("supply.csv").write_text("item,copies\nlamp,1\n")

    def kill_one_at_work():
        while not all(client.processing().values()):
            time.sleep(0.01)
        worker.kill()

    threading.Thread(target=kill_one_at_work, daemon=True).start()
    options = f"--scheduler {address} --supply supply.csv --time-limit 0.3"
    status, _, _ = cli(f"batch {' '.join(names)} --out out {options}")
    assert worker.poll() is not None
    assert status == 0
    assert [checker.check(f"out/{k}.certificate.json").value for k in range(4)] == [3] * 4
