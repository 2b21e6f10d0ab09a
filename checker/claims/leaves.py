"""A component with a range of copies on each choice, and the bound L that prices give there.

So that the knapsacks are on whole numbers, money is counted in the component's unit, and copies in
*lots* of their item's multiple.
"""

import math
from collections.abc import Iterator

from checker.claims.components import Component
from checker.claims.knapsack import Bids, knapsack, relaxed
from checker.rules import Limit
from checker.sale import Sale, total_copies
from checker.stated import Bid, Offer
from checker.values import Amount, quotient

# An agent, an item and, in a sale with rules, the number of an offer.
Key = tuple[str, str, int | None]


class Choice:
    """What a branch is on: a bid or, in a sale with rules, one offer."""

    def __init__(self, sale: Sale, unit: Amount, key: Key, bid: Bid, most: int) -> None:
        self.agent, self.item, _ = key
        self.multiple = sale.rules.multiple(self.item)
        self.limits = sale.rules.covering(self.agent, self.item)
        # These two matter only with rules, where there is no other offer.
        self.price, self.minimum = bid[0].price, bid[0].minimum
        # Each offer's b for a lot, and its lots. A lot is a copy wherever an offer has a quantity.
        self.offers = [(quotient(offer.price * self.multiple, unit), offer.copies) for offer in bid]
        self.narrow(0, min(sale.supply[self.item], most))

    def narrow(self, low: int, high: int) -> None:
        """Sets the range to the counts from `low` to `high` that the minimum and multiple allow."""
        least = -(-max(low, self.minimum) // self.multiple) if low else 0
        most = high // self.multiple
        most = most if most * self.multiple >= self.minimum else 0
        self.low, self.high = least * self.multiple, most * self.multiple
        # The bids won by the `lo` lots, and each offer's (b, lots that it takes of `hi` alone).
        self.least, self.won, self.free = least, 0, list[tuple[int, int]]()
        for bid, copies in self.offers:
            taken, possible = min(least, copies), min(most, copies)
            self.won += bid * taken
            if possible > taken:
                self.free.append((bid, possible - taken))
            least, most = least - taken, most - possible


class Ranges:
    def __init__(self, sale: Sale, component: Component) -> None:
        self.sale, self.unit = sale, component.unit
        self.choices: dict[Key, Choice] = {}
        self.of_agent: dict[str, list[Choice]] = {agent: [] for agent in component.bids}
        for key, bid, most in choices_of(sale, component):
            self.choices[key] = choice = Choice(sale, self.unit, key, bid, most)
            self.of_agent[choice.agent].append(choice)
        self.items = {choice.item for choice in self.choices.values()}
        self.limits = {limit.name: limit for c in self.choices.values() for limit in c.limits}
        with_budget = self.of_agent.keys() - sale.no_budget
        self.budgets = {agent: quotient(sale.budgets[agent], self.unit) for agent in with_budget}

    def overspends(self, agent: str) -> bool:
        """Whether its `lo` copies cost more than its budget, which it has."""
        return sum(choice.won for choice in self.of_agent[agent]) > self.budgets[agent]

    def bound(
        self, prices: dict[str, Amount], on_limits: dict[Limit, Amount], enough: Amount
    ) -> Amount:
        """L rounded down, or a larger number that is still at most `enough`.

        Each knapsack starts at an upper bound that is quick to find. They are solved exactly, the
        smallest first, only until the sum is small enough. No hard budget may be overspent.
        """
        sale, divide = self.sale, self.sale.money.divide
        # A price for a copy is money, so it is put in units. A price on an amount is a factor.
        per_item = {item: divide(price, self.unit) for item, price in prices.items()}
        per_limit = {k: p if k.is_amount else divide(p, self.unit) for k, p in on_limits.items()}
        parts = math.lcm(*{int(p.denominator) for p in (*per_item.values(), *per_limit.values())})
        # From here on money is in whole numbers of unit / parts. Only the limits' sizes may not
        # be, and rounding their sum down changes no multiple of the unit below L.
        item_price = {item: quotient(price * parts) for item, price in per_item.items()}
        limit_price = {limit: quotient(price * parts) for limit, price in per_limit.items()}
        total = quotient(parts * sum(p * limit.size for limit, p in on_limits.items()), self.unit)
        for item, price in item_price.items():
            total += price * (sale.supply[item] - sale.supply[item] % sale.rules.multiple(item))

        unsolved = []
        for agent, choices in self.of_agent.items():
            won, paid, bids = priced(choices, item_price, limit_price, parts)
            if agent not in self.budgets:  # nothing stops it from taking every lot that earns
                total += won - paid + sum((b - p) * n for p, offers in bids for b, n in offers)
                continue
            # Further bids won of y make min(budget, won + y) = min(budget, won) + min(room, y).
            budget = self.budgets[agent] * parts
            room = max(budget - won, 0)
            profit, is_exact = relaxed(room, bids) if bids else (0, True)
            total += min(won, budget) - paid + profit
            if not is_exact:
                lots = sum(min(n, room // b + 1) for _, offers in bids for b, n in offers)
                unsolved.append((lots, profit, room, bids))

        most = (quotient(enough, self.unit) + 1) * parts - 1  # the most that rounds down to enough
        for _, profit, room, bids in sorted(unsolved, key=lambda entry: entry[0]):
            if total <= most:
                break
            # Any profit under most − others is as good as that one, which is then an upper bound.
            others = total - profit
            total = others + knapsack(room, bids, sale.hard, most - others)
        return total // parts * self.unit


def priced(
    choices: list[Choice], item_price: dict[str, int], limit_price: dict[Limit, int], parts: int
) -> tuple[int, int, Bids]:
    """The bids won by an agent's `lo` lots, their price, and its other lots that earn more than
    their price. No best bundle needs one that does not."""
    won, paid, bids = 0, 0, Bids()
    for choice in choices:
        price = item_price.get(choice.item, 0) * choice.multiple
        for limit in choice.limits:
            # A lot uses its copies of a limit on copies, and its b, in units, of one on an amount.
            use = choice.offers[0][0] if limit.is_amount else choice.multiple
            price += limit_price.get(limit, 0) * use
        won, paid = won + choice.won, paid + price * choice.least
        if choice.free and choice.free[0][0] * parts > price:
            bids.append((price, [(b * parts, n) for b, n in choice.free if b * parts > price]))
    return won * parts, paid, bids


def choices_of(sale: Sale, component: Component) -> Iterator[tuple[Key, Bid, int]]:
    """Each choice's key, its offers, and their copies.

    With rules, the bids won are b · c whatever c is, so the quantity only bounds the range.
    """
    for agent, items in component.bids.items():
        for item in items:
            if sale.version < 3:
                bid = sale.bids[agent][item]
                yield (agent, item, None), bid, total_copies(bid)
                continue
            for live in sale.live_offers(agent, item):
                if live.price:
                    key = agent, item, live.number
                    yield key, (Offer(live.price, minimum=live.minimum),), live.quantity
