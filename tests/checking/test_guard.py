"""The guard, as the checker starts it and as the solver's commands do.

A test lowers the allowance so far that the outcome does not depend on the machine's speed.
"""

import gc
import io
import json
import os
import pickle
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import pytest

from benchmarks import hostile
from checker import Malformed, Rejected, check, guard
from checker.claims import leaves
from exact_mba.certifying.checking import verified_claims
from tests.checking.support import FORGERIES, audit, example, refusal, replaced, verified, with_tree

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


def test_a_second_core_changes_no_verdict(monkeypatch):
    monkeypatch.setattr("exact_mba.certifying.checking.TWO_CORES_BYTES", 0)
    assert verified_claims(TRUE) == verified(TRUE)
    for name in "steps.phi", "conclusion.floor", "forest.edge", "allocation.offers-reserve":
        data = (FORGERIES / f"{name}.json").read_bytes()
        with pytest.raises(Rejected) as caught:
            verified_claims(data)
        assert str(caught.value) == str(refusal(data))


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


def test_a_decline_states_the_allowance():
    answers = io.BytesIO(pickle.dumps(guard.TREES_BEGIN))
    with pytest.raises(Malformed, match=r"than the 32 s or the 5 MiB .* \[rule proof\.work"):
        guard.outcome(lambda: pickle.load(answers), guard.Allowance(2, 30, 5 * 2**20))


def test_the_guards_process_answers_on_its_output(monkeypatch):
    false = json.dumps(replaced(example(), ("claims", "value"), "4")).encode()
    system, written = mock.Mock(), io.BytesIO()
    for name in "stop_after", "cap_memory", "gc.disable", "os._exit":
        monkeypatch.setattr(f"checker.guard.{name}", getattr(system, name.split(".")[-1]))
    question = io.BytesIO(pickle.dumps((false, guard.Allowance(2, 30, 500))))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(question))
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BufferedWriter(written)))
    guard.serve()
    assert pickle.loads(written.getvalue()).rule == "allocation.value"
    assert [call[0] for call in system.mock_calls] == [
        "disable",
        "cap_memory",
        "stop_after",
        "_exit",
    ]


@ONLY_LINUX
@pytest.mark.parametrize(("used", "left"), [(1, 4), (9, 0.001)])
def test_the_timer_counts_what_was_used_before(used, left, monkeypatch):
    monkeypatch.setattr(os, "times", lambda: (used - 0.5, 0.5, 7, 7, 7))
    monkeypatch.setattr(guard, "signal", posix := mock.Mock())
    monkeypatch.setattr(guard, "faulthandler", windows := mock.Mock())
    for platform in "linux", "win32":
        monkeypatch.setattr(guard, "sys", mock.Mock(platform=platform))
        guard.stop_after(5)
        assert posix.mock_calls == [
            mock.call.signal(posix.SIGPROF, posix.SIG_DFL),
            mock.call.pthread_sigmask(posix.SIG_UNBLOCK, [posix.SIGPROF]),
            mock.call.setitimer(posix.ITIMER_PROF, left),
        ]
    windows.dump_traceback_later.assert_called_once_with(left, exit=True, file=2)


@ONLY_LINUX
@pytest.mark.parametrize(
    ("platform", "has_proc", "present", "is_set"),
    [
        ("linux", True, -1, True),
        ("linux", True, 2**61, True),
        ("linux", True, 2**50, False),
        ("linux", False, -1, False),
        ("darwin", True, -1, False),
    ],
)
def test_a_cap_on_memory_is_never_raised(platform, has_proc, present, is_set, monkeypatch):
    caps = []
    monkeypatch.setattr(guard, "sys", mock.Mock(platform=platform))
    monkeypatch.setattr(guard, "os", mock.Mock(**{"path.exists.return_value": has_proc}))
    monkeypatch.setattr("resource.getrlimit", lambda _: (present, 7))
    monkeypatch.setattr("resource.setrlimit", lambda _, limits: caps.append(limits))
    guard.cap_memory(2**60)
    assert [(2**60 < cap < 2**61, hard) for cap, hard in caps] == [(True, 7)] * is_set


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
