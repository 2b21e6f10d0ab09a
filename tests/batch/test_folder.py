import csv
import errno
import json
import os
import shutil
from pathlib import Path
from unittest.mock import Mock

import pytest

import checker
from exact_mba import pipeline
from exact_mba.batch import workers
from exact_mba.batch.efforts import JOURNAL
from exact_mba.batch.workers import LocalWorkers, WorkerLost
from tests.cli.support import SALE


def statuses():
    with open("out/summary.csv", newline="") as file:
        return {row["input"]: row["status"] for row in csv.DictReader(file)}


class InProcess:
    width = 1

    def call(self, function, *args):
        return function(*args)

    def close(self):
        pass


@pytest.fixture
def in_process(monkeypatch):
    """Spares the start of a worker where the test is not about workers."""
    monkeypatch.setattr(workers, "LocalWorkers", lambda _: InProcess())


def test_a_bad_file_loses_nothing_else(cli):
    Path("=bad.csv").write_text("agent,item,bid,budget\nann,pen,ten,1\n")
    status, out, err = cli("batch two.json =bad.csv none.csv bids.csv --out out --optimal")
    assert status == 2
    assert "=bad.csv, line 2" in err
    assert "2 solved, 0 skipped, 2 failed" in out
    assert list(statuses()) == ["two.json", "'=bad.csv", "none.csv", "bids.csv"]
    assert checker.check("out/two.certificate.json").optimal
    assert checker.check("out/bids.certificate.json").value * 3 == 20


def test_inputs_of_one_name_do_not_collide(cli, in_process):
    os.mkdir("other")
    shutil.copy("two.json", "other/Bids.json")
    status, out, _ = cli("batch bids.csv other/Bids.json --out out --jobs 1 --json")
    names = [json.loads(line)["certificate"] for line in out.splitlines()]
    assert status == 0
    assert [checker.check(f"out/{name}").lp_bound * 3 for name in names] == [22, 12]


def test_a_rerun_skips_only_what_still_matches(cli, in_process):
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


EFFORTS = ["", "--no-guide", "--plain", "--time-limit 0.001"]
EFFORTS += [f"--time-limit 0 {aim}" for aim in ("", "--optimal", "--gap 0.5", "--gap 1%")]


def test_a_rerun_skips_only_under_the_same_effort(cli, in_process):
    for effort in *EFFORTS, "":
        for status in "solved", "skipped":
            assert cli(f"batch two.json --out out {effort}").status == 0
            assert statuses() == {"two.json": status}, effort


def fail_on_the_input(cli, monkeypatch):
    os.rename("two.json", "away.json")
    assert cli("batch two.json --out out --optimal").status == 2
    os.rename("away.json", "two.json")


def run_on_other_inputs(cli, monkeypatch):
    assert cli("batch bids.csv --out out --optimal").status == 0


def lose_all_records(cli, monkeypatch):
    os.remove(f"out/{JOURNAL}")
    os.remove("out/summary.csv")


def damage_the_journal(cli, monkeypatch):
    Path("out", JOURNAL).write_bytes(b'[]\n\xff\n{"certificate": {}}\n{"certif')


@pytest.mark.parametrize(
    "accident", [fail_on_the_input, run_on_other_inputs, lose_all_records, damage_the_journal]
)
def test_an_accident_never_passes_one_effort_for_another(cli, in_process, monkeypatch, accident):
    cli("batch two.json --out out")
    accident(cli, monkeypatch)
    assert cli("batch two.json --out out --optimal").status == 0
    assert statuses() == {"two.json": "solved"}
    assert checker.check("out/two.certificate.json").optimal


@pytest.mark.parametrize(("effort", "status"), [("--optimal", "solved"), ("", "skipped")])
def test_a_run_that_was_stopped_before_its_summary(cli, in_process, monkeypatch, effort, status):
    def interrupt(*_):
        raise KeyboardInterrupt

    cli("batch two.json --out out --optimal")
    with monkeypatch.context() as patch:
        patch.setattr("exact_mba.batch.folder.summary_bytes", interrupt)
        assert cli("batch two.json --out out").status == 130
    cli(f"batch two.json --out out {effort}")
    assert statuses() == {"two.json": status}


@pytest.mark.parametrize(("later", "status"), [(0, "skipped"), (5, "solved")])
def test_a_summary_speaks_only_for_files_before_it(cli, in_process, later, status):
    cli("batch two.json --out out")
    os.remove(f"out/{JOURNAL}")
    os.utime("out/summary.csv", (100, 100))
    os.utime("out/two.certificate.json", (100 + later, 100 + later))
    cli("batch two.json --out out")
    assert statuses() == {"two.json": status}


