"""What is true of a small certificate, by the tests' oracles, which try everything."""

import json
import math
from fractions import Fraction
from functools import cache
from itertools import product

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
def optima(instance_text):
    sale = sale_of(json.loads(instance_text))
    return oracles.optimum_with_terms(sale), oracles.textbook_lp_with_terms(sale)[0]


def earnings(sale, allocation):
    """None if the allocation is infeasible."""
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
    optimum, lp_optimum = optima(json.dumps(document["instance"]))
    return not (
        earnings(sale_of(document["instance"]), document["allocation"]) == claims["value"]
        and optimum <= claims["bound"] <= lp_optimum == claims["lp_bound"]
        and claims.get("guarantee", 0) * lp_optimum <= claims["value"]
    )


class Component:
    """The component of an agent that has a live offer."""

    def __init__(self, sale, agent):
        live, agents = oracles.live_offers(sale), {agent}
        for _ in sale["budgets"]:
            self.items = sorted({j for i, j in live if i in agents})
            agents = {i for i, j in live if j in self.items}
        self.sale, self.agents = sale, sorted(agents)
        self.bids = {pair: offers for pair, offers in live.items() if pair[0] in agents}
        amounts = [Fraction(sale["budgets"][i] or 0) for i in agents]
        amounts += [price for offers in self.bids.values() for price, _ in offers]
        above, below = zip(*map(Fraction.as_integer_ratio, amounts), strict=True)
        self.unit = Fraction(math.gcd(*above), math.lcm(*below))

    def supply(self, item):
        return self.sale["supply"].get(item, 1)

    def rounded_down(self, bound):
        return bound // self.unit * self.unit

    def whole_ranges(self):
        """The copies that each bid can get."""
        return {
            pair: [
                n for n in range(self.supply(pair[1]) + 1) if oracles.worth(offers, n) is not None
            ]
            for pair, offers in self.bids.items()
        }

    def share(self, x):
        shares = ((pair, x.get(pair[0], {}).get(pair[1], 0)) for pair in self.bids)
        return sum(oracles.worth(self.bids[pair], Fraction(copies)) for pair, copies in shares)

    def surplus(self, agent, ranges, prices):
        """Of the agent's best bundle. None if every bundle overspends."""
        own, surpluses = [pair for pair in self.bids if pair[0] == agent], []
        for counts in product(*(ranges[pair] for pair in own)):
            bundle = list(zip(own, counts, strict=True))
            won = sum(oracles.worth(self.bids[pair], n) for pair, n in bundle)
            if (pays := oracles.payment(self.sale, agent, won)) is not None:
                surpluses.append(pays - sum(prices.get(item, 0) * n for (_, item), n in bundle))
        return max(surpluses, default=None)
