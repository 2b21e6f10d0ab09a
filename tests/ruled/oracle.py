"""Sales with rules, worked out as slowly and as plainly as docs/terms.md states them."""

import hashlib
import itertools
import json
import random
from fractions import Fraction
from typing import NamedTuple


class Offer(NamedTuple):
    agent: str
    item: str
    index: int
    price: Fraction
    quantity: int
    minimum: int
    order: int
    multiple: int
    live: bool


def random_sale(seed, award="priority", ties=None):
    """Few prices and small numbers, so that ties, minimums and limits all bite."""
    draw = random.Random(seed)
    agents, items = (
        ["ann", "bo", "cy", "dé"][: draw.randint(2, 4)],
        ["oak", "ash"][: draw.randint(1, 2)],
    )

    def offer():
        copies = draw.choice([None, 1, 2, 3, 4, 5, 6, 8])
        minimum = draw.choice([0, 0, 1, draw.randint(1, copies or 7), copies or 0])
        price = draw.choice([0, 2, 2, 2, "5/2", "5/2", 3])
        return {"bid": price, "copies": copies, "min": minimum, "order": draw.randint(1, 3)}

    def some(names):
        return draw.choice([None, draw.sample(names, draw.randint(1, len(names)))])

    def limit(name):
        size = draw.choice(
            [{"copies": draw.randint(0, 7)}, {"amount": Fraction(draw.randint(0, 50), 3)}]
        )
        return {"name": name, "agents": some(agents), "items": some(items), **size}

    rules = {
        "award": award,
        "multiples": {item: draw.choice([1, 1, 2, 3]) for item in items},
        "limits": [
            limit(f"cap {k}") for k in range(draw.choice([0, 1, 1, 2]) or award == "revenue")
        ],
    }
    if award == "priority":
        rules |= {"ties": ties, "payment": draw.choice(["bid", "lowest-winning"])}
    return {
        "budgets": {agent: draw.choice([None, None, None, 0, 2, 7, 12]) for agent in agents},
        "bids": {
            agent: {item: [offer() for _ in range(draw.choice([0, 1, 1, 1, 2]))] for item in items}
            for agent in agents
        },
        "supply": {item: draw.randint(0, 10) for item in items},
        "reserves": {item: draw.choice([0, 0, 0, 0, 2, "5/2"]) for item in items},
        "hard_budgets": draw.random() < 0.3,
        "rules": rules,
    }


