"""True certificates: the solver's own, and the same with a random tree or in another spelling."""

import copy
import gzip
import json
import re
from fractions import Fraction

from exact_mba import Instance, audit, solve
from proofs.comparison.enumeration import components, share_of, unit_of
from tests import instances

# Each needs an escape, or sorts differently by code point than in UTF-16.
ODD_NAMES = ['"', "\\", "/", "\b\f\n\r\t", "\0", "\x1b[2J", "\x7f", "é", "e\u0301", "\uffff"]
ODD_NAMES += ["\U0001f600", "\ud83d", "\ude00", "\ude00\ud83d", "\ue000", "\u2028", ":", " "]


def branching_sale(seed):
    """Too large to enumerate. A budget holds few bids, so prices alone prove too little."""
    budgets, bids, _ = instances.lumpy(seed, agents=8)
    return instances.with_terms(seed, base=(budgets, bids, {}))


def solved(sale, path, *, optimal, audited):
    """An audit is of the solver's allocation without its first bundle, unless by priority."""
    instance, seed = Instance(**sale), "lots" if "award" in sale.get("rules", {}) else None
    options = {"optimal": True, "time_limit": 1} if optimal else {"plain": "rules" not in sale}
    if audited:
        solve(instance, plain="rules" not in sale, seed=seed).write_certificate(path)
        bundles = list(json.loads(path.read_bytes())["allocation"].items())
        result = audit(instance, dict(bundles[0 if seed else 1 :]), seed=seed, **options)
    else:
        result = solve(instance, seed=seed, **options)
    result.write_certificate(path)
    return json.loads(path.read_bytes())


def random_tree(part, ranges, depth, rng):
    """Yields each node with its bound L, or None if it has none."""
    if end := part.dead_end(ranges):
        yield end, None
    elif rng.random() < depth / 3:
        key = rng.choice(sorted(ranges))
        at = rng.randrange(ranges[key][0], max(ranges[key][-1], ranges[key][0] + 1))
        yield part.branch_on(key) | {"at": at}, None
        for half in [n for n in ranges[key] if n <= at], [n for n in ranges[key] if n > at]:
            yield from random_tree(part, ranges | {key: half}, depth - 1, rng)
    else:
        yield part.leaf(ranges, lambda: Fraction(rng.randint(0, 6), rng.choice([6, 7, 12])))


def with_entries(document, entries):
    """The bound is made to fit the entries."""
    bound = 0
    for part in components(document):
        own = (Fraction(e["bound"]) for e in entries if e[part.named_by] in part.names)
        bound += min([share_of(part, document), *own])
    claims = document["claims"] | {"bound": str(bound)}
    return document | {"claims": claims, "proof": {"components": entries}}


def with_random_trees(document, rng):
    """Each tree's bound is the least that its leaves allow."""
    entries = []
    for part in components(document):
        nodes, bounds = zip(*random_tree(part, part.whole_ranges(), 4, rng), strict=True)
        most = max(bound for bound in bounds if bound is not None)
        bound, name = most - most % unit_of(part), rng.choice(part.names)
        entries.append({part.named_by: name, "bound": str(bound), "tree": list(nodes)})
    return with_entries(document, entries)


def entries_of(document):
    return document.get("proof", {}).get("components", [])


def nodes_of(document):
    return [node for entry in entries_of(document) for node in entry["tree"]]


def one_unit_short(document):
    """Yields the certificate with each entry's bound lowered in turn."""
    entries = entries_of(document)
    for part in components(document):
        for entry in entries:
            if entry[part.named_by] in part.names:
                lower = entry | {"bound": str(Fraction(entry["bound"]) - unit_of(part))}
                yield with_entries(document, [lower if e is entry else e for e in entries])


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
