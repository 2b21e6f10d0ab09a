"""What is true of a small certificate, by the tests' oracles, which try everything."""

import json
import math
from fractions import Fraction
from functools import cache
from itertools import product

from proofs.comparison import ruled
from tests import oracles


def sale_of(instance):
    """The oracles' form of a certificate's `instance`, without offers of nothing."""

    def offers(bid):
        stated = bid if isinstance(bid, list) else [{"bid": bid}]
        return [o for o in stated if Fraction(o["bid"]) > 0 and o.get("copies") != 0]

    budgets, bids = instance["budgets"].items(), instance["bids"].items()
    return {
        "budgets": {agent: budget and Fraction(budget) for agent, budget in budgets},
        "bids": {agent: {item: offers(bid) for item, bid in row.items()} for agent, row in bids},
        "supply": instance["supply"],
        "reserves": {item: Fraction(r) for item, r in instance.get("reserves", {}).items()},
        "hard_budgets": instance.get("hard_budgets", False),
    }


def terms_of(sale):
    def plain(bid):
        return len({o["bid"] for o in bid}) == 1 and any("copies" not in o for o in bid)

    bids = (bid for row in sale["bids"].values() for bid in row.values() if bid)
    present = {
        "offers": not all(map(plain, bids)),
        "reserves": any(sale["reserves"].values()),
        "hard budgets": sale["hard_budgets"],
        "no budget": None in sale["budgets"].values(),
    }
    return frozenset(term for term, there in present.items() if there)


@cache
def optimum(instance_text):
    return oracles.optimum_with_terms(sale_of(json.loads(instance_text)))


@cache
def lp_optimum(instance_text):
    return oracles.textbook_lp_with_terms(sale_of(json.loads(instance_text)))[0]


def earnings(document):
    """Of its allocation. None if that is infeasible."""
    if document["version"] == 3:
        return ruled.earnings(document["instance"], document["allocation"])
    sale, allocation = sale_of(document["instance"]), document["allocation"]
    items = {*sale["supply"], *sale["reserves"]}.union(*sale["bids"].values())
    for item in set().union(*allocation.values()):
        given = sum(bundle.get(item, 0) for bundle in allocation.values())
        if item not in items or given > sale["supply"].get(item, 1):
            return None
    if not allocation.keys() <= sale["budgets"].keys():
        return None
    if not terms_of(sale):
        live = oracles.live_offers(sale)
        allocation = {
            agent: {item: n for item, n in bundle.items() if (agent, item) in live}
            for agent, bundle in allocation.items()
        }
    return oracles.value_with_terms(sale, allocation)


def refuted(document):
    claims = {key: Fraction(text) for key, text in document["claims"].items()}
    text = json.dumps(document["instance"])
    best = ruled.optimum if document["version"] == 3 else optimum
    return not (
        earnings(document) == claims["value"]
        and best(text) <= claims["bound"] <= lp_optimum(text) == claims["lp_bound"]
        and claims.get("guarantee", 0) * claims["lp_bound"] <= claims["value"]
    )


def components(document):
    if document["version"] == 3:
        return ruled.components(document["instance"])
    sale, parts = sale_of(document["instance"]), []
    for agent, _ in oracles.live_offers(sale):
        if not any(agent in part.agents for part in parts):
            parts.append(Component(sale, agent))
    return parts


def unit_of(part):
    above, below = zip(*map(Fraction.as_integer_ratio, part.amounts), strict=True)
    return Fraction(math.gcd(*above), math.lcm(*below))


def share_of(part, document):
    """Of the LP bound, rounded down."""
    live, x = oracles.live_offers(sale_of(document["instance"])), document["forest"]["x"]
    own = (pair for pair in live if pair[1] in part.items)
    share = sum(oracles.worth(live[i, j], Fraction(x.get(i, {}).get(j, 0))) for i, j in own)
    return share - share % unit_of(part)


class Component:
    """The component of an agent that has a live offer, in a sale without rules."""

    named_by = "agent"

    def __init__(self, sale, agent):
        live, agents = oracles.live_offers(sale), {agent}
        for _ in sale["budgets"]:
            self.items = sorted({j for i, j in live if i in agents})
            agents = {i for i, j in live if j in self.items}
        self.sale = sale
        self.names = self.agents = sorted(agents)
        self.bids = {pair: offers for pair, offers in live.items() if pair[0] in agents}
        self.amounts = [Fraction(sale["budgets"][i] or 0) for i in agents]
        self.amounts += [price for offers in self.bids.values() for price, _ in offers]

    def supply(self, item):
        return self.sale["supply"].get(item, 1)

    def whole_ranges(self):
        """The copies that each bid can get."""
        return {
            pair: [
                n for n in range(self.supply(pair[1]) + 1) if oracles.worth(offers, n) is not None
            ]
            for pair, offers in self.bids.items()
        }

    def branch_on(self, pair):
        return {"agent": pair[0], "item": pair[1]}

    def dead_end(self, ranges):
        least = {pair: min(counts, default=math.inf) for pair, counts in ranges.items()}
        for item in self.items:
            if sum(n for (_, j), n in least.items() if j == item) > self.supply(item):
                return {"empty": item}
        over = (agent for agent in self.agents if self.surplus(agent, ranges, {}) is None)
        return next(({"overspent": agent} for agent in over), None)

    def leaf(self, ranges, random_price):
        """A leaf with random prices, and its L."""
        top = max(offers[0][0] for offers in self.bids.values())
        prices = {item: top * random_price() for item in self.items}
        bound = sum(self.surplus(agent, ranges, prices) for agent in self.agents)
        bound += sum(price * self.supply(item) for item, price in prices.items())
        return {"prices": {item: str(price) for item, price in prices.items()}}, bound

    def surplus(self, agent, ranges, prices):
        """Of the agent's best bundle. None if every bundle overspends."""
        own, surpluses = [pair for pair in self.bids if pair[0] == agent], []
        for counts in product(*(ranges[pair] for pair in own)):
            bundle = list(zip(own, counts, strict=True))
            won = sum(oracles.worth(self.bids[pair], n) for pair, n in bundle)
            if (pays := oracles.payment(self.sale, agent, won)) is not None:
                surpluses.append(pays - sum(prices.get(item, 0) * n for (_, item), n in bundle))
        return max(surpluses, default=None)
