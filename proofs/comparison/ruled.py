"""Seeded sales with rules, and what is true of small ones' certificates, by trying everything."""

import json
import math
import random
from fractions import Fraction
from functools import cache
from itertools import product

from tests.ruled.oracle import Sale

RULES = "minimums", "multiples", "limits on copies", "limits on amounts", "priority"


def seeded_sale(seed):
    """Keywords for `Instance`. Any 31 seeds in a row have every mix of rules."""
    rng = random.Random(f"rules {seed}")
    minimums, multiples, on_copies, on_amounts, priority = (
        bool(seed % 31 + 1 >> k & 1) for k in range(len(RULES))
    )
    agents, items = ["a0", "a1", "a2"], ["i0", "i1", "i2"][: rng.randint(1, 3)]
    denominators = rng.choice([[1], [1, 2, 3]])

    def amount(most):
        return Fraction(rng.randint(0, most), rng.choice(denominators))

    def limit(name, **size):
        some = (rng.choice([None, rng.sample(n, rng.randint(1, len(n)))]) for n in (agents, items))
        return dict(zip(("agents", "items"), some, strict=True), name=name, **size)

    bids = {agent: {} for agent in agents}
    for k in range(rng.randint(3, 7)):
        copies = rng.choice([None, 2, 3, 4, 6])
        least = rng.randint(2, copies or 7) if minimums and (not k or rng.random() < 0.5) else 0
        offer = {"bid": amount(9), "copies": copies, "min": least, "order": rng.randrange(3)}
        bids[rng.choice(agents)].setdefault(rng.choice(items), []).append(offer)
    steps = {item: rng.choice([2, 3] if item == "i0" else [1, 2]) for item in items}
    limits = [
        limit(f"l{k}", copies=rng.randint(0, 6)) for k in range(rng.randint(1, 2))
    ] * on_copies
    limits += [limit("l2", amount=amount(40))] * on_amounts
    rules = {"multiples": steps if multiples else {}, "limits": limits}
    if priority:
        ties = rng.choice([None, "order", "largest", "draw", "pro-rata"])
        rules |= {
            "award": "priority",
            "ties": ties,
            "payment": rng.choice(["bid", "lowest-winning"]),
        }
    return {
        "budgets": {agent: rng.choice([None, amount(30)]) for agent in agents},
        "bids": bids,
        "supply": {item: rng.randint(0, 7 if multiples else 5) for item in items},
        "reserves": {item: rng.choice([0, 0, amount(4)]) for item in items},
        "hard_budgets": rng.random() < 0.4,
        "rules": rules,
    }


def branching_sale(seed):
    """Too large to enumerate. With all-or-nothing offers, prices alone prove too little."""
    rng, scale = random.Random(seed), 10 ** (seed % 4 * 4)
    agents, items = [f"a{i}" for i in range(6)], [f"i{j}" for j in range(3)]

    def offer():
        copies = rng.randint(5 * scale, 30 * scale)
        return {
            "bid": rng.randint(50, 99),
            "copies": copies,
            "min": rng.choice([0, copies, copies]),
        }

    limits = [{"name": a, "agents": [a], "copies": rng.randint(20, 50) * scale} for a in agents]
    limits.append({"name": "group", "agents": agents[:3], "amount": 4000 * scale})
    return {
        "budgets": {agent: rng.choice([None, 2500 * scale]) for agent in agents},
        "bids": {agent: {item: [offer()] for item in items} for agent in agents},
        "supply": dict.fromkeys(items, 50 * scale),
        "hard_budgets": rng.random() < 0.5,
        "rules": {"limits": limits, "multiples": {"i0": 2}},
    }


def rules_of(instance):
    rules = instance.get("rules", {})
    sizes = {key for limit in rules.get("limits", []) for key in limit}
    minimums = any(offer.minimum for offer in sale_of(instance).offers)
    present = minimums, "multiples" in rules, "copies" in sizes, "amount" in sizes, "award" in rules
    return frozenset(rule for rule, there in zip(RULES, present, strict=True) if there)


def sale_of(instance):
    """The oracle of a certificate's `instance`."""

    def offers(bid):
        stated = bid if isinstance(bid, list) else [{"bid": bid}]
        return [{"copies": None, "order": 0} | offer for offer in stated]

    def limit(stated):
        size = {"amount": Fraction(stated["amount"])} if "amount" in stated else {}
        return {"agents": None, "items": None} | stated | size

    rules, bids = instance.get("rules", {}), instance["bids"].items()
    items = sorted({*instance["supply"]}.union(*instance["bids"].values()))
    multiples = dict.fromkeys(items, 1) | rules.get("multiples", {})
    return Sale(
        {
            "budgets": {agent: b and Fraction(b) for agent, b in instance["budgets"].items()},
            "bids": {agent: {j: offers(bid) for j, bid in row.items()} for agent, row in bids},
            "supply": dict.fromkeys(items, 1) | instance["supply"],
            "reserves": dict.fromkeys(items, 0) | instance.get("reserves", {}),
            "hard_budgets": instance.get("hard_budgets", False),
            "rules": rules
            | {"multiples": multiples, "limits": list(map(limit, rules.get("limits", [])))},
        }
    )


