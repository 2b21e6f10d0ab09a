"""The guard, as the checker starts it and as the solver's commands do.

A test lowers the allowance so far that the outcome does not depend on the machine's speed.
"""

import gc
import json
import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from benchmarks import hostile
from checker import Malformed, Rejected, check, guard
from checker.claims import leaves
from exact_mba.certifying.checking import verified_claims
from tests.checking.support import audit, example, replaced, verified, with_tree

TRUE = json.dumps(example(proof=True)).encode()
ONLY_LINUX = pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on memory")


@pytest.fixture(params=["checker", "commands", "commands in a thread"])
def guarded(request, tmp_path):
    def guarded(document):
        data = document if isinstance(document, bytes) else json.dumps(document).encode()
        if request.param == "commands":
            return verified_claims(data)
        (tmp_path / "file").write_bytes(data)
        job = (check, tmp_path / "file") if request.param == "checker" else (verified_claims, data)
        with ThreadPoolExecutor() as threads:
            return threads.submit(*job).result()

    return guarded


def declined(guarded, document):
    with pytest.raises(Malformed, match="--no-work-limit") as caught:
        guarded(document)
    return caught.value.rule


def test_the_verdict_is_that_of_the_rules(guarded):
    assert guarded(TRUE) == verified(TRUE)
    with pytest.raises(Rejected, match=r"earns 3 \[rule allocation\.value"):
        guarded(replaced(example(), ("claims", "value"), "4"))


def test_the_allowance_grows_with_the_file():
    small, large = guard.allowance_for(b""), guard.allowance_for(bytes(400 * 1024))
    assert 1 < small.seconds < 10 < large.seconds < 15 < large.seconds + large.tree_seconds < 75
    assert small.memory < large.memory - 2**28 < 600 * 2**20 - 2**28


def test_time_is_limited(guarded, monkeypatch):
    monkeypatch.setattr(guard, "FREE_SECONDS", 0.2)
    monkeypatch.setattr(guard, "SECONDS_PER_BYTE", 0)
    assert declined(guarded, hostile.growing_sum(20_000, 30)) == "format.work"


@ONLY_LINUX
@pytest.mark.parametrize("guarded", ["checker", "commands in a thread"], indirect=True)
@pytest.mark.parametrize(
    ("kind", "rule"), [(hostile.empty_lists, "format.work"), (hostile.many_states, "proof.work")]
)
def test_memory_is_limited(kind, rule, guarded, monkeypatch):
    monkeypatch.setattr(guard, "FREE_MEMORY", 2**24)
    monkeypatch.setattr(guard, "MEMORY_PER_BYTE", 0)
    document = kind(1_500_000) if rule == "format.work" else kind()
    assert declined(guarded, hostile.packed(document)) == rule


def test_trees_get_more_time_once(monkeypatch):
    document = json.loads(TRUE)
    document["instance"]["budgets"]["cy"], document["instance"]["bids"]["cy"] = "1", {"hat": "1"}
    document["instance"]["supply"]["hat"] = 0
    document["proof"]["components"].append({"agent": "cy", "bound": "0", "tree": [{"prices": {}}]})
    events = []
    monkeypatch.setattr(guard, "stop_after", events.append)
    monkeypatch.setattr(guard, "cap_memory", events.append)
    monkeypatch.setattr(gc, "disable", lambda: None)
    for certificate in document, example():
        guard.guarded(events.append, json.dumps(certificate).encode(), guard.Allowance(2, 30, 500))
    with_trees, without = events[:5], events[5:]
    assert with_trees == [500, 2, 32, guard.TREES_BEGIN, verified(document)]
    assert without == [500, 2, verified(example())]


def test_a_check_leaves_the_process_as_it_was(guarded):
    resource = pytest.importorskip("resource")

    def state():
        timer, handler = signal.getitimer(signal.ITIMER_PROF), signal.getsignal(signal.SIGPROF)
        open_files = sorted(os.listdir("/dev/fd"))
        return gc.isenabled(), resource.getrlimit(resource.RLIMIT_AS), timer[1], handler, open_files

    before = state()
    assert guarded(TRUE).optimal
    assert state() == before


def test_without_a_process_nothing_is_checked(tmp_path, monkeypatch):
    (tmp_path / "file").write_bytes(TRUE)
    monkeypatch.setattr(sys, "executable", None)
    assert declined(check, tmp_path / "file") == "format.work"
    assert check(tmp_path / "file", work_limit=False).optimal


def test_a_leaf_solves_no_more_knapsacks_than_it_needs(monkeypatch):
    """Bo's budget holds 10^12 copies and a third, and Ann's one and a half."""
    budgets, bids = {"ann": "9", "bo": str(3 * 10**12 + 1)}, {"ann": "6", "bo": "3"}
    x = {"ann": {"lot": "3/2"}, "bo": {"lot": f"{3 * 10**12 + 1}/3"}}
    rows, lp_bound = {agent: {"lot": bid} for agent, bid in bids.items()}, 3 * 10**12 + 10
    duals = dict.fromkeys(bids, "1"), "1", {"ann": "5/6", "bo": "2/3"}
    document = audit(budgets, rows, x, str(lp_bound), {"lot": 10**13}, *duals, hard_budgets=True)
    rooms, knapsack = [], leaves.knapsack
    monkeypatch.setattr(leaves, "knapsack", lambda n, *rest: rooms.append(n) or knapsack(n, *rest))
    for less, solved in (0, set()), (3, {9}):
        rooms.clear()
        claims = verified(with_tree(document, "ann", str(lp_bound - less), [{"prices": {}}]))
        assert (claims.bound, set(rooms)) == (lp_bound - less, solved)
