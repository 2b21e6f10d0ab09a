"""True certificates: the solver's own, and the same with a random tree or in another spelling."""

import copy
import gzip
import json
import re
from fractions import Fraction

from exact_mba import Instance, audit, solve
from proofs.comparison.enumeration import Component, sale_of
from tests import instances, oracles

# Each needs an escape, or sorts differently by code point than in UTF-16.
ODD_NAMES = ['"', "\\", "/", "\b\f\n\r\t", "\0", "\x1b[2J", "\x7f", "é", "e\u0301", "\uffff"]
ODD_NAMES += ["\U0001f600", "\ud83d", "\ude00", "\ude00\ud83d", "\ue000", "\u2028", ":", " "]


def branching_sale(seed):
    """Too large to enumerate. A budget holds few bids, so prices alone prove too little."""
    budgets, bids, _ = instances.lumpy(seed, agents=8)
    return instances.with_terms(seed, base=(budgets, bids, {}))


def solved(sale, path, *, optimal, audited):
    """An audit is of the solver's allocation without its first bundle."""
    instance = Instance(**sale)
    options = {"optimal": True, "time_limit": 1} if optimal else {"plain": True}
    if audited:
        bundles = list(solve(instance, plain=True).allocation.items())
        result = audit(instance, dict(bundles[1:]), **options)
    else:
        result = solve(instance, **options)
    result.write_certificate(path)
    return json.loads(path.read_bytes())


def random_tree(part, ranges, depth, rng):
    """Yields each node with its bound L, or None if it has none."""
    least = {pair: min(counts, default=None) for pair, counts in ranges.items()}
    for item in part.items:
        taken = [n for (_, j), n in least.items() if j == item]
        if None in taken or sum(taken) > part.supply(item):
            yield {"empty": item}, None
            return
    top = max(offers[0][0] for offers in part.bids.values())
    prices = {j: top * Fraction(rng.randint(0, 6), rng.choice([6, 7, 12])) for j in part.items}
    surpluses = {agent: part.surplus(agent, ranges, prices) for agent in part.agents}
    if over := [agent for agent, surplus in surpluses.items() if surplus is None]:
        yield {"overspent": over[0]}, None
    elif rng.random() < depth / 3:
        pair = rng.choice(sorted(ranges))
        at = rng.choice(ranges[pair][:-1] or ranges[pair])
        yield {"agent": pair[0], "item": pair[1], "at": at}, None
        for half in [n for n in ranges[pair] if n <= at], [n for n in ranges[pair] if n > at]:
            yield from random_tree(part, ranges | {pair: half}, depth - 1, rng)
    else:
        bound = sum(surpluses.values()) + sum(p * part.supply(j) for j, p in prices.items())
        yield {"prices": {item: str(price) for item, price in prices.items()}}, bound


def with_random_trees(document, rng, short=0):
    """The first tree's bound is `short` units under the least that its leaves allow."""
    sale, entries, bound, seen = sale_of(document["instance"]), [], 0, set()
    for agent, _ in oracles.live_offers(sale):
        if agent in seen:
            continue
        part = Component(sale, agent)
        seen.update(part.agents)
        nodes, bounds = zip(*random_tree(part, part.whole_ranges(), 4, rng), strict=True)
        own = part.rounded_down(max(b for b in bounds if b is not None))
        own -= 0 if entries else short * part.unit
        entries.append({"agent": rng.choice(part.agents), "bound": str(own), "tree": list(nodes)})
        bound += min(own, part.rounded_down(part.share(document["forest"]["x"])))
    claims = document["claims"] | {"bound": str(bound)}
    return document | {"claims": claims, "proof": {"components": entries}}


def restated(document, rng):
    """The same sale in version 2, and not in its canonical form."""

    def scattered(bid):
        offers = [{"bid": "-1"}, {"bid": "0", "copies": 2}, {"bid": "1/11", "copies": 0}]
        offers = rng.sample(offers, rng.randint(0, 3))
        for offer in bid if isinstance(bid, list) else [{"bid": bid}]:
            moved = rng.randint(0, offer.get("copies", 2))
            rest = {"copies": offer["copies"] - moved} if "copies" in offer else {}
            offers += [offer | rest, offer | {"copies": moved}]
        return rng.sample(offers, len(offers))

    instance = copy.deepcopy(document["instance"])
    for row in instance["bids"].values():
        row.update({item: scattered(bid) for item, bid in row.items()})
        instance["supply"] = dict.fromkeys(row, 1) | instance["supply"]
    instance["bids"].setdefault(rng.choice(list(instance["budgets"])), {})["i97"] = []
    instance["reserves"] = {"i98": "0"} | instance.get("reserves", {})
    return document | {"version": 2, "instance": {"hard_budgets": False} | instance}


def respelled(document, rng):
    """The bytes of the same certificate, with odd names, and perhaps in several gzip members."""
    names = {}

    def rename(match):
        name = names.setdefault(match[0], f"{rng.choice(ODD_NAMES)}{len(names)}")
        text = json.dumps(name, ensure_ascii=rng.random() < 0.5)
        return text.replace("/", rng.choice(["/", "\\/", "\\u002F"]))

    text = re.sub(r'"[ai]\d+"', rename, json.dumps(document, indent=rng.choice([None, "\t\r"])))
    data = rng.choice([b"", b"\xef\xbb\xbf"]) + text.encode(errors="backslashreplace")
    if rng.random() < 0.5:
        return data
    cut, padding = rng.randrange(len(data)), bytes(rng.choice([0, 3]))
    return b"".join(gzip.compress(part, mtime=0) + padding for part in (data[:cut], data[cut:]))
