"""Files at the edges of the format and of cost, with the status that each must get."""

import gzip
import json
import random


def audit_of(instance, lp_bound, dual, x):
    """An audit of the empty allocation."""
    return {
        "format": "exact-mba-certificate",
        "version": 2,
        "kind": "audit",
        "claims": {"value": "0", "bound": str(lp_bound), "lp_bound": str(lp_bound)},
        "instance": {"supply": {}} | instance,
        "allocation": {},
        "dual": dual,
        "forest": {"x": x, "epsilon": "1/2", "dual": {}},
    }


def with_tree(document, tree):
    entry = {"agent": "a", "bound": document["claims"]["bound"], "tree": tree}
    return document | {"proof": {"components": [entry]}}


def one_bid(price):
    instance = {"budgets": {"a": price}, "bids": {"a": {"i": price}}}
    return audit_of(instance, price, {}, {"a": {"i": "1"}})


def long_schedule(offers):
    bid = [{"bid": str(k + 1), "copies": 1} for k in range(offers)]
    instance = {"budgets": {"a": None}, "bids": {"a": {"i": bid}}}
    return audit_of(instance, offers, {}, {"a": {"i": "1"}})


def deep_tree(depth):
    branches = [{"agent": "a", "item": "i", "at": 1}] * depth
    return with_tree(one_bid("1"), [*branches, {"prices": {}}, *[{"empty": "i"}] * depth])


def overspent_past_supply():
    document = one_bid("1")
    document["instance"]["hard_budgets"] = True
    branch = {"agent": "a", "item": "i", "at": 1}
    return with_tree(document, [branch, {"prices": {}}, {"overspent": "a"}])


def subset_sum(items):
    """A true bound, whose one leaf has a state for nearly every subset of the items."""
    rng = random.Random(0)
    bids = [rng.randrange(10**20, 2 * 10**20) for _ in range(items)]
    budget = sum(bids[::2])
    row = {f"i{j}": str(bid) for j, bid in enumerate(bids)}
    instance = {"budgets": {"a": str(budget)}, "bids": {"a": row}, "hard_budgets": True}
    x = {"a": dict.fromkeys(list(row)[::2], "1")}
    return with_tree(audit_of(instance, budget, {"a": "1"}, x), [{"prices": {}}])


def cases():
    def text(document):
        return json.dumps(document).encode()

    true = text(one_bid("1"))
    yield "a bid of 300,000 offers", 0, text(long_schedule(300_000))
    yield "a tree 100,000 deep", 0, text(deep_tree(100_000))
    yield "overspent on more copies than there are", 0, text(overspent_past_supply())
    yield "amounts of 500,000 digits", 0, text(one_bid("9" * 500_000))
    yield "amounts of 500,001 digits", 2, text(one_bid("9" * 500_001))
    yield "a knapsack of 2^60 states", 2, text(subset_sum(60))
    yield "an empty file", 2, b""
    yield "lists a million deep", 2, b"[" * 10**6 + b"]" * 10**6
    yield "a key repeated by an escape", 2, true.replace(b'"a": "1"', b'"a": "1", "\\u0061": "1"')
    yield "two byte-order marks", 2, b"\xef\xbb\xbf" * 2 + true
    yield "UTF-16", 2, true.decode().encode("utf-16")
    yield "two texts", 2, true + true
    yield "gzip twice", 2, gzip.compress(gzip.compress(true))
    yield "bytes after gzip", 2, gzip.compress(true) + b"\n"
    yield "terms in version 1", 2, text(long_schedule(1) | {"version": 1})
    yield "overspent without hard budgets", 2, text(with_tree(one_bid("1"), [{"overspent": "a"}]))
