"""The account of work, and the two stages of a check."""

import gc
import gzip
import json

import pytest

from benchmarks import hostile
from checker import CheckError, Malformed, certificate, check, reading, work
from checker.certificate import Ahead, verify_bytes
from checker.rules import knapsack
from exact_mba import InputError, Instance, solve
from exact_mba.certifying.self_check import checked, self_check
from tests.checking.support import example, example_with_terms, refusal, replaced, verified

TEXT = json.dumps(example()).encode()


@pytest.fixture
def work_of(monkeypatch):
    """What the account is charged for a document, up to its verdict."""
    accounts = []

    def opened(*args, **keywords):
        accounts.append(work.Account(*args, **keywords))
        return accounts[-1]

    def work_of(document, ahead=None):
        data = document if isinstance(document, bytes) else json.dumps(document).encode()
        try:
            verify_bytes(data, False, ahead)
        except CheckError as error:
            assert error.rule != "format.work"
        return accounts[-1].done

    monkeypatch.setattr(certificate, "Account", opened)
    return work_of


def test_the_allowance_grows_with_the_file_as_stored(work_of, monkeypatch):
    packed, needed = gzip.compress(TEXT), work_of(TEXT)
    for data in TEXT, packed:
        monkeypatch.setattr(work, "FREE_WORK", needed - work.WORK_PER_BYTE * len(data))
        assert verified(data).value == 3
        monkeypatch.setattr(work, "FREE_WORK", work.FREE_WORK - 1)
        error = refusal(data)
        assert (error.rule, "--no-work-limit" in error.message) == ("format.work", True)
        assert verify_bytes(data, work_limit=False)[1].value == 3


def test_reading_is_charged_as_documented(work_of):
    def extra(text):
        return work_of(b"[%-80s]" % text.encode()) - work_of(b"[%-80s]" % b"")

    assert work_of(b" " * 800) == 100
    assert [extra(text) for text in ("1,2", "[]", "{}", '{"a":1}', '"é\x7f"')] == [1, 2, 3, 4, 3]
    assert work_of(b'{"a":1,"b":2}') - work_of(b'{"a":1}      ') == 22