class Sale:
    """Awards are {offer: copies}."""

    def __init__(self, sale):
        self.sale, self.rules = sale, sale["rules"]
        self.ties = self.rules.get("ties")
        self.hard = sale.get("hard_budgets") or self.rules.get("award") == "priority"
        self.offers = [
            self._offer(agent, item, index, stated)
            for agent, row in sale["bids"].items()
            for item, bid in row.items()
            for index, stated in enumerate(sorted(bid, key=self._canonical))
        ]

    def _canonical(self, stated):
        order, minimum = stated["order"] if self.ties == "order" else 0, stated.get("min", 0)
        return -Fraction(stated["bid"]), order, -(stated["copies"] or 10**9), max(minimum, 1)

    def _offer(self, agent, item, index, stated):
        price, budget = Fraction(stated["bid"]), self.sale["budgets"][agent]
        if budget is not None and not self.hard:
            price = min(price, budget)
        live = price >= Fraction(self.sale["reserves"][item]) and (
            budget is None or price <= budget
        )
        quantity, minimum = stated["copies"] or self.sale["supply"][item], stated.get("min", 0)
        multiple = self.rules["multiples"][item]
        counts = quantity, minimum * (minimum > 1), stated["order"], multiple
        return Offer(agent, item, index, price, *counts, live)

    def is_feasible(self, awards, with_supply=True):
        won = [(o, n) for o, n in awards.items() if n]
        if not all(o.live and o.minimum <= n <= o.quantity and n % o.multiple == 0 for o, n in won):
            return False
        for limit in self.rules["limits"]:
            used = sum(
                n * (o.price if "amount" in limit else 1)
                for o, n in won
                if o.agent in (limit["agents"] or [o.agent])
                and o.item in (limit["items"] or [o.item])
            )
            if used > limit.get("amount", limit.get("copies")):
                return False
        for agent, budget in self.sale["budgets"].items():
            if self.hard and budget is not None and self._won(awards, agent) > budget:
                return False
        return not with_supply or all(self._left(awards, item) >= 0 for item in self.sale["supply"])

    def _won(self, awards, agent):
        return sum(o.price * n for o, n in awards.items() if o.agent == agent)

    def _left(self, awards, item):
        return self.sale["supply"][item] - sum(n for o, n in awards.items() if o.item == item)

    def value(self, awards):
        won = {agent: self._won(awards, agent) for agent in self.sale["budgets"]}
        return sum(won[a] if b is None else min(won[a], b) for a, b in self.sale["budgets"].items())

    def proceeds(self, awards):
        if self.rules.get("payment") != "lowest-winning":
            return self.value(awards)
        won = [o for o, n in awards.items() if n]
        return sum(awards[o] * min(p.price for p in won if p.item == o.item) for o in won)

    def all_feasible(self, offers=None, fixed=None):
        """Every feasible way to award `offers` beside the `fixed` awards."""
        found = [fixed or {}]
        for offer in self.offers if offers is None else offers:
            tried = (awards | {offer: n} for awards in found for n in range(offer.quantity + 1))
            found = list(filter(self.is_feasible, tried))
        return found

    def _most(self, awards, offer, with_supply=True):
        fitting = (
            n
            for n in range(offer.quantity, 0, -1)
            if self.is_feasible(awards | {offer: n}, with_supply)
        )
        return next(fitting, 0)

    def ties_in_turn(self, seed):
        live = sorted((o for o in self.offers if o.live), key=lambda o: (-o.price, o.item))
        for _, group in itertools.groupby(live, key=lambda o: (o.price, o.item)):
            tie = list(group)

            def lot(offer, tie=tie):
                k = sum(o.agent == offer.agent and o.index < offer.index for o in tie)
                text = json.dumps([seed, offer.agent, offer.item, k], separators=(",", ":"))
                return hashlib.sha256(text.encode()).hexdigest()

            first = {"order": lambda o: o.order, "largest": lambda o: -o.quantity}.get(self.ties)
            yield sorted(tie, key=lambda o: (first(o) if first else 0, lot(o)))

    def by_priority(self, seed):
        awards = {}
        for tie in self.ties_in_turn(seed):
            awards = self._settled(awards, tie)
        return {offer: awards.get(offer, 0) for offer in self.offers}

    def _settled(self, awards, tie):
        if self.ties == "pro-rata":
            _, shares, _ = self._shares(awards, tie)
            m = tie[0].multiple
            rounded = {o: share // m * m for o, share in shares.items()}
            spare = (sum(shares.values()) - sum(rounded.values())) // m
            for offer in sorted(shares, key=lambda o: rounded[o] - shares[o])[:spare]:
                rounded[offer] += m
            awards = awards | rounded
        for offer in tie:
            awards = awards | {offer: self._most(awards, offer)}
        return awards

    def _shares(self, awards, tie):
        """The claims and shares of the offers that are not dropped, and whether the claims fit."""
        m, claims = tie[0].multiple, {}
        for offer in tie:
            claims[offer] = self._most(awards | claims, offer, with_supply=False)
        left = self._left(awards, tie[0].item) // m * m
        while sum(claims.values()) > left:
            shares = {o: Fraction(left * c, sum(claims.values())) for o, c in claims.items()}
            short = [o for o in reversed(shares) if shares[o] // m * m < o.minimum]
            if not short:
                return claims, shares, False
            del claims[min(short, key=lambda o: Fraction(claims[o], -(-o.minimum // m) * m))]
        return claims, dict(claims), True

    def keeps_the_rule(self, given, seed, tolerance=None):
        awards, closed = {}, set()
        for tie in self.ties_in_turn(seed):
            after = awards | {offer: given[offer] for offer in tie}
            if tie[0].item in closed:
                holds = not any(given[offer] for offer in tie)
            elif self.ties is None:
                holds = all(self._most(after, offer) == given[offer] for offer in tie)
            elif tolerance and not (sharing := self._shares(awards, tie))[2]:
                claims, shares, _ = sharing
                closed.add(tie[0].item)
                holds = all(
                    given[o] <= claims.get(o, 0)
                    and abs(given[o] - shares.get(o, 0)) < tolerance * o.multiple
                    for o in tie
                )
            else:
                holds = after == self._settled(awards, tie)
            if not holds:
                return False
            awards = after
        return True

    def as_lists(self, awards):
        """As a certificate has them."""
        lists = {}
        for offer in self.offers:
            lists.setdefault(offer.agent, {}).setdefault(offer.item, []).append(
                awards.get(offer, 0)
            )
        won = {agent: {j: n for j, n in row.items() if any(n)} for agent, row in lists.items()}
        return {agent: row for agent, row in won.items() if row}

    def has_twins(self):
        """Whether a bid has two offers that nothing but their place tells apart."""
        keys = [o._replace(index=0, order=o.order * (self.ties == "order")) for o in self.offers]
        return len(set(keys)) < len(keys)
