"""Limits on size. Most tests lower the limit, so that a small file reaches it."""

import gzip
import json
import sys
from fractions import Fraction

import pytest

from checker import Malformed, check, guard, reading, values
from checker.values import show
from tests.checking.support import audit, example, refusal, replaced, verified, with_tree

TEXT = json.dumps(example()).encode()


def test_the_size_of_a_file(tmp_path, monkeypatch):
    (tmp_path / "plain").write_bytes(TEXT)
    (tmp_path / "packed").write_bytes(gzip.compress(TEXT))
    for name, complaint in ("plain", "the file has more"), ("packed", "the content has more"):
        monkeypatch.setattr(reading, "MAX_BYTES", len(TEXT))
        assert check(tmp_path / name, work_limit=False).value == 3
        monkeypatch.setattr(reading, "MAX_BYTES", len(TEXT) - 1)
        with pytest.raises(Malformed, match=rf"{complaint}.*format\.limit"):
            check(tmp_path / name, work_limit=False)


def test_past_the_free_allowance_expansion_is_limited(monkeypatch):
    padded = gzip.compress(TEXT + b" " * 2**18)
    assert verified(padded).value == 3
    monkeypatch.setattr(reading, "FREE_BYTES", 100)
    assert verified(gzip.compress(TEXT)).value == 3
    assert refusal(padded).rule == "format.limit"


@pytest.mark.parametrize("opening", [b"[", b'{"a":'])
def test_deep_nesting(opening):
    assert refusal(opening * 10**6).rule == "format.limit"


def test_nesting_that_can_just_be_parsed():
    for depth in range(sys.getrecursionlimit() - 120, sys.getrecursionlimit()):
        data = TEXT.replace(b'"ann": "2"', b'"ann": ' + b"[" * depth + b"]" * depth)
        assert refusal(data).rule in ("format.amount", "format.limit")


def test_running_out_of_memory_is_a_refusal(tmp_path, monkeypatch):
    def exhausted(*_):
        raise MemoryError

    (tmp_path / "file").write_bytes(TEXT)
    monkeypatch.setattr(guard, "parse", exhausted)
    with pytest.raises(Malformed, match=r"format\.limit"):
        check(tmp_path / "file", work_limit=False)


def test_the_digits_of_an_amount():
    longest = "9" * values.MAX_DIGITS
    assert values.AMOUNT.fullmatch(f"-{longest}/{longest}")
    for text in f"1{longest}", f"1/1{longest}":
        assert refusal(replaced(example(), ("claims", "value"), text)).rule == "format.amount"


def test_numbers_past_pythons_limit_on_digits():
    before = sys.get_int_max_str_digits()
    bid = f"1{'0' * 5000}/{'3' * 4999}"
    document = audit({"ann": "99"}, {"ann": {"lamp": bid}}, {"ann": {"lamp": "1"}}, bid)
    assert verified(document).lp_bound == Fraction(10**5000, 10**4999 // 3)
    error = refusal(replaced(document, ("claims", "value"), bid))
    assert (error.rule, len(error.message) < 200) == ("allocation.value", True)
    assert sys.get_int_max_str_digits() == before


def test_a_message_shows_the_ends_of_a_long_number():
    assert show(Fraction(-(10**80 - 1), 10)) == f"-{'9' * 80}/10"
    assert (show(0), show(Fraction(-(2**201), 3 * 2**200))) == ("0", "-2/3")
    head, tail = show(12345 * 10**9000 + 678).split("...")
    assert (head.rstrip("0"), len(head) // 10, tail) == ("12345", 4, f"{678:020}")


def test_a_message_abridges_a_name_and_spells_out_its_controls():
    name = "\x1b[2J\u202eé" + "n" * 10**5
    message = refusal(replaced(example(), ("allocation", name), {})).message
    assert message.startswith(r'agent "\u001b[2J\u202eénnn')
    assert len(message) < 120


def test_prices_may_be_finely_divided():
    prices = {"lamp": "1", "pen": f"1/{2**310}", "mug": f"1/{5**300}"}
    assert verified(with_tree(example(), "ann", "3", [{"prices": prices}])).optimal


def test_a_deep_tree_needs_no_recursion():
    depth = 1500
    branches = [{"agent": "ann", "item": "lamp", "at": 1}] * depth
    tree = [*branches, {"prices": {"lamp": "1"}}, *[{"empty": "lamp"}] * depth]
    assert verified(with_tree(example(), "ann", "3", tree)).optimal
