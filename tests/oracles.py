"""Slow, plain answers in Fractions, which share no code with the solver or the checker."""

from collections import Counter
from fractions import Fraction
from itertools import product


def capped_bids(budgets, bids):
    """{(agent, item): bid} for the bids that are positive once capped at the budget."""
    capped = {
        (agent, item): min(Fraction(bid), Fraction(budgets[agent]))
        for agent, row in bids.items()
        for item, bid in row.items()
    }
    return {pair: bid for pair, bid in capped.items() if bid > 0}


def value_of(budgets, bids, allocation):
    capped = capped_bids(budgets, bids)
    return sum(
        min(Fraction(budgets[a]), sum(capped.get((a, j), 0) * n for j, n in bundle.items()))
        for a, bundle in allocation.items()
    )


def optimum(budgets, bids, supply):
    """Try every way to share out each item, keeping the distinct payments that result."""
    capped, agents = capped_bids(budgets, bids), list(budgets)
    limits = [Fraction(budgets[agent]) for agent in agents]
    reachable = {(Fraction(0),) * len(agents)}
    for item in {item for _, item in capped}:
        copies = supply.get(item, 1)
        offers = [capped.get((agent, item), 0) for agent in agents]
        counts = product(*(range(copies + 1) if offer else [0] for offer in offers))
        gains = [
            [n * offer for n, offer in zip(split, offers, strict=True)]
            for split in counts
            if sum(split) == copies
        ]
        reachable = {
            tuple(min(limit, a + b) for limit, a, b in zip(limits, paid, gain, strict=True))
            for paid in reachable
            for gain in gains
        }
    return max(map(sum, reachable))


def live_offers(sale):
    """{(agent, item): [(capped price, copies or None), ...]}, highest first, without void ones.

    A `sale` is the keywords of `Instance`.
    """
    live = {}
    for agent, row in sale["bids"].items():
        budget = sale["budgets"][agent]
        for item, bid in row.items():
            for offer in bid if isinstance(bid, list) else [{"bid": bid}]:
                price = Fraction(offer["bid"])
                if budget is not None and price > budget:
                    price = 0 if sale["hard_budgets"] else Fraction(budget)
                if price > 0 and price >= sale["reserves"].get(item, 0):
                    live.setdefault((agent, item), []).append((price, offer.get("copies")))
    return {pair: sorted(offers, key=lambda o: -o[0]) for pair, offers in live.items()}


def worth(offers, copies):
    """Of that many copies, from the highest offer down. None if the offers do not cover them."""
    total = 0
    for price, limit in offers:
        taken = copies if limit is None else min(copies, limit)
        total, copies = total + price * taken, copies - taken
    return None if copies else total


def payment(sale, agent, won):
    """None if the bids won are more than a hard budget."""
    budget = sale["budgets"][agent]
    if budget is None or won <= budget:
        return won
    return None if sale["hard_budgets"] else Fraction(budget)


def value_with_terms(sale, allocation):
    """None if the allocation is infeasible, as it is in a sale with terms."""
    live, value, given = live_offers(sale), 0, Counter()
    for agent, bundle in allocation.items():
        given.update(bundle)
        worths = [worth(live.get((agent, item), []), copies) for item, copies in bundle.items()]
        if None in worths or (pays := payment(sale, agent, sum(worths))) is None:
            return None
        value += pays
    return value if all(n <= sale["supply"].get(item, 1) for item, n in given.items()) else None


def optimum_with_terms(sale):
    """Try every way to share out some of each item, keeping the distinct payments that result."""
    live, agents = live_offers(sale), list(sale["budgets"])
    reachable = {(Fraction(0),) * len(agents)}
    for item in {item for _, item in live}:
        copies = sale["supply"].get(item, 1)
        splits = (s for s in product(range(copies + 1), repeat=len(agents)) if sum(s) <= copies)
        offers = [live.get((agent, item), []) for agent in agents]
        gains = [gain for split in splits if None not in (gain := list(map(worth, offers, split)))]
        sums = (zip(agents, paid, gain, strict=True) for paid in reachable for gain in gains)
        payments = {tuple(payment(sale, agent, a + b) for agent, a, b in each) for each in sums}
        reachable = {paid for paid in payments if None not in paid}
    return max(map(sum, reachable))


def textbook_lp_with_terms(sale):
    offers = {
        (agent, item, k): offer
        for (agent, item), schedule in live_offers(sale).items()
        for k, offer in enumerate(schedule)
    }
    budgets = {agent: budget for agent, budget in sale["budgets"].items() if budget is not None}
    most = {edge: copies for edge, (_, copies) in offers.items() if copies is not None}
    return textbook_lp(budgets, {edge: b for edge, (b, _) in offers.items()}, sale["supply"], most)


def textbook_lp(budgets, bids, supply, most=None):
    """The largest Σ b x, and the least Σ x among its solutions, by a tableau with Bland's rule.

    `bids` is {(agent, item, ...): bid}, and `most` has the limits of those that have one. A pair
    is a number to be compared lexicographically.
    """
    edges, most = list(bids), most or {}
    rows = [[bids[e] * (e[0] == a) for e in edges] for a in budgets]
    items = list({e[1] for e in edges})
    rows += [[e[1] == item for e in edges] for item in items]
    rows += [[e == edge for e in edges] for edge in most]
    limits = [*budgets.values(), *(supply.get(item, 1) for item in items), *most.values()]
    tableau = [
        list(map(Fraction, [*row, *(k == r for k in range(len(rows))), limit]))
        for r, (row, limit) in enumerate(zip(rows, limits, strict=True))
    ]
    basic = [len(edges) + r for r in range(len(rows))]
    zeros = [Fraction(0)] * (len(rows) + 1)
    first = [Fraction(bids[e]) for e in edges] + zeros
    second = [Fraction(-1)] * len(edges) + zeros
    columns = range(len(first) - 1)
    while (entering := next((c for c in columns if (first[c], second[c]) > (0, 0)), -1)) >= 0:
        ratios = [
            (row[-1] / row[entering], basic[r], r)
            for r, row in enumerate(tableau)
            if row[entering] > 0
        ]
        leaving = min(ratios)[2]
        pivot = tableau[leaving]
        pivot[:] = [cell / pivot[entering] for cell in pivot]
        for row in *tableau, first, second:
            if row is not pivot and (factor := row[entering]):
                row[:] = [cell - factor * own for cell, own in zip(row, pivot, strict=True)]
        basic[leaving] = entering
    return -first[-1], second[-1]
