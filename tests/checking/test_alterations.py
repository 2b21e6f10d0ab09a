"""Whatever is done to a certificate, the checker accepts only what enumeration confirms."""

import functools
import json
import random
import tempfile
from collections import Counter
from fractions import Fraction
from pathlib import Path

import pytest

from checker import Claims
from exact_mba import Instance, audit, solve
from tests import instances, oracles
from tests.checking.forger import altered, repaired
from tests.checking.support import refusal, verified, with_tree

# The instances of these seeds need branching.
BRANCHING = [169, 480, 583, 818, 1455, 1507, 1511, 1560]
MODES = ["plain", "default", "optimal", "audit"]


def crossed_pairs(seed):
    """A sale whose proof must branch, whatever its prices.

    One agent spends its hard budget exactly on items 0 and 1, or on 2 and 3. The other does so on
    0 and 2, or on 1 and 3. Half of each bundle uses every item once, so no leaf at the root has an
    L under both budgets. But no allocation spends both.
    """
    p, q, r, s = random.Random(seed).sample(range(51, 67), 4)
    rows = {"a0": [p, 100 - p, q, 100 - q], "a1": [r, s, 100 - r, 100 - s]}
    bids = {agent: {f"i{j}": bid for j, bid in enumerate(row)} for agent, row in rows.items()}
    return {"budgets": dict.fromkeys(rows, 100), "bids": bids, "hard_budgets": True}


@functools.cache
def certificates(mode, terms=False):
    if terms:
        sales = [*map(crossed_pairs, range(4)), *map(instances.with_terms, range(32))]
    else:
        seeds = [*BRANCHING, *range(22)]
        keys = "budgets", "bids", "supply"
        sales = [dict(zip(keys, instances.small(seed), strict=True)) for seed in seeds]
    texts = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "certificate.json")
        for sale in sales:
            instance = Instance(**sale)
            result = solve(instance, plain=mode in ("plain", "audit"), optimal=mode == "optimal")
            if mode == "audit":
                result = audit(instance, result.allocation)
            result.write_certificate(path)
            texts.append(path.read_text())
    return texts


def numbers(part):
    """A certificate's instance, as the oracles take it."""
    if isinstance(part, dict):
        return {key: numbers(value) for key, value in part.items()}
    if isinstance(part, list):
        return list(map(numbers, part))
    return Fraction(part) if isinstance(part, str) else part


@functools.cache
def truth(instance):
    sale = {"reserves": {}, "hard_budgets": False} | numbers(json.loads(instance))
    budgets, live = sale["budgets"], oracles.live_offers(sale)
    shares = [b / budgets[a] for (a, _), offers in live.items() for b, _ in offers if budgets[a]]
    optimum, lp = oracles.optimum_with_terms(sale), oracles.textbook_lp_with_terms(sale)
    return sale, optimum, *lp, max(shares, default=Fraction(0))


def has_terms(sale):
    def limited(bid):
        offers = [o for o in bid if o["bid"] > 0 and o.get("copies") != 0]
        top = max((offer["bid"] for offer in offers), default=0)
        alone = all(offer["bid"] == top for offer in offers)
        return bool(offers) and not (alone and any("copies" not in offer for offer in offers))

    lists = [bid for row in sale["bids"].values() for bid in row.values() if isinstance(bid, list)]
    simple = sale["hard_budgets"] or any(sale["reserves"].values())
    return simple or None in sale["budgets"].values() or any(map(limited, lists))


def confirm(document, claims):
    sale, optimum, lp_bound, least_copies, beta = truth(json.dumps(document["instance"]))
    given, live, earning = Counter(), oracles.live_offers(sale), {}
    for agent, bundle in document["allocation"].items():
        assert all(type(copies) is int and copies >= 0 for copies in bundle.values())
        given.update(bundle)
        earning[agent] = {
            j: n for j, n in bundle.items() if has_terms(sale) or live.get((agent, j))
        }
    assert all(copies <= sale["supply"].get(item, 1) for item, copies in given.items())
    assert claims.value == oracles.value_with_terms(sale, earning)
    assert claims.value <= optimum <= claims.bound <= claims.lp_bound == lp_bound
    shares = [x for row in document["forest"]["x"].values() for x in row.values()]
    assert sum(map(Fraction, shares)) == least_copies
    for key, text in document["claims"].items():
        assert getattr(claims, key) == Fraction(text)
    if claims.kind == "solve":
        kept = max(Fraction(1, 2), 1 - beta) if sale["hard_budgets"] else 1
        assert claims.guarantee in (Fraction(3, 4) * kept, (1 - beta / 4) * kept)
        assert claims.value >= claims.guarantee * lp_bound


CASES = [*((mode, False) for mode in MODES), ("plain", True), ("optimal", True)]


@pytest.mark.parametrize(("mode", "terms"), CASES)
def test_the_solvers_certificates_are_accepted_and_true(mode, terms):
    for text in certificates(mode, terms):
        claims = verified(text.encode())
        confirm(json.loads(text), claims)
        assert claims.kind == ("audit" if mode == "audit" else "solve")
    assert mode != "optimal" or sum('"at"' in text for text in certificates(mode, terms)) >= 3


def test_a_proof_that_must_branch_needs_every_node():
    for text in certificates("optimal", terms=True)[:4]:
        document = json.loads(text)
        claims, (entry,) = verified(document), document["proof"]["components"]
        assert claims.value == claims.bound < claims.lp_bound == 200
        tree = entry["tree"]
        assert "at" in tree[0]
        for k, node in enumerate(tree):
            for forged in [node], tree[:k] + tree[k + 1 :]:
                error = refusal(with_tree(document, entry["agent"], entry["bound"], forged))
                assert error.rule.startswith("proof.")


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


@pytest.mark.parametrize(("mode", "terms"), CASES)
def test_what_is_accepted_is_true(mode, terms):
    outcomes, originals = Counter(), certificates(mode, terms)
    for seed in range(1200 if terms else 1800):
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
