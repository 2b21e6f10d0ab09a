"""Certificates to explain, report and export. None depends on the search."""

import json
import random
from collections import Counter
from fractions import Fraction
from functools import cache
from html.parser import HTMLParser
from pathlib import Path

from exact_mba import Instance, solve
from exact_mba.base.amounts import exact_text
from exact_mba.certifying.verified import verified_from
from exact_mba.certifying.writer import encoded, solve_certificate
from exact_mba.cli.main import main
from tests.instances import with_terms
from tests.oracles import value_of, value_with_terms

TWO_AGENTS = {
    "budgets": {"ann": 2, "bo": 2},
    "bids": {"ann": {"lamp": 2, "pen": 1}, "bo": {"lamp": 2, "mug": 1}},
}
EMPTY = {"budgets": {}, "bids": {}}
NO_BIDS = {"budgets": {"ann": 1}, "bids": {}, "supply": {"lamp": 2}}
ZEROS = {
    "budgets": {"ann": 0, "bo": 5},
    "bids": {"ann": {"lamp": 9}, "bo": {"lamp": 1, "pen": 4, "mug": 0}},
    "supply": {"lamp": 2, "pen": 0},
}
# Ann's bid is the highest, but her budget pays for only two lamps and a half.
WITH_TERMS = {
    "budgets": {"ann": 30, "bo": None, "cy": 100},
    "bids": {
        "ann": {"lamp": [{"bid": 12, "copies": 5}]},
        "bo": {"lamp": [{"bid": Fraction(11, 2), "copies": 4}], "pen": [{"bid": 3, "copies": 2}]},
        "cy": {"lamp": [{"bid": 5, "copies": 1}], "pen": 1},
    },
    "supply": {"lamp": 6, "pen": 3},
    "reserves": {"pen": 2},
}
BEST = {"ann": {"lamp": 3}, "bo": {"lamp": 3, "pen": 2}}
HOSTILE = [
    "<script>alert(1)</script>",
    '"><img src=x>',
    "{{ 7 * 7 }}",
    "red\x1b[31m\nENDATA",
    "left\u202eright",
    "表" * 5000,
]


def hostile():
    """Each name is both an agent and an item."""
    return {
        "budgets": dict.fromkeys(HOSTILE, 3),
        "bids": {a: dict.fromkeys(HOSTILE, k + 1) for k, a in enumerate(HOSTILE)},
    }


def scaled(factor):
    """The two agents, with a suffix such as "e400" on every amount."""
    return {
        "budgets": {a: f"{b}{factor}" for a, b in TWO_AGENTS["budgets"].items()},
        "bids": {
            a: {j: f"{b}{factor}" for j, b in row.items()} for a, row in TWO_AGENTS["bids"].items()
        },
    }


def random_instance(seed, agents=3, items=4):
    """Small numbers make ties and caps common. Agents and items have the same names."""
    rng = random.Random(seed)
    unit = rng.choice([1, Fraction(1, 4), Fraction(1, 3)])
    return {
        "budgets": {f"n{i}": str(rng.randint(0, 9) * unit) for i in range(agents)},
        "bids": {
            f"n{i}": {f"n{j}": str(rng.randint(0, 6) * unit) for j in range(items)}
            for i in range(agents)
        },
        "supply": {f"n{j}": rng.choice([0, 1, 1, 1, 2]) for j in range(items)},
    }


def certify(folder, instance):
    source, path = folder / "instance.json", folder / "certificate.json"
    source.write_text(json.dumps(instance))
    assert main(["solve", str(source), "--plain", "--certificate", str(path)]) == 0
    return path


def reallocate(path, allocation, audit=False):
    """Put another allocation in a certificate, as the search or an audit does."""
    document = json.loads(path.read_text())
    document["allocation"] = allocation
    value = value_of(document["instance"]["budgets"], document["instance"]["bids"], allocation)
    document["claims"]["value"] = exact_text(value)
    if audit:
        document["kind"] = "audit"
        del document["steps"], document["claims"]["guarantee"]
    path.write_text(json.dumps(document))
    return path


def verified(sale, allocation=None):
    """The rounding's certificate for the keywords of `Instance`, or that of another allocation."""
    outcome = solve(Instance(**sale), plain=True)._outcome
    document = json.loads(encoded(solve_certificate(outcome), Path("certificate.json")))
    if allocation is not None:
        whole = {"supply": {}, "reserves": {}, "hard_budgets": False} | sale
        document |= {"kind": "audit", "allocation": allocation}
        document["claims"]["value"] = exact_text(value_with_terms(whole, allocation))
        del document["steps"], document["claims"]["guarantee"]
    return verified_from(json.dumps(document).encode())


@cache
def samples():
    """Pairs of a sale and a certificate. Every mix of terms is rounded, and given out at random."""
    pairs = []
    for seed in range(48):
        sale, rng = with_terms(seed), random.Random(seed)
        allocation = {agent: {} for agent in sale["budgets"]}
        bids = [(agent, item) for agent, row in sale["bids"].items() for item in row]
        for agent, item in rng.choices(bids, k=2 * len(bids)):
            bundle = allocation[agent] | {item: allocation[agent].get(item, 0) + 1}
            if value_with_terms(sale, allocation | {agent: bundle}) is not None:
                allocation[agent] = bundle
        pairs += [(sale, verified(sale)), (sale, verified(sale, allocation))]
    return pairs


class Html(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.attributes, self.classes, self.pieces = set(), set(), Counter(), []
        self.size, self.source = len(source.encode()), source
        self.feed(source)
        self.text = " ".join(" ".join(self.pieces).split())

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.attributes.update(name for name, _ in attrs)
        self.classes[dict(attrs).get("class")] += 1

    def handle_data(self, data):
        self.pieces.append(data)
