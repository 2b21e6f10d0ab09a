"""The exact re-solve of one tree after a lie.

Apart from the lying agent's edge, x is still optimal. So only that edge's x is a free choice,
and the rest of the tree makes up for it along a path. The value is concave in that x. Its slope
is the lied bid minus the *cost* of a copy: what the agent at the path's end loses by it, or 0 if
the path ends at spare supply. The path to a slack node is the cheapest, as x was optimal.

Taking more only raises the cost, so an edge that has fallen to zero is never needed again.
One that reaches its limit is settled, and is gone too.
"""

from typing import NamedTuple

from flint import fmpq

from exact_mba.solver.rounding.support import NONE, Support

ZERO, ONE = fmpq(0), fmpq(1)


class Shift(NamedTuple):
    """The lying agent takes `amount` more of the item `path[0]`, and the path makes up for it."""

    path: list[int]
    amount: fmpq


def resolve(support: Support, liar: int, item: int) -> tuple[list[Shift], fmpq]:
    """Move to an optimal vertex. Returns the shifts, and how much they add to the LP's value."""
    edge = support.links[liar][item]
    lied_bid = support.bid[edge]
    shifts, gain = [], ZERO
    if support.parent[item] == liar:
        support.parent[item], support.parent[liar] = NONE, item
    while edge in support.x and support.slack[liar]:
        path = support.path_to_root(item)
        if not support.slack[path[-1]]:
            cheapest = _cheapest_agent(support, liar, item, lied_bid)
            if cheapest == NONE:
                support.reroot(liar)
                break
            support.reroot(cheapest)
            path = support.path_to_root(item)
        amount, cost = _shift(support, liar, path)
        shifts.append(Shift(path, amount))
        gain += amount * (lied_bid - cost)
        if amount < 0 and edge in support.x:
            # The only slack node is full or out of reach, so giving up more earns nothing.
            support.reroot(liar)
            break
    return shifts, gain


def _cheapest_agent(support: Support, liar: int, item: int, ceiling: int | fmpq) -> int:
    """The agent at which a copy of `item` costs least, if that is less than `ceiling`."""
    links, bid, shared = support.links, support.bid, support.shared
    cheapest = NONE
    # Each entry: an item, the agent it was reached from, and its copies for one copy of `item`.
    reached = [(item, liar, ONE)]
    for node, source, rate in reached:
        for agent, edge in support.ways_out(node, source):
            if agent == source:
                continue
            cost = rate * bid[edge]
            if cost < ceiling:
                cheapest, ceiling = agent, cost
            if shared[agent] > 1:
                for onward, link in links[agent].items():
                    if onward != node and len(links[onward]) > 1:
                        reached.append((onward, agent, cost / bid[link]))
    return cheapest


def _shift(support: Support, liar: int, path: list[int]) -> tuple[fmpq, fmpq]:
    """Shift as far as it pays and stays feasible. Returns the amount and the cost of a copy."""
    x, bid, links, slack = support.x, support.bid, support.links, support.slack
    end, own = path[-1], links[liar][path[0]]
    # Each entry: agent, item, edge, and the edge's change of x for one copy more to the liar.
    changes = [(liar, path[0], own, ONE)]
    rate, cost = ONE, ZERO
    for k in range(1, len(path), 2):
        agent = path[k]
        edge = links[agent][path[k - 1]]
        changes.append((agent, path[k - 1], edge, -rate))
        if agent == end:
            cost = rate * bid[edge]
        else:
            onward = links[agent][path[k + 1]]
            rate = rate * bid[edge] / bid[onward]
            changes.append((agent, path[k + 1], onward, rate))

    # The end's slack falls by `use` for each copy more to the liar.
    use = -cost if end < support.agents else rate
    takes_more = bid[own] >= cost
    falling, rising = (changes[1::2], changes[::2])[:: 1 if takes_more else -1]
    limits = [-x[edge] / rate for _, _, edge, rate in falling]
    if most := support.limit:
        limits += [(most[edge] - x[edge]) / rate for _, _, edge, rate in rising if edge in most]
    if use > 0 or not takes_more:
        limits.append(slack[end] / use)
    amount = min(1 - x[own], *limits) if takes_more else max(limits)

    slack[liar] -= amount * bid[own]
    slack[end] -= amount * use
    if end < support.agents:
        support.candidates.append(end)
    for agent, item, edge, rate in changes:
        x[edge] = share = x[edge] + amount * rate
        if not share:
            support.drop(agent, item)
            support.candidates.append(agent)
        elif edge in most and share == most[edge]:
            support.settle(agent, item)
            support.candidates.append(agent)
    return amount, cost
