"""The LP: the forest x is feasible, and duals prove that it is optimal in both phases.

For any α in [0, 1], with prices P_j = max(ε, max_i (1 − α_i) b_ij), the number
    U(α, ε) = Σ α_i B_i + Σ s_j (P_j − ε)
bounds Σ (b − ε) x for every feasible x, and at ε = 0 the value of every allocation.
"""

from dataclasses import dataclass
from typing import Any

from checker.errors import Amount, Rejected, quote, show
from checker.instance import Instance, Table
from checker.reading import amount, amounts, bounded, record, table, total

# For each item, the agent with the highest positive offer (1 − α) b.
Leaders = dict[str, str]
PRECISION = 80


@dataclass(frozen=True)
class Forest:
    """The positive entries of x, and the budget and the supply that it leaves unused."""

    x: Table
    slack: dict[str, Amount]
    spare: dict[str, Amount]


def check_lp(instance: Instance, dual: Any, section: Any, lp_bound: Amount) -> Forest:
    record(section, ("forest",), {"x", "epsilon", "dual"})
    alpha = amounts(dual, ("dual",))
    changed = amounts(section["dual"], ("forest", "dual"))
    epsilon = amount(section["epsilon"], ("forest", "epsilon"))
    forest = feasible(instance, table(section["x"], ("forest", "x"), amounts))
    value = total(instance.budgets.values()) - total(filter(None, forest.slack.values()))

    weights = dict.fromkeys(instance.budgets, 1) | weights_of(instance, alpha)
    leaders = leaders_of(instance, weights)
    bound = value + duality_gap(instance, forest, weights, leaders, 0)
    if bound != lp_bound:
        message = f"claims.lp_bound is {show(lp_bound)}, but the dual gives {show(bound)}"
        raise Rejected("dual.bound", message)
    if value != lp_bound:
        message = f"the forest's x earns {show(value)}, but the LP bound is {show(lp_bound)}"
        raise Rejected("forest.value", message)

    if epsilon <= 0:
        raise Rejected("forest.epsilon", f"epsilon is {show(epsilon)}, but must be above 0")
    if changed:
        weights |= weights_of(instance, changed)
        leaders = leaders_of(instance, weights)
    if gap := duality_gap(instance, forest, weights, leaders, epsilon):
        message = f"phase 2: U(α', ε) exceeds Σ (b − ε) x by {show(gap)}, but must equal it"
        raise Rejected("forest.phase2", message)
    check_trees(forest)
    return forest


def feasible(instance: Instance, stated: Table) -> Forest:
    """Rules forest.edge and forest.feasible."""
    forest = Forest({}, instance.budgets.copy(), dict(instance.supply))
    slack, spare = forest.slack, forest.spare
    for agent, row in stated.items():
        if agent not in instance.bids:
            raise Rejected("forest.edge", f"x has agent {quote(agent)}, who is not in the instance")
        bids = instance.bids[agent]
        for item, x in row.items():
            if item not in bids or x.numerator < 0:
                place = f"x is {show(x)} for agent {quote(agent)} and item {quote(item)}"
                raise Rejected("forest.edge", f"{place}, but needs a bid and must not be negative")
            slack[agent] = bounded(slack[agent] - x * bids[item])
            spare[item] = bounded(spare[item] - x)
        forest.x[agent] = {item: x for item, x in row.items() if x}
    for kind, unused in ("agent", slack), ("item", spare):
        for name, rest in unused.items():
            if not rest:
                unused[name] = 0  # as an int, which is quicker than a Fraction from here on
            elif rest < 0:
                message = f"{kind} {quote(name)}: x leaves it {show(rest)}, which is below 0"
                raise Rejected("forest.feasible", message)
    return forest


def weights_of(instance: Instance, alpha: dict[str, Amount]) -> dict[str, Amount]:
    """Rule dual.range. Returns each 1 − α."""
    for agent, value in alpha.items():
        if agent not in instance.budgets or not 0 <= value.numerator <= value.denominator:
            message = f"α is {show(value)}, but must lie in [0, 1] and belong to a known agent"
            raise Rejected("dual.range", f"agent {quote(agent)}: {message}")
    return {agent: 1 - value for agent, value in alpha.items()}


