"""A dual feasible basis, which is always a forest over agents and items.

Each node has a *level*: an agent's weight w, or an item's price P. On a tree edge w·b = P.
Each node has a *rest*: the budget or the supply that its children leave over. A node's rest
flows to its parent, and a root's rest is its slack. A link off the forest is empty or *full*, and
a full one is taken off the capacity of both its ends. So the basis is optimal when no rest is
negative, and none is more than its link can carry.

A root stands at its limit, w = 1 or P = ε. A tree whose root does not is *floating*: its levels
are feasible, but its scale is still free. The same code runs in doubles and in fmpq.
"""

from collections.abc import Iterable
from functools import cached_property
from itertools import chain
from typing import Generic, TypeVar

import attrs
from flint import fmpq

Number = TypeVar("Number", float, fmpq)
NONE = -1
# Up to this many changes are quicker to send to their roots one by one.
FEW_PATHS = 6


@attrs.frozen(eq=False)
class Network(Generic[Number]):
    """Nodes below `agents` are agents, the others items. Link `k` joins `left[k]`, `right[k]`."""

    agents: int
    capacity: list[Number]
    left: list[int]
    right: list[int]
    bid: list[Number]
    # The most copies of each link that has a limit.
    most: dict[int, Number]
    one: Number
    floor: Number
    # In fmpq these are all 0 and exactly 1. In doubles they allow for rounding.
    least_rest: list[Number]
    tie: Number


