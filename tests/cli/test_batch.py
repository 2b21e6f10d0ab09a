import csv
import json
import os
import shutil
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

import checker
from exact_mba.batch.workers import LocalWorkers, WorkerLost
from tests.cli.support import SALE


def statuses():
    with open("out/summary.csv", newline="") as file:
        return {row["input"]: row["status"] for row in csv.DictReader(file)}


def test_a_bad_file_loses_nothing_else(cli):
    Path("=bad.csv").write_text("agent,item,bid,budget\nann,pen,ten,1\n")
    status, out, err = cli("batch two.json =bad.csv none.csv bids.csv --out out --optimal")
    assert status == 2
    assert "=bad.csv, line 2" in err
    assert "2 solved, 0 skipped, 2 failed" in out
    assert list(statuses()) == ["two.json", "'=bad.csv", "none.csv", "bids.csv"]
    assert checker.check("out/two.certificate.json").optimal
    assert checker.check("out/bids.certificate.json").value * 3 == 20


def test_inputs_of_one_name_do_not_collide(cli):
    os.mkdir("other")
    shutil.copy("two.json", "other/Bids.json")
    status, out, _ = cli("batch bids.csv other/Bids.json --out out --jobs 1 --json")
    names = [json.loads(line)["certificate"] for line in out.splitlines()]
    assert status == 0
    assert [checker.check(f"out/{name}").lp_bound * 3 for name in names] == [22, 12]


def test_a_rerun_skips_only_what_still_matches(cli):
    shutil.copy("two.json", "forged.json")
    line = "batch two.json bids.csv forged.json --out out --jobs 1"
    cli(line)
    Path("bids.csv").write_text(SALE.replace("mug,3", "mug,4"))
    forged = Path("out/forged.certificate.json")
    forged.write_text(forged.read_text().replace('"value":"3"', '"value":"4"'))
    assert cli(line).status == 0
    assert statuses() == {"two.json": "skipped", "bids.csv": "solved", "forged.json": "solved"}
    assert cli("check out/bids.certificate.json --against bids.csv").status == 0
    cli(line + " --optimal")
    assert set(statuses().values()) == {"solved"}


def die_once(marker):
    if not os.path.exists(marker):
        Path(marker).touch()
        os._exit(9)
    return "done"


def test_a_killed_worker_is_replaced():
    workers = LocalWorkers(1)
    assert workers.call(die_once, "marker") == "done"
    with pytest.raises(WorkerLost):
        workers.call(os._exit, 9)
    assert workers.call(abs, -1) == 1
    workers.close()


@pytest.fixture
def cluster(tmp_path_factory):
    """A scheduler and two workers on loopback, in a folder without the inputs."""
    pytest.importorskip("distributed")
    home = tmp_path_factory.mktemp("cluster")
    common = ["--host", "127.0.0.1", "--no-dashboard", "--scheduler-file", "scheduler.json"]
    common += ["--dashboard-address", "127.0.0.1:0"]
    worker = ["worker", "--no-nanny", "--nthreads", "1"]
    processes = [
        subprocess.Popen([sys.executable, "-m", "dask", *role, *common], cwd=home)
        for role in (["scheduler", "--port", "0"], worker, worker)
    ]
    file = home / "scheduler.json"
    while processes[0].poll() is None and not (file.exists() and file.read_text().endswith("}")):
        time.sleep(0.05)
    yield json.loads(file.read_text())["address"], processes[1:]
    for process in processes:
        process.kill()
        process.wait()


def test_a_cluster_without_a_shared_disk_survives_a_killed_worker(cli, cluster):
    import distributed

    address, workers = cluster
    with distributed.Client(address) as client:
        client.wait_for_workers(2, timeout=120)
        names = [shutil.copy("two.json", f"{k}.json") for k in range(4)]
        Path("supply.csv").write_text("item,copies\nlamp,1\n")

        def kill_one_at_work():
            while not all(client.processing().values()):
                time.sleep(0.01)
            workers[0].kill()

        threading.Thread(target=kill_one_at_work, daemon=True).start()
        options = f"--scheduler {address} --supply supply.csv --time-limit 0.3"
        status, _, _ = cli(f"batch {' '.join(names)} --out out {options}")
    assert workers[0].poll() is not None
    assert status == 0
    assert [checker.check(f"out/{k}.certificate.json").value for k in range(4)] == [3] * 4
