"""Whatever is done to a certificate, the checker accepts only what enumeration confirms."""

import contextlib
import functools
import io
import json
import random
import tempfile
from collections import Counter
from fractions import Fraction
from pathlib import Path

import pytest

from checker import Claims
from exact_mba import Instance, solve
from exact_mba.cli.main import main
from tests import instances, oracles
from tests.checking.forger import altered, repaired
from tests.checking.support import verified

# The instances of these seeds need branching.
BRANCHING = [169, 480, 583, 818, 1455, 1507, 1511, 1560]
MODES = ["plain", "default", "optimal", "audit"]


@functools.cache
def certificates(mode):
    texts = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "certificate.json")
        for seed in [*BRANCHING, *range(22)]:
            instance = Instance(*instances.small(seed))
            solution = solve(instance, plain=mode in ("plain", "audit"), optimal=mode == "optimal")
            solution.write_certificate(path)
            if mode == "audit":
                audit_in_place(path)
            texts.append(path.read_text())
    return texts


def audit_in_place(path):
    document, files = json.loads(path.read_text()), []
    for section in "instance", "allocation":
        files.append(path.with_name(f"{section}.json"))
        files[-1].write_text(json.dumps(document[section]))
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        assert main(["audit", *map(str, files), "--certificate", str(path)]) == 0


def numbers(section):
    budgets = {agent: Fraction(budget) for agent, budget in section["budgets"].items()}
    return budgets, section["bids"], section["supply"]


@functools.cache
def truth(instance):
    budgets, bids, supply = numbers(json.loads(instance))
    capped = oracles.capped_bids(budgets, bids)
    beta = max((bid / budgets[agent] for (agent, _), bid in capped.items()), default=Fraction(0))
    return (
        oracles.optimum(budgets, bids, supply),
        *oracles.textbook_lp(budgets, capped, supply),
        beta,
    )


def confirm(document, claims):
    budgets, bids, supply = numbers(document["instance"])
    optimum, lp_bound, least_copies, beta = truth(json.dumps(document["instance"]))
    given = Counter()
    for bundle in document["allocation"].values():
        assert all(type(copies) is int and copies >= 0 for copies in bundle.values())
        given.update(bundle)
    assert all(copies <= supply.get(item, 1) for item, copies in given.items())
    assert claims.value == oracles.value_of(budgets, bids, document["allocation"])
    assert claims.value <= optimum <= claims.bound <= claims.lp_bound == lp_bound
    shares = [x for row in document["forest"]["x"].values() for x in row.values()]
    assert sum(map(Fraction, shares)) == least_copies
    for key, text in document["claims"].items():
        assert getattr(claims, key) == Fraction(text)
    if claims.kind == "solve":
        assert claims.guarantee in (Fraction(3, 4), 1 - beta / 4)
        assert claims.value >= claims.guarantee * lp_bound


@pytest.mark.parametrize("mode", MODES)
def test_the_solvers_certificates_are_accepted_and_true(mode):
    for text in certificates(mode):
        claims = verified(text.encode())
        confirm(json.loads(text), claims)
        assert claims.kind == ("audit" if mode == "audit" else "solve")
    assert mode != "optimal" or sum('"at"' in text for text in certificates(mode)) >= 3


def test_long_shifts_are_accepted():
    texts = market_certificates()
    assert all(verified(text.encode()).kind == "solve" for text in texts)
    steps = [step for text in texts for step in json.loads(text)["steps"] if "lie" in step]
    assert {len(shift["path"]) for s in steps for shift in s["lie"]["shifts"]} >= {1, 2, 3, 4, 5}


@functools.cache
def market_certificates():
    texts = []
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(20):
            solution = solve(Instance(*instances.market(seed, 10, 20)), plain=True)
            solution.write_certificate(Path(folder, "certificate.json"))
            texts.append(Path(folder, "certificate.json").read_text())
    return texts


@pytest.mark.parametrize("mode", MODES)
def test_what_is_accepted_is_true(mode):
    outcomes, originals = Counter(), certificates(mode)
    for seed in range(1800):
        rng, text = random.Random(f"{mode}/{seed}"), originals[seed % len(originals)]
        document = altered(rng, text)
        result = repaired(document, rounds=rng.choice([0, 8, 8]))
        if not isinstance(result, Claims):
            outcomes[result.rule] += 1
        elif document != json.loads(text):
            confirm(document, result)
            outcomes["accepted"] += 1
    assert 100 < outcomes["accepted"] < outcomes.total() - 500
    assert len(outcomes) > 15
