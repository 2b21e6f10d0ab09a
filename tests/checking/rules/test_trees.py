"""Random branching trees, whose nodes are judged by the specification's formulas as written."""

import random
from collections import Counter
from fractions import Fraction
from itertools import product

import pytest

from checker import Rejected
from checker.claims.components import components_of
from checker.claims.trees import Tree
from tests import instances, oracles
from tests.checking.support import instance_of


class Judge:
    """`limits` lists the counts that are allowed on each bid."""

    def __init__(self, sale, component):
        self.sale, self.component, self.live = sale, component, oracles.live_offers(sale)
        self.items = sorted({item for items in component.bids.values() for item in items})
        self.supply = {item: sale["supply"].get(item, 1) for item in self.items}
        self.root = {
            (a, j): [n for n in range(self.supply[j] + 1) if oracles.worth(row, n) is not None]
            for (a, j), row in self.live.items()
            if row and a in component.bids
        }

    def pays(self, agent, bundle):
        """None if it overspends a hard budget."""
        won = sum(oracles.worth(self.live[agent, item], n) for item, n in bundle)
        return oracles.payment(self.sale, agent, won)

    def leaf_bound(self, limits, prices):
        bound = sum(self.supply[item] * price for item, price in prices.items())
        for agent in self.component.bids:
            ranges = [[(j, n) for n in counts] for (a, j), counts in limits.items() if a == agent]
            bound += max(
                pays - sum(prices[item] * n for item, n in bundle)
                for bundle in product(*ranges)
                if (pays := self.pays(agent, bundle)) is not None
            )
        return bound

    def dead_ends(self, limits):
        """The true nodes that end a branch without prices."""
        ends = []
        for item in self.items:
            ranges = [counts for (_, j), counts in limits.items() if j == item]
            if not all(ranges) or sum(map(min, ranges)) > self.supply[item]:
                ends.append({"empty": item})
        for agent in self.component.bids if all(limits.values()) else ():
            least = [(j, counts[0]) for (a, j), counts in limits.items() if a == agent]
            if self.pays(agent, least) is None:
                ends.append({"overspent": agent})
        return ends

    def grown(self, rng, limits, depth):
        """[(node, its L or None, its limits)] in preorder."""
        if depth and rng.random() < 0.8:
            (agent, item), at = rng.choice(list(limits)), rng.choice([0, 0, 1, 2])
            nodes = [({"agent": agent, "item": item, "at": at}, None, limits)]
            for fewer in True, False:
                half = [n for n in limits[agent, item] if (n <= at) == fewer]
                nodes += self.grown(rng, limits | {(agent, item): half}, depth - 1)
            return nodes
        if ends := self.dead_ends(limits):
            return [(rng.choice(ends), None, limits)]
        unit = self.component.unit
        prices = {item: unit * Fraction(rng.randint(0, 12), 3) for item in self.items}
        node = {"prices": {item: str(price) for item, price in prices.items()}}
        return [(node, self.leaf_bound(limits, prices), limits)]


def check_tree(instance, component, nodes, bound):
    Tree(instance, component, "", bound).proof_cover(list(nodes), ())


@pytest.mark.parametrize("first", range(0, 192, 64))
def test_a_tree_proves_just_what_its_leaves_give(first):
    kinds = Counter()
    for seed in range(first, first + 64):
        rng, sale = random.Random(seed), instances.with_terms(seed, instances.small(seed, 3, 3))
        instance = instance_of(**sale)
        for component in dict.fromkeys(components_of(instance).values()):
            judge, unit = Judge(sale, component), component.unit
            nodes, bounds, limits = zip(*judge.grown(rng, judge.root, 3), strict=True)
            least = max(b for b in bounds if b is not None) // unit * unit
            kinds.update(key for node in nodes for key in node)

            check_tree(instance, component, nodes, least)
            with pytest.raises(Rejected, match=r"proof\.leaf"):
                check_tree(instance, component, nodes, least - Fraction(1, 10**30))
            for k, node in enumerate(nodes):
                ends = [{"empty": item} for item in judge.items]
                if sale["hard_budgets"] and all(limits[k].values()):
                    ends += [{"overspent": agent} for agent in component.bids]
                for end in ends if "at" not in node else ():
                    if end not in judge.dead_ends(limits[k]):
                        with pytest.raises(Rejected, match=rf"proof\.{next(iter(end))}"):
                            check_tree(instance, component, [*nodes[:k], end], least)
    assert kinds.keys() >= {"at", "prices", "empty", "overspent"}
