"""Seeded random instances, as (budgets, bids, supply) unless they have terms."""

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


TERMS = "schedules", "reserves", "hard", "unlimited"


def with_terms(seed, base=None):
    """Keywords for `Instance`. Any 16 seeds in a row have every mix of terms."""
    rng = random.Random(f"terms {seed}")
    budgets, bids, supply = base or small(seed, agents=3, items=4)
    schedules, reserves, hard, unlimited = (bool(seed >> k & 1) for k in range(len(TERMS)))
    prices = [bid for row in bids.values() for bid in row.values()] or [1]

    def offer(price):
        return {"bid": price} | ({"copies": rng.randint(1, 3)} if rng.random() < 0.85 else {})

    def schedule(bid):
        more = [rng.choice([bid, bid + 1, *prices]) for _ in range(rng.choice([0, 0, 1, 2]))]
        return list(map(offer, [bid, *more])) if rng.random() < 0.85 else bid

    items = sorted({item for row in bids.values() for item in row})
    if schedules:
        bids = {a: {j: schedule(bid) for j, bid in row.items()} for a, row in bids.items()}
        supply = supply | {j: rng.randint(2, 5) for j in items if rng.random() < 0.5}
        budgets = {agent: budget * rng.choice([1, 2]) for agent, budget in budgets.items()}
    if unlimited:
        budgets = {a: None if rng.random() < 0.4 else budget for a, budget in budgets.items()}
    floors = {j: min(rng.choices(prices, k=2)) for j in items if reserves and rng.random() < 0.6}
    return {
        "budgets": budgets,
        "bids": bids,
        "supply": supply,
        "reserves": floors,
        "hard_budgets": hard,
    }
