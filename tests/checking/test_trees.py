"""Random branching trees, whose nodes are judged by the specification's formulas as written."""

import random
from fractions import Fraction
from itertools import product

import pytest

from checker import Rejected
from checker.bounds import Tree, Work, components_of
from tests import instances
from tests.checking.support import instance_of


def leaf_bound(instance, agents, limits, prices):
    bound = sum(instance.supply[item] * price for item, price in prices.items())
    for agent in agents:
        bids = instance.bids[agent]
        ranges = [[(item, n) for n in limits[agent, item]] for item in bids]
        bound += max(
            min(instance.budgets[agent], sum(bids[item] * n for item, n in bundle))
            - sum(prices[item] * n for item, n in bundle)
            for bundle in product(*ranges)
        )
    return bound


def is_empty(instance, limits, item):
    ranges = [allowed for (_, other), allowed in limits.items() if other == item]
    return not all(ranges) or sum(map(min, ranges)) > instance.supply[item]


def grown(rng, instance, component, limits, depth):
    """[(node, its L or None, the items that are empty there)] in preorder.

    `limits` lists the counts that are allowed on each bid.
    """
    items = sorted(component.items)
    empty = [item for item in items if is_empty(instance, limits, item)]
    if depth and rng.random() < 0.8:
        (agent, item), at = rng.choice(list(limits)), rng.choice([0, 0, 1, 2])
        nodes = [({"agent": agent, "item": item, "at": at}, None, empty)]
        for fewer in True, False:
            half = [n for n in limits[agent, item] if (n <= at) == fewer]
            nodes += grown(rng, instance, component, limits | {(agent, item): half}, depth - 1)
        return nodes
    if empty:
        return [({"empty": rng.choice(empty)}, None, empty)]
    prices = {item: component.unit * Fraction(rng.randint(0, 12), 3) for item in items}
    bound = leaf_bound(instance, component.agents, limits, prices)
    return [({"prices": {item: str(price) for item, price in prices.items()}}, bound, empty)]


def check_tree(instance, component, nodes, bound):
    Tree(instance, component, component.agents[0], Work()).check(nodes, (), bound)


@pytest.mark.parametrize("first", range(0, 150, 50))
def test_a_tree_proves_just_what_its_leaves_give(first):
    for seed in range(first, first + 50):
        rng, instance = random.Random(seed), instance_of(*instances.small(seed, 3, 3))
        for component in components_of(instance):
            pairs = [(agent, item) for agent in component.agents for item in instance.bids[agent]]
            limits = {pair: range(instance.supply[pair[1]] + 1) for pair in pairs}
            nodes, bounds, empties = zip(*grown(rng, instance, component, limits, 3), strict=True)
            least = max(b for b in bounds if b is not None) // component.unit * component.unit

            check_tree(instance, component, list(nodes), least)
            with pytest.raises(Rejected, match=r"proof\.leaf"):
                check_tree(instance, component, list(nodes), least - Fraction(1, 10**30))
            ends = [k for k, node in enumerate(nodes) if "at" not in node]
            for k, item in product(ends, sorted(component.items)):
                if item not in empties[k]:
                    forged = [*nodes[:k], {"empty": item}, *nodes[k + 1 :]]
                    with pytest.raises(Rejected, match=r"proof\.empty"):
                        check_tree(instance, component, forged, least)
