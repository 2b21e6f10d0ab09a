"""Certificates to explain, report and export. None depends on the search."""

import json
import random
from fractions import Fraction

from exact_mba.base.amounts import exact_text
from exact_mba.cli.main import main
from tests.oracles import value_of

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
