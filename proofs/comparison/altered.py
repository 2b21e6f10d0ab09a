"""Seeded changes to a true certificate. Some leave it true."""

import copy
import gzip
import json
from fractions import Fraction

from proofs.comparison.enumeration import earnings

STRANGE = [None, True, -1, 1.0, 10**100, [], {}, "", "01", "-0", "2/4", "1/1", "+1", "0x1", "١"]
BYTES = [b"", b",", b" ", b"\0", b"\\", b'"', b"0", b"-", b"/**/", b"\\ud800", b"\xed\xa0\x80"]
BYTES += [b"\xc0\xaf", b"\xff", b"\n", b"\x0c", b"e0", b".0", b"]", b"}"]


def places(value):
    """Every (container, key) under the value."""
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places(value[key])


def nudged(value, rng):
    if isinstance(value, bool):
        return not value
    if isinstance(value, int):
        return max(0, value + rng.choice([-1, 1, 2]))
    if value == "":
        return "x"
    if value is None or value[0] in "-0123456789":
        amount, step = Fraction(value or 3), Fraction(1, rng.choice([1, 1, 2, 42]))
        return str(rng.choice([amount - step, amount + step, amount / 2, amount * 2]))
    return f"{value[0]}{rng.randrange(4)}"


def change_one_place(section, rng):
    for container, key in rng.sample(found := list(places(section)), min(1, len(found))):
        if isinstance(container[key], dict | list) or rng.random() < 0.15:
            del container[key]
        else:
            container[key] = nudged(container[key], rng)


def give_a_copy(document, rng):
    """The value is made to fit, so that only feasibility can be at fault."""
    instance = document["instance"]
    agent, item = rng.choice(list(instance["budgets"])), f"i{rng.randrange(4)}"
    bundle = document["allocation"].setdefault(agent, {})
    if document["version"] == 3:
        item, bid = rng.choice(list(instance["bids"].get(agent, {item: "1"}).items()))
        counts = bundle.setdefault(item, [0] * (len(bid) if isinstance(bid, list) else 1))
        counts[rng.randrange(len(counts))] += rng.choice([1, 1, 2, 3])
    else:
        bundle[item] = bundle.get(item, 0) + 1
    if (value := earnings(document)) is not None:
        document["claims"]["value"] = str(value)


def claim_less(document, rng):
    """Give up one agent's bundle, and lower every bound to match."""
    claims, allocation = document["claims"], document["allocation"]
    allocation.pop(rng.choice(list(document["instance"]["budgets"])), None)
    value = earnings(document)
    lost = Fraction(claims["bound"]) - value
    claims.update(value=str(value), bound=str(value))
    if "guarantee" in claims:
        del claims["guarantee"], document["steps"]
        document["kind"] = "audit"
    for entry in document.get("proof", {"components": []})["components"][:1]:
        entry["bound"] = str(Fraction(entry["bound"]) - lost)
        if rng.random() < 0.5:
            change_one_place(entry["tree"], rng)


def altered(document, rng):
    document = copy.deepcopy(document)
    sections = ["instance", "instance", "claims", "allocation", "dual", "forest", "proof", "proof"]
    change = rng.choice([*sections, give_a_copy, give_a_copy, claim_less, claim_less])
    if callable(change):
        change(document, rng)
    else:
        change_one_place(document.get(change, document["instance"]), rng)
    if document["version"] == 3 and callable(change):
        document["claims"]["proceeds"] = document["claims"]["value"]
    return document


def damaged(document, rng):
    """The bytes of a certificate with a value of the wrong kind, or with a byte or two changed."""
    document = copy.deepcopy(document)
    if rng.random() < 0.4:
        container, key = rng.choice(list(places(document)))
        container[key] = rng.choice(STRANGE)
        return json.dumps(document).encode()
    data = json.dumps(document).encode()
    if rng.random() < 0.3:
        data = gzip.compress(data, mtime=0)
    at = rng.choice(
        [rng.randrange(len(data))] * 5 + [rng.randrange(12), len(data) - rng.randrange(9)]
    )
    return data[:at] + rng.choice(BYTES) + data[at + rng.choice([0, 0, 1, len(data)]) :]