@cache
def optimum(instance_text):
    sale = sale_of(json.loads(instance_text))
    return max(map(sale.value, sale.all_feasible()))


def earnings(instance, allocation):
    """None if the allocation is infeasible."""
    sale, awards = sale_of(instance), {}
    for agent, row in allocation.items():
        for item, counts in row.items():
            offers = [offer for offer in sale.offers if (offer.agent, offer.item) == (agent, item)]
            if len(offers) != len(counts):
                return None
            awards.update(zip(offers, counts, strict=True))
    return sale.value(awards) if sale.is_feasible(awards) else None


def toward(limit, offer):
    """What a copy of the offer counts toward the limit."""
    agents, items = limit["agents"] or [offer.agent], limit["items"] or [offer.item]
    if offer.agent not in agents or offer.item not in items:
        return 0
    return offer.price if "amount" in limit else 1


def size(limit):
    return limit.get("amount", limit.get("copies"))


def components(instance):
    sale = sale_of(instance)

    def linked(one, other):
        shares_budget = one.agent == other.agent and sale.sale["budgets"][one.agent] is not None
        shares_limit = any(toward(cap, one) and toward(cap, other) for cap in sale.rules["limits"])
        return one.item == other.item or shares_budget or shares_limit

    groups = []
    for offer in sale.offers:
        if offer.live and offer.price:
            joined = [group for group in groups if any(linked(offer, other) for other in group)]
            groups = [group for group in groups if group not in joined] + [sum(joined, [offer])]
    return [Component(sale, group) for group in groups]


class Component:
    """Its ranges list the copies that each offer can get."""

    named_by = "item"

    def __init__(self, sale, offers):
        self.sale, self.offers, self.supply = sale, offers, sale.sale["supply"]
        self.names = self.items = sorted({offer.item for offer in offers})
        self.agents = sorted({offer.agent for offer in offers})
        self.limits = [cap for cap in sale.rules["limits"] if any(toward(cap, o) for o in offers)]
        self.amounts = [Fraction(sale.sale["budgets"][agent] or 0) for agent in self.agents]
        self.amounts += [offer.price * offer.multiple for offer in offers]

    def whole_ranges(self):
        def counts(offer):
            most = min(offer.quantity, self.supply[offer.item])
            return [n for n in range(0, most + 1, offer.multiple) if not 0 < n < offer.minimum]

        return {offer: counts(offer) for offer in self.offers}

    def branch_on(self, offer):
        return {"agent": offer.agent, "item": offer.item, "offer": offer.index}

    def dead_end(self, ranges):
        least = {offer: min(counts, default=math.inf) for offer, counts in ranges.items()}
        for item in self.items:
            if sum(n for offer, n in least.items() if offer.item == item) > self.supply[item]:
                return {"empty": item}
        for limit in self.limits:
            if sum(n * toward(limit, offer) for offer, n in least.items()) > size(limit):
                return {"exceeded": limit["name"]}
        for agent in self.agents:
            if self.surplus(agent, ranges, dict.fromkeys(ranges, 0)) is None:
                return {"overspent": agent}
        return None

    def surplus(self, agent, ranges, costs):
        """Of the agent's best bundle. None if every bundle overspends."""
        own, budget = [o for o in ranges if o.agent == agent], self.sale.sale["budgets"][agent]
        surpluses = []
        for counts in product(*(range(ranges[o][0], ranges[o][-1] + 1, o.multiple) for o in own)):
            bundle = dict(zip(own, counts, strict=True))
            won = sum(offer.price * n for offer, n in bundle.items())
            if not self.sale.hard or budget is None or won <= budget:
                surpluses.append(self.sale.value(bundle) - sum(costs[o] * bundle[o] for o in own))
        return max(surpluses, default=None)

    def leaf(self, ranges, random_price):
        """A leaf with random prices, and its L."""
        top = max(offer.price for offer in self.offers)
        prices = {item: top * random_price() for item in self.items}
        caps = [(c, random_price() * (1 if "amount" in c else top) / 2) for c in self.limits]
        costs = {o: prices[o.item] + sum(p * toward(cap, o) for cap, p in caps) for o in ranges}
        steps = self.sale.rules["multiples"]
        bound = sum(self.surplus(agent, ranges, costs) for agent in self.agents)
        bound += sum(p * (self.supply[j] // steps[j] * steps[j]) for j, p in prices.items())
        bound += sum(p * size(cap) for cap, p in caps)
        node = {"prices": {item: str(price) for item, price in prices.items()}}
        return node | ({"limits": {cap["name"]: str(p) for cap, p in caps}} if caps else {}), bound