def leaders_of(instance: Instance, weights: dict[str, Amount]) -> Leaders:
    """A weight may have thousands of digits, so offers are first compared by short bounds.

    With floor = ⌊w · 2^PRECISION⌋, an offer times 2^PRECISION lies in [floor·b, (floor + 1)·b).
    Only where two such intervals overlap are the offers themselves compared.
    """
    leaders: Leaders = {}
    lows: dict[str, Amount] = dict.fromkeys(instance.supply, 0)
    for agent, weight in weights.items():
        floor = (weight.numerator << PRECISION) // weight.denominator
        ceiling = floor + 1
        for item, bid in instance.bids[agent].items() if weight else ():
            if ceiling * bid <= lows[item]:
                continue
            if (leader := leaders.get(item)) is not None:
                other = instance.bids[leader][item]
                overlap = floor * bid < lows[item] + other
                if overlap and _excess(weight, bid, weights[leader], other) <= 0:
                    continue
            leaders[item], lows[item] = agent, floor * bid
    return leaders


def _excess(weight: Amount, bid: Amount, other: Amount, other_bid: Amount) -> Amount:
    """A number with the sign of weight·bid − other·other_bid."""
    own, rival = weight.numerator * other.denominator, other.numerator * weight.denominator
    return own * bid - rival * other_bid


def duality_gap(
    instance: Instance,
    forest: Forest,
    weights: dict[str, Amount],
    leaders: Leaders,
    epsilon: Amount,
) -> Amount:
    """U(α, ε) − Σ (b − ε) x, which is, by multiplying out,

        Σ α_i slack_i  +  Σ (P_j − ε) spare_j  +  Σ (P_j − (1 − α_i) b_ij) x_ij.

    Terms that are 0 are skipped, so a true certificate never makes us add long fractions.
    """
    bids = instance.bids
    gap = total((1 - weights[agent]) * slack for agent, slack in forest.slack.items() if slack)
    for item, leader in leaders.items():
        if spare := forest.spare[item]:
            gap = bounded(gap + max(weights[leader] * bids[leader][item] - epsilon, 0) * spare)
    for agent, row in forest.x.items():
        weight, own = weights[agent], bids[agent]
        least = min(map(own.__getitem__, row), default=0)
        # Whether every offer on this agent's edges reaches the reserve price ε.
        clears = _excess(weight, least, epsilon, 1) >= 0
        for item, x in row.items():
            leader = leaders.get(item, agent)
            if clears and leader == agent:
                continue
            lead, bid = weights[leader], bids[leader][item]
            if not clears or _excess(lead, bid, weight, own[item]) != 0:
                gap = bounded(gap + (max(lead * bid, epsilon) - weight * own[item]) * x)
    return gap


def check_trees(forest: Forest) -> None:
    """Rules forest.cycle and forest.slack, by a walk through each tree."""
    agents_of: dict[str, list[str]] = {}
    for agent, row in forest.x.items():
        for item in row:
            agents_of.setdefault(item, []).append(agent)
    seen = set()
    for first in forest.x:
        if first in seen:
            continue
        seen.add(first)
        slack_nodes = []
        # Each agent of the tree, with the item from which it was reached.
        tree: list[tuple[str, str | None]] = [(first, None)]
        for agent, source in tree:
            if forest.slack[agent]:
                slack_nodes.append(("agent", agent))
            for item in forest.x[agent]:
                if item == source:
                    continue
                if forest.spare[item]:
                    slack_nodes.append(("item", item))
                for other in agents_of[item]:
                    if other == agent:
                        continue
                    if other in seen:
                        raise Rejected("forest.cycle", f"item {quote(item)} lies on a cycle of x")
                    seen.add(other)
                    tree.append((other, item))
        if len(slack_nodes) > 1:
            both = " and ".join(f"{kind} {quote(name)}" for kind, name in slack_nodes[:2])
            raise Rejected("forest.slack", f"{both} are both slack, in one tree")
