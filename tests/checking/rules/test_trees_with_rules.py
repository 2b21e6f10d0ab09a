"""Random trees of version 3, judged by the specification's formulas as written."""

import math
import os
import random
from collections import Counter
from fractions import Fraction
from itertools import product

import networkx

from tests.checking.rules.test_awards import certified
from tests.checking.support import refusal, verified
from tests.ruled.oracle import Sale, random_sale

SEEDS = range(int(os.environ.get("EXACT_MBA_SALES", 120)))


def covers(limit, offer):
    agents, items = limit["agents"] or [offer.agent], limit["items"] or [offer.item]
    return offer.agent in agents and offer.item in items


def use(limit, offer):
    return offer.price if "amount" in limit else 1


def size(limit):
    return limit.get("amount", limit.get("copies"))


def components(sale):
    graph = networkx.Graph()
    for offer in (offer for offer in sale.offers if offer.live and offer.price):
        links = [f"limit {k['name']}" for k in sale.rules["limits"] if covers(k, offer)]
        links += [f"agent {offer.agent}"] * (sale.sale["budgets"][offer.agent] is not None)
        graph.add_edges_from((offer, link) for link in [f"item {offer.item}", *links])
    parts = networkx.connected_components(graph)
    return sorted(sorted(node for node in part if not isinstance(node, str)) for part in parts)


class Judge:
    """`ranges` has the counts that are left for each offer, and that its rules allow."""

    def __init__(self, sale, offers):
        self.sale, self.offers, self.budgets = sale, offers, sale.sale["budgets"]
        self.supply = {offer.item: sale.sale["supply"][offer.item] for offer in offers}
        self.agents = sorted({offer.agent for offer in offers})
        self.limits = [k for k in sale.rules["limits"] if any(covers(k, o) for o in offers)]
        amounts = [o.price * o.multiple for o in offers] + [self.budgets[a] for a in self.agents]
        self.unit = Fraction(math.gcd(*(int(2 * (amount or 0)) for amount in amounts)), 2)
        self.root = {
            o: [
                n
                for n in range(0, min(o.quantity, self.supply[o.item]) + 1, o.multiple)
                if n == 0 or n >= o.minimum
            ]
            for o in offers
        }

    def pays(self, agent, bundle):
        won, budget = sum(o.price * n for o, n in bundle), self.budgets[agent]
        if budget is None or won <= budget:
            return won
        return None if self.sale.hard else budget

    def leaf_bound(self, ranges, prices, on_limits):
        multiples = self.sale.rules["multiples"]
        bound = sum((n - n % multiples[j]) * prices[j] for j, n in self.supply.items())
        bound += sum(on_limits[k["name"]] * size(k) for k in self.limits)
        costs = {
            o: prices[o.item]
            + sum(on_limits[k["name"]] * use(k, o) for k in self.limits if covers(k, o))
            for o in ranges
        }
        for agent in self.agents:
            ways = [
                [(o, n) for n in range(counts[0], counts[-1] + 1, o.multiple)]
                for o, counts in ranges.items()
                if o.agent == agent
            ]
            bound += max(
                pays - sum(costs[o] * n for o, n in bundle)
                for bundle in product(*ways)
                if (pays := self.pays(agent, bundle)) is not None
            )
        return bound

    def ends(self, ranges):
        """Each node that could end a branch without prices, and whether it is true."""
        if crossed := [offer.item for offer, counts in ranges.items() if not counts]:
            return [({"empty": crossed[0]}, True)]
        least = [(offer, counts[0]) for offer, counts in ranges.items()]
        ends = [
            ({"empty": j}, sum(n for o, n in least if o.item == j) > supply)
            for j, supply in self.supply.items()
        ]
        for k in self.sale.rules["limits"]:
            used = sum(n * use(k, o) for o, n in least if covers(k, o))
            ends.append(({"exceeded": k["name"]}, used > size(k)))
        for a in self.budgets if self.sale.hard else ():
            bundle = [(o, n) for o, n in least if o.agent == a]
            ends.append(({"overspent": a}, self.pays(a, bundle) is None))
        return ends

    def grown(self, rng, ranges, depth):
        """[(node, its L or None, the ends that would be false there)] in preorder."""
        if depth and all(ranges.values()) and rng.random() < 0.8:
            offer, at = rng.choice(self.offers), rng.choice([0, 0, 1, 2, 3, 5])
            node = {"agent": offer.agent, "item": offer.item, "offer": offer.index, "at": at}
            nodes = [(node, None, [])]
            for fewer in True, False:
                half = [n for n in ranges[offer] if (n <= at) == fewer]
                nodes += self.grown(rng, ranges | {offer: half}, depth - 1)
            return nodes
        ends = self.ends(ranges)
        false = [end for end, is_true in ends if not is_true]
        if true := [end for end, is_true in ends if is_true]:
            return [(rng.choice(true), None, false)]
        prices = {item: Fraction(rng.randint(0, 8), 3) for item in self.supply}
        on_limits = {k["name"]: Fraction(rng.choice([0, 1, 2, 5]), 7) for k in self.limits}
        node = {"prices": prices, "limits": on_limits}
        node = {key: {name: str(p) for name, p in table.items()} for key, table in node.items()}
        return [(node, self.leaf_bound(ranges, prices, on_limits), false)]

    def share(self, x):
        share = 0
        rest = {(o.agent, o.item): Fraction(x.get(o.agent, {}).get(o.item, 0)) for o in self.offers}
        for offer in self.offers:
            share += offer.price * (taken := min(rest[offer.agent, offer.item], offer.quantity))
            rest[offer.agent, offer.item] -= taken
        return share


