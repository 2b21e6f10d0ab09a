"""Random alterations of a certificate, and repairs that carry them past the first rules."""

import json
import re
from fractions import Fraction

from checker import CheckError
from checker.certificate import Certificate
from tests.checking.support import at, places

CHANGES = [Fraction(1, 10**30), Fraction(1, 1000), Fraction(1, 2), 1, 1, 2]
AMOUNT = r"-?\d+(?:/\d+)?"


def altered(rng, text):
    """`text` is a certificate. Returns a document that differs from it in a few places."""
    document = json.loads(text)
    alterations = [number, number, number, remove, rename, repeat, swap, enter, graft, shift]
    alterations += [term, term] if document["version"] == 2 else []
    for alter in rng.choices(alterations, k=rng.choice([1, 1, 2, 3])):
        alter(rng, document)
    return document


def _pick(rng, document, wanted):
    """(container, key) of a wanted value, from any section with equal chance."""
    sections = [key for key, part in document.items() if isinstance(part, dict | list)]
    for section in rng.sample(sections, len(sections)):
        found = [p for p, part in places(document[section], (section,)) if wanted(p, part)]
        if found:
            place = rng.choice(found)
            return at(document, place[:-1]), place[-1]
    return None, None


def _is_number(_, part):
    return type(part) is int or (isinstance(part, str) and re.fullmatch(AMOUNT, part))


def _name(rng, name):
    """An agent's name for an agent's, and an item's for an item's."""
    return f"{name[0]}{rng.randrange(4)}"


def _is_name(key):
    return isinstance(key, str) and re.fullmatch(r"[ai]\d", key)


def number(rng, document):
    container, key = _pick(rng, document, _is_number)
    old = container[key]
    if type(old) is int:
        container[key] += rng.choice([-1, 1])
    else:
        near = Fraction(old) + rng.choice([-1, 1]) * rng.choice(CHANGES)
        container[key] = str(rng.choice([near, near, near, near, 0, 1, -Fraction(old)]))


def remove(rng, document):
    container, key = _pick(rng, document, lambda p, _: type(p[-1]) is int or _is_name(p[-1]))
    if rng.random() < 0.1:
        container, key = _pick(rng, document, lambda *_: True)
    del container[key]


def rename(rng, document):
    container, key = _pick(rng, document, lambda p, part: _is_name(p[-1]) or _is_name(part))
    if _is_name(key):
        container[_name(rng, key)] = container.pop(key)
    else:
        container[key] = _name(rng, container[key])


def repeat(rng, document):
    container, key = _pick(rng, document, lambda p, _: type(p[-1]) is int or _is_name(p[-1]))
    copy = json.loads(json.dumps(container[key]))
    if isinstance(container, list):
        container.insert(key, copy)
    else:
        container[_name(rng, key)] = copy


def swap(rng, document):
    container, key = _pick(rng, document, lambda p, _: type(p[-1]) is int or _is_name(p[-1]))
    other = rng.choice(range(len(container)) if isinstance(container, list) else list(container))
    container[key], container[other] = container[other], container[key]


def enter(rng, document):
    """Add an entry to a table, which may be empty."""
    tables = ("dual",), ("forest", "dual"), ("instance", "supply"), ("allocation",), ("forest", "x")
    place, present = rng.choice(tables), dict(places(document))
    share, copies = str(Fraction(rng.randint(-1, 7), 6)), rng.randint(0, 3)
    agent, item = _name(rng, "a"), _name(rng, "i")
    table = present.get(place, {})
    if place[-1] == "dual":
        table[agent] = share
    elif place[-1] == "supply":
        table[item] = copies
    else:
        table.setdefault(agent, {})[item] = share if place[-1] == "x" else copies


def term(rng, document):
    """Add a term to the sale, or take one away."""
    instance, agent, item = document.get("instance", {}), _name(rng, "a"), _name(rng, "i")
    match rng.randrange(4):
        case 0:
            instance["hard_budgets"] = not instance.get("hard_budgets")
        case 1:
            instance.setdefault("reserves", {})[item] = str(rng.randint(0, 6))
        case 2:
            instance.get("budgets", {})[agent] = rng.choice([None, str(rng.randint(1, 12))])
        case _:
            bid = instance.get("bids", {}).get(agent, {}).get(item)
            if isinstance(bid, list):
                bid.append({"bid": str(rng.randint(0, 6)), "copies": rng.randint(0, 2)})


def graft(rng, document):
    """Put in a random tree that claims too little, for `repaired` to raise as far as it must."""
    bids = [
        (*place[2:4], Fraction(part))
        for place, part in places(document)
        if place[:2] == ("instance", "bids") and isinstance(part, str)
    ]

    def tree(depth):
        agent, item, _ = rng.choice(bids)
        if depth and rng.random() < 0.6:
            branch = {"agent": agent, "item": item, "at": rng.choice([0, 0, 0, 1])}
            ends = [{"empty": item}, {"overspent": agent}][: document["version"]]
            second = [rng.choice(ends)] if rng.random() < 0.3 else tree(depth - 1)
            return [branch, *tree(depth - 1), *second]
        return [{"prices": {j: str(bid * rng.randint(0, 4) / 4) for _, j, bid in bids}}]

    if bids:
        entry = {"agent": rng.choice(bids)[0], "bound": "0", "tree": tree(2)}
        document["proof"] = {"components": [entry]}


def shift(rng, document):
    for place, part in list(places(document)):
        if place[-1:] == ("lie",) and part.keys() >= {"item", "shifts"} and rng.random() < 0.5:
            path = [part["item"], _name(rng, "a"), _name(rng, "i")][: rng.randint(1, 3)]
            amount = rng.choice([-1, 1]) * rng.choice(CHANGES[:3])
            part["shifts"].append({"path": path, "amount": str(amount)})


def repaired(document, rounds):
    """Copy into the document what the checker says that it derives, until it has no objection.

    Returns the verified claims, or the last error.
    """
    while True:
        try:
            return Certificate(document).verify()
        except CheckError as error:
            rounds -= 1
            if rounds < 0 or not _repair(document, error):
                return error


def _repair(document, error):
    derived = re.search(rf"(?:earns|gives?|proved is) ({AMOUNT})(?:$|,| on)", error.message)
    if not derived:
        return False
    claims, named = document["claims"], re.match(r'step (\d+)|.*? agent "(\w+)"', error.message)
    match error.rule:
        case "allocation.value":
            claims["value"] = derived[1]
        case "dual.bound" | "forest.value":
            claims["lp_bound"] = derived[1]
        case "conclusion.bound":
            claims["bound"] = derived[1]
        case "steps.phi":
            document["steps"][int(named[1]) - 1]["phi_delta"] = derived[1]
        case "steps.lie":
            document["steps"][int(named[1]) - 1]["lie"]["bid"] = derived[1]
        case "proof.leaf":
            for entry in document["proof"]["components"]:
                if entry["agent"] == named[2]:
                    entry["bound"] = derived[1]
        case _:
            return False
    return True
