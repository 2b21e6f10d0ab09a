"""Slow, plain answers in Fractions, which share no code with the solver or the checker."""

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


def textbook_lp(budgets, bids, supply):
    """The largest Σ b x, and the least Σ x among its solutions, by a tableau with Bland's rule.

    `bids` is {(agent, item): bid}. A pair is a number to be compared lexicographically.
    """
    edges = list(bids)
    rows = [[bids[e] * (e[0] == a) for e in edges] for a in budgets]
    items = list({item for _, item in edges})
    rows += [[e[1] == item for e in edges] for item in items]
    limits = [*budgets.values(), *(supply.get(item, 1) for item in items)]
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
