"""Answers that doubles would get wrong, and bytes that never vary."""

import os
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest
from flint import fmpq

from exact_mba import Instance
from exact_mba.model.canonical import fingerprint_of
from exact_mba.model.instance import ledger_of
from tests import instances
from tests.solver.support import certificate_bytes, certified

ROOT = Path(__file__).parents[2]
EFFORTS = pytest.mark.parametrize("effort", [{"plain": True}, {}, {"optimal": True}])


def two_agents(two, one):
    return {"ann": two, "bo": two}, {"ann": {"l": two, "p": one}, "bo": {"l": two, "m": one}}


@EFFORTS
def test_six_sixths_fill_a_budget(effort):
    document, claims = certified(({"a": 1}, {"a": dict.fromkeys("uvwxyz", "1/6")}), **effort)
    assert claims.value == claims.bound == 1
    assert document["allocation"] == {"a": dict.fromkeys("uvwxyz", 1)}


@EFFORTS
@pytest.mark.parametrize("winner", "ab")
@pytest.mark.parametrize("low", [10**17, 10**4999], ids=["17 digits", "5000 digits"])
def test_a_bid_that_is_higher_by_one_wins(effort, winner, low):
    bids = {agent: {"x": low + (agent == winner)} for agent in "ab"}
    document, claims = certified((dict.fromkeys("ab", 10 * low), bids), **effort)
    assert document["allocation"] == {winner: {"x": 1}}
    assert claims.value == claims.bound == low + 1


@EFFORTS
@pytest.mark.parametrize("power", [-10_000, -400, -30, 400, 10_000])
def test_scaling_scales_the_answer(effort, power):
    _, claims = certified(two_agents(f"2e{power}", f"1e{power}"), **effort)
    unit = Fraction(10) ** power
    assert (claims.value, claims.lp_bound) == (3 * unit, 4 * unit)
    assert claims.optimal == ("plain" not in effort)


@EFFORTS
def test_copies_are_never_expanded(effort):
    data = {"a": 10**12 + 1, "b": 10**13}, {"a": {"x": 3}, "b": {"x": 1}}, {"x": 10**12}
    _, claims = certified(data, **effort)
    assert claims.lp_bound == 10**12 + Fraction(2 * (10**12 + 1), 3)
    assert claims.value == 1_666_666_666_667


def test_amounts_of_ten_thousand_digits():
    _, claims = certified(two_agents("2" * 10_000, "1" * 10_000), optimal=True)
    assert claims.value == claims.bound == (10**10_000 - 1) // 3


def test_every_number_type_gives_the_same_bytes():
    types = int, Fraction, Decimal, fmpq, float, str
    assert len({certificate_bytes(two_agents(kind(14), kind(7))) for kind in types}) == 1
    tenths = Fraction(1, 10), Decimal("0.10"), fmpq(1, 10), 0.1, "1e-1", "2/20"
    assert len({certificate_bytes(two_agents(1, tenth)) for tenth in tenths}) == 1


def test_the_hash_seed_changes_no_byte():
    script = (
        "from tests import instances; from tests.solver.support import certificate_bytes; "
        "print(certificate_bytes(instances.lumpy(1)).decode(), end='')"
    )
    for seed in "1", "2":
        env = os.environ | {"PYTHONHASHSEED": seed}
        output = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, env=env)
        assert output.splitlines() == certificate_bytes(instances.lumpy(1)).splitlines()


@pytest.mark.parametrize("seed", range(20))
def test_the_solver_and_the_checker_find_one_fingerprint_in_any_order(seed):
    budgets, bids, supply = instances.small(seed, 12, 12)
    for name in "é", "Z", "\U0001f600", "\uffee", 'q"\\\x7f':
        budgets[name], bids[name], supply[name] = 3, {name: 1, "i0": 0}, seed % 3
    backwards = (
        dict(reversed(budgets.items())),
        {agent: dict(reversed(row.items())) for agent, row in bids.items()},
        dict(reversed(supply.items())),
    )
    _, claims = certified((budgets, bids, supply), plain=True)
    assert fingerprint_of(ledger_of(Instance(*backwards))) == claims.fingerprint