def test_an_optimum_is_not_shown_under_its_bound(cli, in_process):
    Path("small.csv").write_text("agent,item,bid,budget\nann,pen,0.12345,1\n")
    lines = cli("batch small.csv bids.csv --out out").out.splitlines()
    assert lines[1].split() == ["small.csv", "solved", "0.12345", "0.12345", "100%"]
    assert lines[2].split() == ["bids.csv", "solved", "6.6666", "=", "value", "100%"]
    assert '"0.12345","0.12345","0.12345"' in Path("out/summary.csv").read_text()


def test_terms_side_files_and_the_gap_reach_the_workers(cli):
    Path("lots.csv").write_text("agent,item,bid,quantity\nann,A,10,5\nann,B,7,1\nbo,A,8,5\n")
    Path("floors.csv").write_text("item,reserve\nA,9\nB,7\n")
    options = "--budgets 45 --hard-budgets --supply 30 --reserves floors.csv --strict"
    Path("noted.csv").write_text("agent,item,bid,note\nann,A,10,late\nann,B,7,\n")
    status, _, err = cli(f"batch lots.csv noted.csv --out out --jobs 1 --gap 0 {options}")
    assert (status, statuses()) == (2, {"lots.csv": "solved", "noted.csv": "failed"})
    assert "--strict" in err
    claims = checker.check("out/lots.certificate.json")
    assert (claims.value, claims.optimal) == (40, True)
    assert cli(f"check out/lots.certificate.json --against lots.csv {options}").status == 0


def test_wildcards_that_the_shell_left(cli, in_process):
    os.mkdir("sales[1]")
    for name in "b.json", "a.json", "c.txt":
        shutil.copy("two.json", f"sales[1]/{name}")
    assert cli("batch sales[1]/*.json bid?.csv *.xlsx --out out").status == 2
    found = {"sales[1]/a.json": "solved", "sales[1]/b.json": "solved", "bids.csv": "solved"}
    assert list(statuses().items()) == [*found.items(), ("*.xlsx", "failed")]
    assert cli("check out/*.json").out.count("VERIFIED") == 3


def test_an_unexpected_exception_costs_one_input(cli, in_process, monkeypatch):
    run = pipeline.run
    monkeypatch.setattr(
        pipeline, "run", lambda i, *a, **k: run(i, *a, **k) if "cy" in i.budgets else 1 / 0
    )
    status, _, err = cli("batch two.json bids.csv --out out")
    assert (status, statuses()) == (2, {"two.json": "failed", "bids.csv": "solved"})
    assert "two.json: unexpected ZeroDivisionError" in err


def die_once(marker):
    if not os.path.exists(marker):
        Path(marker).touch()
        os._exit(9)
    return "done"


def test_a_killed_worker_is_replaced():
    pool = LocalWorkers(1)
    assert pool.call(die_once, "marker") == "done"
    with pytest.raises(WorkerLost):
        pool.call(os._exit, 9)
    assert pool.call(abs, -1) == 1
    pool.close()


def test_a_long_name_is_cut_and_stays_distinct(cli, in_process):
    sources = ["n" * 240 + "1.csv", "n" * 240 + "2.csv", "表" * 83 + ".csv"]
    for source in sources:
        Path(source).write_text(SALE)
    assert cli(f"batch {' '.join(sources)} --out out").status == 0
    assert len(list(Path("out").glob("*.certificate.json"))) == 3
    assert "3 skipped" in cli(f"batch {' '.join(sources)} --out out").out


def test_a_write_error_names_its_file(cli, monkeypatch):
    full = Mock(side_effect=OSError(errno.ENOSPC, "No space left on device"))
    with monkeypatch.context() as patch:
        patch.setattr(workers, "ProcessPoolExecutor", full)
        assert "/dev/shm) cannot be written: No space left" in cli("batch two.json --out out").err
    monkeypatch.setattr(workers, "LocalWorkers", lambda _: InProcess())
    monkeypatch.setattr(os, "fsync", full)
    err = cli("batch two.json --out out").err
    assert "two.certificate.json: cannot be written: No space left" in err
    assert "summary.csv: cannot be written: No space left" in err


def test_a_rerun_compares_the_seed(cli, in_process):
    sale = json.loads(Path("two.json").read_text()) | {"rules": {"award": "priority"}}
    Path("ruled.json").write_text(json.dumps(sale))
    for option, status in ("--seed a", "solved"), ("--seed a", "skipped"), ("", "solved"):
        ran = cli(f"batch ruled.json two.json --out out {option}")
        assert (ran.status, statuses()["ruled.json"]) == (0, status)
        assert checker.check("out/ruled.certificate.json").priority.seed == option[7:]
        assert ("two.json: the seed has no effect" in ran.err) == bool(option)
    assert statuses()["two.json"] == "skipped"
