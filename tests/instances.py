"""Seeded random instances, as (budgets, bids, supply)."""

import random
from fractions import Fraction


def small(seed, agents=4, items=5):
    """Small enough to enumerate, with ties, copies, fractions and bids above the budget."""
    rng = random.Random(seed)
    top, denominators = rng.choice([3, 6, 40]), rng.choice([[1], [1], [1, 2, 3, 7]])

    def amount(most):
        return Fraction(rng.randint(1, most), rng.choice(denominators))

    names = [f"i{j}" for j in range(rng.randint(2, items))]
    budgets = {
        f"a{i}": amount(2 * top) if rng.random() < 0.95 else 0
        for i in range(rng.randint(2, agents))
    }
    density = rng.choice([0.5, 0.7, 1])
    bids = {a: {j: amount(top) for j in names if rng.random() < density} for a in budgets}
    supply = {j: rng.choice([0, 2, 2, 3]) for j in names if rng.random() < 0.3}
    return budgets, bids, supply


def market(seed, agents, items, degree=4):
    """Whole amounts. The seed also picks how tight the budgets are, and how common ties are."""
    rng = random.Random(seed)
    spread, wealth = rng.choice([0, 2, 20, 100]), rng.choice([0.3, 0.9, 1.1, 1.5])
    supply = {f"i{j}": rng.choice([1, 1, 1, rng.randint(1, 9)]) for j in range(items)}
    bids, total = {f"a{i}": {} for i in range(agents)}, 0
    for item, copies in supply.items():
        price = rng.randint(5, 100)
        total += copies * (price + spread)
        for agent in rng.sample(list(bids), min(degree, agents)):
            bids[agent][item] = price + rng.randint(0, spread)
    budgets = {a: 1 + int(wealth * total / agents * rng.uniform(0.5, 1.5)) for a in bids}
    return budgets, bids, supply


def lumpy(seed, agents=40):
    """A budget holds about two bids, so no allocation comes near the LP bound."""
    rng = random.Random(seed)
    budgets = {f"a{i}": rng.randint(1000, 2000) for i in range(agents)}
    items = [f"i{j}" for j in range(2 * agents)]
    return (
        budgets,
        {a: {j: rng.randint(1, 999) for j in rng.sample(items, 12)} for a in budgets},
        {},
    )
