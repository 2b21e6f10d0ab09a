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


def subset_sum(items, copies=1, short=0):
    """Its one leaf has a state for nearly every bundle. The relaxation gives the LP bound, and the
    claim is `short` under that."""
    rng = random.Random(0)
    bids = [rng.randrange(10**20, 2 * 10**20) for _ in range(items)]
    budget = copies * sum(bids[::2])
    row = {f"i{j}": str(bid) for j, bid in enumerate(bids)}
    instance = {"budgets": {"a": str(budget)}, "bids": {"a": row}, "hard_budgets": True}
    instance["supply"] = dict.fromkeys(row, copies)
    x = {"a": dict.fromkeys(list(row)[::2], str(copies))}
    document = audit_of(instance, budget, {"a": "1"}, x)
    document["claims"]["bound"] = str(budget - short)
    return with_tree(document, [{"prices": {}}])


def many_cheap_leaves(leaves):
    branches = [{"agent": "a", "item": "i0", "at": 10**8 * k} for k in range(1, leaves)]
    tree = [node for branch in branches for node in (branch, {"prices": {}})]
    return with_tree(subset_sum(30, copies=10**12), [*tree, {"prices": {}}])


def one_easy_knapsack():
    """The relaxations give 1 too much. The second agent's knapsack makes up for it, so the first
    one's need not be solved."""
    document = subset_sum(60)
    document["instance"]["budgets"]["b"] = "3"
    document["instance"]["bids"]["b"] = {"i1": "2", "i3": "2"}
    document["dual"]["b"] = "1"
    document["forest"]["x"]["b"] = {"i1": "1", "i3": "1/2"}
    lp_bound = int(document["claims"]["lp_bound"]) + 3
    document["claims"].update(lp_bound=str(lp_bound), bound=str(lp_bound - 1))
    return with_tree(document, [{"prices": {}}])


def with_rules(document, **rules):
    claims, instance = (
        document["claims"] | {"proceeds": "0"},
        document["instance"] | {"rules": rules},
    )
    return document | {"version": 3, "seed": "", "claims": claims, "instance": instance}


def a_limit_each(agents):
    """Each limit keeps its agent from the one item, and the leaf has a price for each."""
    names = sorted(["a", *(f"a{k}" for k in range(1, agents))])
    instance = {"budgets": dict.fromkeys(names), "bids": {name: {"i": "1"} for name in names}}
    limits = [{"name": name, "agents": [name], "copies": 0} for name in names]
    document = with_rules(audit_of(instance, 1, {}, {"a": {"i": "1"}}), limits=limits)
    document["claims"]["bound"] = "0"
    tree = [{"prices": {}, "limits": dict.fromkeys(names, "1")}]
    return document | {"proof": {"components": [{"item": "i", "bound": "0", "tree": tree}]}}


def text(document):
    return json.dumps(document).encode()


def forms_of_version_3():
    """Changes to a true certificate, with the status that both checkers must give."""
    true = with_rules(one_bid("1"), limits=[{"name": "l", "copies": 1}])
    limit, zero = true["instance"]["rules"]["limits"][0], {"bid": "0"}

    def instance(**changes):
        return true | {"instance": true["instance"] | changes}

    def rules(**changes):
        return instance(rules={"limits": [limit]} | changes)

    def offers(*lower):
        return instance(bids={"a": {"i": [{"bid": "1"}, *lower]}})

    yield 0, true
    yield 0, rules(limits=[limit | {"agents": ["a"], "items": ["i"]}, limit | {"name": "m"}])
    yield 0, offers(zero, zero, zero | {"min": 9}, zero | {"copies": 3}, zero | {"copies": 2})
    yield 0, instance(supply={"k": 1}, reserves={"k": "1"})
    malformed = [
        *(true | change for change in ({"seed": 1}, {"tolerance": 0}, {"steps": []})),
        *(true | {"version": version} for version in (2, 4)),
        true | {"kind": "solve", "tolerance": 1},
        true | {"claims": true["claims"] | {"guarantee": "0"}},
        true | {"allocation": {"a": {"i": 0}}},
        with_tree(true, [{"prices": {}}]),
        true | {"instance": one_bid("1")["instance"]},
        *(instance(reserves=reserves) for reserves in ({}, {"i": "0"}, {"k": "1"})),
        instance(hard_budgets=False),
        instance(supply={"i": 1}),
        instance(rules={}),
        instance(budgets={"a": "1", "b": "1"}, bids={"a": {"i": "1"}, "b": {}}),
        *(instance(bids={"a": {"i": "1", "k": bid}}) for bid in ([], "-1", [zero])),
        *(offers(zero | more) for more in ({"copies": 0}, {"min": 1}, {"order": 1})),
        offers(zero | {"copies": 2, "min": 3}),
        offers({"bid": "2"}),
        offers(zero | {"copies": 2}, zero),
        offers(zero | {"copies": 2}, zero | {"copies": 3}),
        offers(zero | {"min": 2}, zero),
        *(rules(award=award) for award in ("revenue", "priority")),
        *(rules(payment=payment) for payment in ("bid", "lowest-winning")),
        rules(ties="draw"),
        instance(hard_budgets=True, rules={"award": "priority", "ties": "order"}),
        *(rules(multiples=multiples) for multiples in ({}, {"i": 0}, {"i": 1}, {"k": 2})),
        *(rules(limits=limits) for limits in ([], [limit, limit], [limit | {"name": "m"}, limit])),
        *(rules(limits=[{"name": "l"} | size]) for size in ({}, {"amount": "-1"})),
        rules(limits=[limit | {"amount": "1"}]),
        *(rules(limits=[limit | {"agents": names}]) for names in ([], ["a", "a"], ["b"])),
        *(rules(limits=[limit | {"items": names}]) for names in ([], ["i", "i"], ["a"])),
    ]
    yield from ((2, document) for document in malformed)
    for counts in {"i": []}, {"i": [0, 0]}, {"k": [0]}, {"k": []}:
        yield 1, instance(supply={"k": 1}) | {"allocation": {"a": counts}}


def cases():
    true = text(one_bid("1"))
    yield "a bid of 300,000 offers", 0, text(long_schedule(300_000))
    yield "a tree 100,000 deep", 0, text(deep_tree(100_000))
    yield "a limit for each of 50,000 agents", 0, text(a_limit_each(50_000))
    yield "overspent on more copies than there are", 0, text(overspent_past_supply())
    yield "amounts of 500,000 digits", 0, text(one_bid("9" * 500_000))
    yield "amounts of 500,001 digits", 2, text(one_bid("9" * 500_001))
    yield "a knapsack of 2^60 states", 2, text(subset_sum(60, short=1))
    yield "5,000 cheap leaves of 10^12 copies", 0, text(many_cheap_leaves(5000))
    yield "an easy knapsack after one of 2^60 states", 0, text(one_easy_knapsack())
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