@pytest.mark.parametrize(
    ("kind", "count", "digits"),
    [
        (hostile.long_fractions, 2, 20_000),
        (hostile.long_cap, 400, 5_000),
        (hostile.many_pieces, 2, 99),
        (hostile.idle_shifts, 100, 5_000),
        (hostile.long_paths, 5, 1),
        (hostile.growing_shifts, 300, 30),
        (hostile.growing_sum, 200, 30),
        (hostile.long_name, 200, 50_000),
        (hostile.long_prices, 30, 5_000),
    ],
)
def test_work_that_reading_does_not_cover_is_declined(kind, count, digits, work_of, monkeypatch):
    """Small files of the benchmark's kinds, against a small allowance."""
    document = kind(count, digits)
    read = work_of(document | {"version": 3})
    monkeypatch.setattr(work, "WORK_PER_BYTE", 0)
    monkeypatch.setattr(work, "FREE_WORK", read * 3 // 2)
    assert refusal(document).rule == "format.work"


@pytest.mark.parametrize("kind", [hostile.empty_lists, hostile.nested_objects, hostile.idle_shifts])
def test_many_values_are_declined_before_they_are_parsed(kind, monkeypatch):
    data = hostile.packed(kind(30_000, 1))
    monkeypatch.setattr(work, "FREE_WORK", 50_000)
    monkeypatch.setattr(reading, "_document", None)
    assert refusal(data).rule == "format.work"


def test_knapsacks_on_short_numbers_have_their_own_allowance(work_of):
    short, long = (work_of(hostile.many_states(10, digits)) for digits in (70, 80))
    assert short < 2**10
    assert long > short + 2**10


def test_a_long_name_costs_at_every_node(work_of):
    few, many = (work_of(hostile.long_name(count, 4096)) for count in (10, 20))
    short_few, short_many = (work_of(hostile.long_name(count, 4000)) for count in (10, 20))
    assert many - few > short_many - short_few + 200


def test_a_long_name_costs_at_every_value_and_not_at_white_space(work_of):
    def cost_of_name(items, spaces):
        bids = {"a": dict.fromkeys(hostile.names(items), "1")}
        texts = (json.dumps(hostile.audit({"a": "1", "n" * n: "1"}, bids)) for n in (4088, 4096))
        short, long = (work_of(text.encode() + b" " * spaces) for text in texts)
        return long - short

    assert cost_of_name(20, 0) - cost_of_name(10, 0) == 20
    assert cost_of_name(10, 8000) == cost_of_name(10, 0)


def test_pieces_are_counted_before_they_are_made(monkeypatch):
    monkeypatch.setattr(knapsack, "MAX_STATES", 100)
    monkeypatch.setattr(knapsack, "split", None)
    document = hostile.many_pieces(11, 3)
    assert refusal(document).rule == "proof.work"
    document = replaced(document | {"version": 2}, ("instance", "hard_budgets"), True)
    assert refusal(document).rule == "proof.work"


def test_a_check_leaves_the_process_as_it_was(tmp_path):
    account = work.ACCOUNT.get()
    for switch, collecting in (gc.disable, False), (gc.enable, True):
        switch()
        with pytest.raises(Malformed):
            check(tmp_path)
        assert (gc.isenabled(), work.ACCOUNT.get()) == (collecting, account)


def test_reading_ahead_changes_neither_verdict_nor_work(work_of):
    documents = [example(), example_with_terms(), hostile.long_fractions(2, 200)]
    documents += [example() | {"version": 2}, example_with_terms() | {"version": 1}]
    documents += [replaced(example(), ("instance", "budgets", "ann"), "1")]

    def outcome(data, ahead):
        try:
            return verify_bytes(data, ahead=ahead)
        except CheckError as error:
            return str(error)

    for first in documents[:3]:
        ahead = Ahead(json.dumps(first["instance"]).encode(), first["version"])
        assert outcome(TEXT, ahead) == outcome(TEXT, None)
        for data in (json.dumps(document).encode() for document in documents):
            assert outcome(data, ahead) == outcome(data, None)
            assert work_of(data, ahead) == work_of(data)


def test_what_was_read_ahead_is_not_read_again(monkeypatch):
    ahead = Ahead(json.dumps(example()["instance"]).encode(), 1)
    monkeypatch.setattr(certificate, "Instance", None)
    assert verify_bytes(TEXT, ahead=ahead)[0]["instance"] is ahead.known[1]


@pytest.mark.parametrize("name", ["long.json", "long.json.gz"])
def test_the_solver_pads_a_certificate_that_needs_more_work(name, tmp_path, monkeypatch):
    monkeypatch.setattr(work, "FREE_WORK", -20_000)
    solve(Instance({"ann": 3}, {"ann": {"lamp": 2}})).write_certificate(tmp_path / name)
    assert check(tmp_path / name).value == 2
    data = gzip.compress(TEXT) if name.endswith(".gz") else TEXT
    with pytest.raises(InputError, match="--no-work-limit"):
        self_check(data)
    assert checked(data, work_limit=False) == (data, self_check(checked(data)[0]))


def test_long_numbers_cost_at_every_node(work_of):
    """A long price makes its own node costly, and a long budget all nodes."""

    def cost_of_bids(price):
        return work_of(hostile.long_prices(200, price)) - work_of(hostile.long_prices(100, price))

    def cost_of_branches(budget):
        document = hostile.audit({"a": budget}, {"a": {"j": "1"}}, supply={"j": 0})
        branch = {"agent": "a", "item": "j", "at": 0}
        few, many = (work_of(hostile.proved(document, [branch] * n)) for n in (100, 200))
        return many - few

    assert cost_of_bids(100) > cost_of_bids(10) + 200
    assert cost_of_branches(str(2**256)) > cost_of_branches(str(2**256 - 1)) + 400
