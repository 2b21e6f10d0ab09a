"""The LP that remains during the rounding: the forest of edges that are neither empty nor full.

Nodes below `agents` are agents, the others items. A tree that has a slack node is rooted there.
Edges that take all the rest of their item never change, and are kept out of the forest.
"""

from collections import defaultdict
from collections.abc import Iterable
from heapq import heappop, heappush
from itertools import compress
from typing import Any

import numpy as np
from flint import fmpq

from exact_mba.base.arrays import sum_by
from exact_mba.solver.lp.exact import Optimum
from exact_mba.solver.lp.working_set import limited
from exact_mba.solver.problem import Problem

NONE = -1
# An item with more agents than this keeps them in a heap, so that no lie has to scan them.
CROWD = 16

# A bid rounded down, which is far quicker to compare, then the bid itself, and its agent.
_Ranked = tuple[int, fmpq, int]


def _ranked(bid: fmpq, agent: int) -> _Ranked:
    return int(bid.floor()), bid, agent


class Support:
    def __init__(self, problem: Problem, optimum: Optimum) -> None:
        self.agents = agents = problem.agents
        self.x = dict(optimum.x)
        edges = list(self.x)
        self.bid = dict(zip(edges, map(fmpq, problem.bid[edges].tolist()), strict=True))
        # The limit of each edge that the supply can fill, and the edges that shifts have filled.
        part = problem.with_edges(np.array(edges, dtype=np.intp))
        bounded = limited(part)
        self.limit = dict(zip(compress(edges, bounded), part.limit[bounded].tolist(), strict=True))
        self.filled: list[int] = []
        fixed = optimum.fixed
        kept = problem.won(fixed)
        # What each agent pays for its full edges and for those that are kept out.
        self.kept: list[int] = kept.tolist()
        # The agents that have yet to be given the edges that are kept out.
        self.waiting = set(problem.agent[(fixed > 0) & (fixed < problem.limit)].tolist())
        # The budget or the supply that x leaves unused, as an int or an fmpq.
        spare = problem.supply - sum_by(problem.item, fixed, problem.items)
        self.slack: list[Any] = (problem.budget - kept).tolist() + spare.tolist()
        # For each node, {neighbour: edge}.
        self.links: defaultdict[int, dict[int, int]] = defaultdict(dict)
        ends = zip(part.agent.tolist(), (part.item + agents).tolist(), strict=True)
        for (edge, x), (agent, item) in zip(self.x.items(), ends, strict=True):
            self.links[agent][item] = self.links[item][agent] = edge
            self.slack[agent] -= x * self.bid[edge]
            self.slack[item] -= x
        # How many of each agent's items have another agent too.
        self.shared = [0] * agents
        for node, neighbours in self.links.items():
            if node >= agents and len(neighbours) > 1:
                for agent in neighbours:
                    self.shared[agent] += 1
        # Agents that may have become quasi-leaves.
        self.candidates: list[int] = []
        # For crowded items: a heap of their bids, and the agents that share another item.
        self._crowds: dict[int, tuple[list[_Ranked], list[int]]] = {}
        self.parent: dict[int, int] = {}
        for node in [*(v for v in self.links if self.slack[v]), *self.links]:
            if node not in self.parent:
                self._grow(node)

    def is_quasi_leaf(self, agent: int) -> bool:
        if shared := self.shared[agent]:
            return shared == 1 and not self.slack[agent]
        return bool(self.links[agent]) or agent in self.waiting

    def lie(self, agent: int, item: int, bid: fmpq) -> None:
        """The lied budget takes the place of the edge's limit."""
        self.limit.pop(self.links[item][agent], None)
        self.bid[self.links[item][agent]] = bid
        if item in self._crowds:
            heappush(self._crowds[item][0], _ranked(bid, agent))

    def ways_out(self, item: int, source: int) -> Iterable[tuple[int, int]]:
        """(agent, edge) for an item's lowest bid but `source`'s, and for all that lead on."""
        edge_of, bid = self.links[item], self.bid
        if len(edge_of) <= CROWD:
            return edge_of.items()
        if item not in self._crowds:
            heap = sorted(_ranked(bid[edge], agent) for agent, edge in edge_of.items())
            self._crowds[item] = heap, list(edge_of)
        heap, leading_on = self._crowds[item]
        leading_on[:] = [a for a in leading_on if a in edge_of and self.shared[a] > 1]
        lowest: list[_Ranked] = []
        while not lowest or lowest[-1][2] == source:
            _, amount, agent = entry = heappop(heap)
            if agent in edge_of and bid[edge_of[agent]] == amount:
                lowest.append(entry)
        for entry in lowest:
            heappush(heap, entry)
        return {agent: edge_of[agent] for agent in (lowest[-1][2], *leading_on)}.items()

    def move(self, agent: int, item: int, edge: int, share: fmpq) -> None:
        """Set an x. An edge that empties is gone. So is one that fills, whose copies stay."""
        self.x[edge] = share
        if share:
            if edge not in self.limit or share != self.limit[edge]:
                return
            self.kept[agent] += int((share * self.bid[edge]).p)
            self.filled.append(edge)
        self.drop(agent, item)
        self.candidates.append(agent)

    def drop(self, agent: int, item: int) -> None:
        """Remove an edge, leaving the slacks as they are."""
        del self.x[self.links[agent].pop(item)]
        others = self.links[item]
        del others[agent]
        if others:
            self.shared[agent] -= 1
            if len(others) == 1:
                (last,) = others
                self.shared[last] -= 1
                self.candidates.append(last)
        if self.parent[agent] == item:
            self.parent[agent] = NONE
        else:
            self.parent[item] = NONE

    def path_to_root(self, node: int) -> list[int]:
        path, parent = [node], self.parent
        while (node := parent[node]) != NONE:
            path.append(node)
        return path

    def reroot(self, node: int) -> None:
        parent, below = self.parent, NONE
        while node != NONE:
            above, parent[node] = parent[node], below
            below, node = node, above

    def _grow(self, root: int) -> None:
        parent, tree = self.parent, [root]
        parent[root] = NONE
        for node in tree:
            for child in self.links[node]:
                if child not in parent:
                    parent[child] = node
                    tree.append(child)
