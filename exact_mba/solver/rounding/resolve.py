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


def _cheapest_agent(support: Support, liar: int, item: int, ceiling: fmpq) -> int:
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
    """Shift as far as it pays and stays feasible. Returns the amount and the cost of a copy.

    The cost of long fractions is in the gcds of unrelated denominators. So amounts are carried
    from item to item by the short ratio of two bids, and each new x follows from a load that stays
    the same, whose terms mostly share a denominator.
    """
    x, bid, links, slack, most = support.x, support.bid, support.links, support.slack, support.limit
    end, own = path[-1], links[liar][path[0]]
    # For each item of the path: who gains it and on which edge, who loses it and on which edge,
    # and its copies for one copy of the item before.
    hops: list[tuple[int, int, int, int, int, fmpq]] = []
    gainer, gained, loser, lost, ratio, rate = liar, own, NONE, NONE, ONE, ONE
    for k in range(0, len(path), 2):
        item = path[k]
        if k:
            gainer, gained = loser, links[loser][item]
            ratio = bid[lost] / bid[gained]
            rate *= ratio
        loser = NONE if item == end else path[k + 1]
        lost = links[item].get(loser, NONE)
        hops.append((item, gainer, gained, loser, lost, ratio))
    cost = ZERO if loser == NONE else rate * bid[lost]
    takes_more = bid[own] >= cost

    # The most copies of each item in turn that can move.
    room = ONE - x[own] if takes_more else x[own]
    for _, _, gained, _, lost, ratio in hops:
        falling, rising = (lost, gained) if takes_more else (gained, lost)
        room *= ratio
        if falling != NONE and _is_less(x[falling], room):
            room = x[falling]
        if rising in most:
            room = min(room, most[rising] - x[rising])
    if loser == NONE:
        room = min(room, slack[end])
    elif not takes_more:
        room = min(room, slack[end] / bid[lost])

    amount = room / rate if takes_more else -room / rate
    slack[liar] -= amount * bid[own]
    if loser == NONE:
        slack[end] -= room
    else:
        slack[end] += amount * cost
        support.candidates.append(end)
    # The last edge that was changed: its x before, and after.
    before, after = ZERO, -amount
    for item, gainer, gained, loser, lost, ratio in hops:
        load = x[gained] + before * ratio
        before, after = x[gained], load - after * ratio
        support.move(gainer, item, gained, after)
        if loser != NONE:
            before, after = x[lost], x[lost] + before - after
            support.move(loser, item, lost, after)
    return amount, cost


def _is_less(one: fmpq, other: fmpq) -> bool:
    """FLINT's own comparison subtracts, and so pays for a gcd."""
    return bool(one.p * other.q < other.p * one.q)