class Forest(Generic[Number]):
    def __init__(
        self,
        network: Network[Number],
        basic: Iterable[int],
        full: set[int],
        roots: list[int],
        weights: list[Number],
    ) -> None:
        """Grow trees along the `basic` links from `roots`, then from agents at their `weights`.

        Any links and roots will do: what is not dual feasible is cut loose and left floating, or
        filled, or emptied.
        """
        nodes = len(network.capacity)
        self.network: Network[Number] = network
        self.level: list[Number] = weights + [network.floor] * (nodes - network.agents)
        self.parent = [NONE] * nodes
        self.uplink = [NONE] * nodes
        self.children: list[dict[int, None]] = [{} for _ in range(nodes)]
        order = self._grow(basic, roots)
        self._repair()
        self.full: set[int] = set()
        # How many full links each node has.
        self.fulls = [0] * nodes
        self.rest: list[Number] = network.capacity.copy()
        for link in network.most:
            if self._must_be_full(link, link in full):
                self.full.add(link)
                for node, amount in self._loads(link):
                    self.rest[node] -= amount
                    self.fulls[node] += 1
        for node in reversed(order):
            if self.parent[node] != NONE:
                self.rest[self.parent[node]] -= self._carried(node, self.rest[node])
        # Every node whose rest is out of its bounds is among the suspects.
        self.suspects = set(filter(self.breach, range(nodes)))
        # The part of each node's rest that its parent does not know of until `settle`.
        self._unsent: dict[int, Number] = {}

    @cached_property
    def links(self) -> list[list[tuple[int, Number, int]]]:
        """For each node, its (neighbour, bid, link)."""
        net = self.network
        links: list[list[tuple[int, Number, int]]] = [[] for _ in self.parent]
        for link, (agent, item, bid) in enumerate(zip(net.left, net.right, net.bid, strict=True)):
            links[agent].append((item, bid, link))
            links[item].append((agent, bid, link))
        return links

    def limit(self, node: int) -> Number:
        return self.network.one if node < self.network.agents else self.network.floor

    def breach(self, node: int) -> Number | None:
        """How far a rest is under 0 or over what its link can carry, as a negative number."""
        net, rest, link = self.network, self.rest[node], self.uplink[node]
        if link in net.most:
            most = net.most[link] * net.bid[link] if node < net.agents else net.most[link]
            rest = min(rest, most - rest)
        return rest if rest < net.least_rest[node] else None

    def flip(self, link: int) -> None:
        """Fill an empty link off the forest, or empty a full one. `settle` must follow."""
        sign = -1 if link in self.full else 1
        self.full ^= {link}
        for node, amount in self._loads(link):
            self.fulls[node] += sign
            self._add_to_rest(node, -sign * amount)

    def rehang(self, leaf: int, level: Number, parent: int, link: int) -> None:
        """Move a leaf under `parent`, which may be NONE. `settle` must follow."""
        rest = self.rest[leaf]
        sent = rest - self._unsent.pop(leaf) if leaf in self._unsent else rest
        if self.parent[leaf] != NONE:
            self._add_to_rest(self.parent[leaf], self._carried(leaf, sent))
            self._unlink(leaf)
        self.level[leaf] = self.limit(leaf) if parent == NONE else level
        self.suspects.add(leaf)
        if parent != NONE:
            self._link(leaf, parent, link)
            self._add_to_rest(parent, -self._carried(leaf, rest))

    def settle(self) -> None:
        """Send the changed rests to the roots. All go at once, since in a deep tree a long step
        would otherwise walk one path thousands of times."""
        unsent, parent = self._unsent, self.parent
        if len(unsent) <= FEW_PATHS:
            for node, amount in unsent.items():
                self._send_up(node, amount)
        else:
            # Each path ends where it meets an earlier one, so the last is sent first.
            seen: set[int] = set()
            paths: list[list[int]] = []
            for node in unsent:
                paths.append(path := [])
                while node not in seen and parent[node] != NONE:
                    seen.add(node)
                    path.append(node)
                    node = parent[node]
            for node in chain.from_iterable(reversed(paths)):
                self._add_to_rest(parent[node], -self._carried(node, unsent[node]))
        unsent.clear()

    def floating(self) -> list[int]:
        roots = [node for node, parent in enumerate(self.parent) if parent == NONE]
        return [node for node in roots if self.level[node] != self.limit(node)]

    def subtree(self, node: int) -> list[int]:
        nodes, children = [node], self.children
        for member in nodes:
            nodes += children[member]
        return nodes

    def cut(self, node: int) -> None:
        """Make `node` the root of its subtree."""
        if self.parent[node] != NONE:
            self._send_up(node, -self.rest[node])
            self._unlink(node)

    def hang(self, node: int, parent: int, link: int) -> int:
        """Hang the root `node` under `parent`, which may be NONE. Returns the tree's root."""
        self.suspects.add(node)
        if parent == NONE:
            self.level[node] = self.limit(node)
            return node
        self._link(node, parent, link)
        return self._send_up(node, self.rest[node])

    def reroot(self, node: int) -> None:
        parent, uplink, rest, children = self.parent, self.uplink, self.rest, self.children
        path = []
        while parent[node] != NONE:
            path.append(node)
            node = parent[node]
        for child in reversed(path):
            rest[node] += self._carried(child, rest[child])
            parent[node], uplink[node] = child, uplink[child]
            parent[child] = uplink[child] = NONE
            del children[node][child]
            children[child][node] = None
            rest[child] -= self._carried(node, rest[node])
            self.suspects.add(node)
            node = child

    def _loads(self, link: int) -> tuple[tuple[int, Number], tuple[int, Number]]:
        """What a full link takes from its agent, and from its item."""
        net = self.network
        return (net.left[link], net.most[link] * net.bid[link]), (net.right[link], net.most[link])

    def _must_be_full(self, link: int, was_full: bool) -> bool:
        net = self.network
        agent, item = net.left[link], net.right[link]
        if link in (self.uplink[agent], self.uplink[item]):
            return False
        offer, price = self.level[agent] * net.bid[link], self.level[item]
        return offer * net.tie >= price if was_full else offer > price * net.tie

    def _carried(self, node: int, amount: Number) -> Number:
        """An amount of `node`'s capacity, in the units of its parent's."""
        bid = self.network.bid[self.uplink[node]]
        return amount / bid if node < self.network.agents else amount * bid

    def _send_up(self, node: int, amount: Number) -> int:
        parent, uplink, rest = self.parent, self.uplink, self.rest
        agents, bid, least_rest = self.network.agents, self.network.bid, self.network.least_rest
        most = self.network.most
        while (above := parent[node]) != NONE:
            amount = -amount / bid[uplink[node]] if node < agents else -amount * bid[uplink[node]]
            rest[above] += amount
            if rest[above] < least_rest[above] or uplink[above] in most:
                self.suspects.add(above)
            node = above
        return node

    def _add_to_rest(self, node: int, amount: Number) -> None:
        self.rest[node] += amount
        self.suspects.add(node)
        self._unsent[node] = self._unsent[node] + amount if node in self._unsent else amount

    def _link(self, node: int, parent: int, link: int) -> None:
        self.parent[node], self.uplink[node] = parent, link
        self.children[parent][node] = None

    def _unlink(self, node: int) -> None:
        del self.children[self.parent[node]][node]
        self.parent[node] = self.uplink[node] = NONE

    def _grow(self, basic: Iterable[int], roots: list[int]) -> list[int]:
        """Set parents and levels. Returns the nodes, each after its parent."""
        net, level = self.network, self.level
        left, right, bid, agents = net.left, net.right, net.bid, net.agents
        touching: list[list[int]] = [[] for _ in level]
        for link in basic:
            touching[left[link]].append(link)
            touching[right[link]].append(link)
        for root in roots:
            level[root] = self.limit(root)
        reached = [False] * len(level)
        order: list[int] = []
        for root in chain(roots, range(len(reached))):
            if reached[root]:
                continue
            reached[root] = True
            tree = [root]
            for node in tree:
                for link in touching[node]:
                    child = right[link] if node < agents else left[link]
                    if not reached[child]:
                        reached[child] = True
                        self.parent[child], self.uplink[child] = node, link
                        self.children[node][child] = None
                        above = level[node]
                        level[child] = above * bid[link] if node < agents else above / bid[link]
                        tree.append(child)
            order += tree
        return order

    def _repair(self) -> None:
        """Lower weights to 1, and raise prices to ε and to every offer without a limit."""
        net, level, uplink = self.network, self.level, self.uplink
        highest, lowest = net.one * net.tie, net.floor / net.tie
        for node, own in enumerate(level):
            if own > highest if node < net.agents else own < lowest:
                self._isolate(node, self.limit(node))
        for link, (agent, item) in enumerate(zip(net.left, net.right, strict=True)):
            if uplink[agent] != link != uplink[item] and link not in net.most:
                offer = level[agent] * net.bid[link]
                if offer > level[item] and offer > level[item] * net.tie:
                    self._isolate(item, offer)

    def _isolate(self, node: int, level: Number) -> None:
        for child in list(self.children[node]):
            self._unlink(child)
        if self.parent[node] != NONE:
            self._unlink(node)
        self.level[node] = level