def test_a_tree_proves_just_what_its_leaves_give():
    kinds = Counter()
    for seed in SEEDS:
        rng, stated = random.Random(seed), random_sale(seed, award="revenue")
        stated["supply"] = {item: min(copies, 7) for item, copies in stated["supply"].items()}
        if seed % 3 == 0:  # so that items are apart
            stated["budgets"] = dict.fromkeys(stated["budgets"])
        sale, document = Sale(stated), certified(stated)
        entries, total, false_ends = [], 0, []
        for offers in components(sale) if document["version"] == 3 else ():
            judge = Judge(sale, offers)
            nodes, bounds, false = zip(*judge.grown(rng, judge.root, 3), strict=True)
            least = max(b for b in bounds if b is not None) // judge.unit * judge.unit
            entries.append({"item": offers[0].item, "bound": str(least), "tree": list(nodes)})
            total += min(least, judge.share(document["forest"]["x"]) // judge.unit * judge.unit)
            false_ends.append([[*nodes[:k], end] for k, ends in enumerate(false) for end in ends])
            kinds.update(key for node in nodes for key in node)
        kinds["several components"] += len(entries) > 1
        if not entries:
            continue
        assert total >= Fraction(document["claims"]["value"])
        document["claims"]["bound"] = str(total)
        assert verified(document | {"proof": {"components": entries}}).bound == total, seed
        for entry, trees in zip(entries, false_ends, strict=True):
            lower = entry | {"bound": str(Fraction(entry["bound"]) - Fraction(1, 10**30))}
            assert refusal(document | {"proof": {"components": [lower]}}).rule == "proof.leaf", seed
            for tree in rng.sample(trees, min(len(trees), 4)):
                error = refusal(document | {"proof": {"components": [entry | {"tree": tree}]}})
                assert error.rule == f"proof.{next(iter(tree[-1]))}", seed
    wanted = "at", "prices", "empty", "overspent", "exceeded", "several components"
    assert all(kinds[kind] for kind in wanted)


def test_an_offer_that_stands_alone_is_overspent_past_its_quantity():
    stated = {"budgets": {"a": 10}, "bids": {"a": {"j": [{"bid": 6, "copies": 1}]}}}
    document = certified(stated | {"rules": {"award": "priority"}})
    tree = [{"agent": "a", "item": "j", "offer": 0, "at": 1}, {"prices": {}}, {"overspent": "a"}]
    proof = {"components": [{"item": "j", "bound": "6", "tree": tree}]}
    assert verified(document | {"proof": proof}).optimal


def test_no_branch_is_on_an_offer_at_0():
    stated = {"budgets": {"a": None}, "bids": {"a": {"j": [{"bid": 6}, {"bid": 0}]}}}
    tree = [{"agent": "a", "item": "j", "offer": 1, "at": 0}, {"prices": {}}, {"prices": {}}]
    proof = {"components": [{"item": "j", "bound": "6", "tree": tree}]}
    document = certified(stated | {"rules": {"award": "priority"}})
    assert refusal(document | {"proof": proof}).rule == "proof.branch"
