"""The dual simplex on a forest.

A pivot cuts above a node whose rest is out of bounds, and leaves that link empty or full. The part
that is cut off has one free scale, and the imbalance Σ w·B − Σ s·P says which way to move it: down
if its items cost more than its agents have, else up. It moves until a link to the outside is
tight or a node reaches its limit, and is hung there. No pivot raises the dual objective.

Only pivots that leave the objective as it is can cycle. After a long run of them, Bland's rule
takes over until the objective falls, so the method ends from any start.
"""

from collections.abc import Iterator
from heapq import heapify, heappop, heappush
from typing import Generic

from exact_mba.solver.lp.forest import NONE, Forest, Number

# Pivots without progress, for each node, before Bland's rule takes over.
PATIENCE = 20


class RoundingError(ArithmeticError):
    """A pivot found no tie, which only rounding in doubles can cause."""


class Simplex(Generic[Number]):
    def __init__(self, forest: Forest[Number]) -> None:
        self.forest: Forest[Number] = forest
        self._stalled = 0
        self._bland = False
        # A node belongs to the part being moved if its mark is the current stamp.
        self._mark = [0] * len(forest.parent)
        self._stamp = 0

    def pivots(self) -> Iterator[None]:
        """Pivot to the optimum, pausing after each pivot."""
        yield from self._anchor_floating_trees()
        forest = self.forest
        patience = PATIENCE * len(forest.parent)
        while breaches := {node: by for node in forest.suspects if (by := forest.breach(node))}:
            forest.suspects = set(breaches)
            self._bland = self._stalled >= patience
            if self._bland:
                nodes = [min(breaches, key=self._variable)]
            else:
                nodes = sorted(breaches, key=lambda v: (breaches[v] * forest.level[v], v))
            for node in nodes:
                if forest.breach(node):
                    link, overflows = forest.uplink[node], forest.rest[node] > 0
                    forest.cut(node)
                    if overflows:
                        forest.flip(link)
                        forest.settle()
                    self._move(node)
                    yield
        forest.suspects.clear()

    def _variable(self, node: int) -> int:
        """The place, in Bland's order, of the link above `node` or else of its slack."""
        link = self.forest.uplink[node]
        return ~node if link == NONE else link

    def _anchor_floating_trees(self) -> Iterator[None]:
        """Smallest first, so that a node is moved only about log n times."""
        size = {root: len(self.forest.subtree(root)) for root in self.forest.floating()}
        queue = sorted((nodes, root) for root, nodes in size.items())
        while queue:
            nodes, root = heappop(queue)
            if root not in size:
                continue
            if nodes < size[root]:
                heappush(queue, (size[root], root))
                continue
            del size[root]
            new_root = self._move(root, size)
            if new_root in size:
                size[new_root] += nodes
            yield

    def _move(self, top: int, floating: dict[int, int] | None = None) -> int:
        """Scale the tree under the root `top` to its next tie, and hang it. Returns its root."""
        forest = self.forest
        level, children, capacity = forest.level, forest.children, forest.network.capacity
        most, fulls = forest.network.most, forest.fulls
        nodes = forest.subtree(top)
        mark = self._mark
        self._stamp = stamp = self._stamp + 1
        for node in nodes:
            mark[node] = stamp
        rest = forest.rest[top]
        up = (rest >= 0) if top < forest.network.agents else (rest < 0)
        # In doubles, a tie that balances the part but for rounding must not be passed.
        excess = (abs(rest) + 100 * forest.network.least_rest[top]) * level[top]

        ties = self._ties(nodes, up)
        while ties:
            stretch, link, inside, outside = heappop(ties)
            if mark[inside] != stamp or (outside != NONE and mark[outside] == stamp):
                continue
            factor = stretch if up else 1 / stretch
            if self._bland:
                break
            # A long step passes ties by flipping links or by moving leaves, while the imbalance
            # keeps its sign. A leaf with a full link stays, since moving it would make new ties.
            if link in most:
                relief = most[link] * level[inside]
                if inside < forest.network.agents:
                    relief *= forest.network.bid[link]
                if relief < excess:
                    excess -= relief
                    forest.flip(link)
                    continue
            if inside != top and not children[inside] and not fulls[inside]:
                relief = capacity[inside] * level[inside]
                if relief < excess:
                    excess -= relief
                    mark[inside] = 0
                    forest.rehang(inside, level[inside] * factor, outside, link)
                    continue
            if outside != NONE and not children[outside] and not fulls[outside]:
                relief = capacity[outside] * level[outside] / factor
                if relief < excess:
                    excess -= relief
                    mark[outside] = stamp
                    nodes.append(outside)
                    forest.rehang(outside, level[outside] / factor, inside, link)
                    if floating:
                        floating.pop(outside, None)
                    continue
            break
        else:
            raise RoundingError

        if stretch == 1:
            self._stalled += 1
        else:
            self._stalled = 0
            for node in nodes:
                if mark[node] == stamp:
                    level[node] *= factor
        if link in forest.full:
            forest.flip(link)
        forest.settle()
        forest.reroot(inside)
        return forest.hang(inside, outside, link)

    def _ties(self, nodes: list[int], up: bool) -> list[tuple[Number, int, int, int]]:
        """A heap of (how far the part moves to the tie, variable, node inside, node outside)."""
        forest, mark, stamp = self.forest, self._mark, self._stamp
        level, links, net = forest.level, forest.links, forest.network
        agents, full = net.agents, forest.full
        ties = []
        for node in nodes:
            own, is_agent = level[node], node < agents
            if is_agent == up:
                # Offers on its empty links rise to their prices, or their prices fall to them.
                ties.append((1 / own if up else own / net.floor, ~node, node, NONE))
                for other, bid, link in links[node]:
                    if mark[other] != stamp and link not in full:
                        stretch = level[other] / (own * bid) if up else own / (level[other] * bid)
                        ties.append((stretch, link, node, other))
            elif forest.fulls[node]:
                for other, bid, link in links[node]:
                    if mark[other] != stamp and link in full:
                        stretch = level[other] * bid / own if up else own * bid / level[other]
                        ties.append((stretch, link, node, other))
        heapify(ties)
        return ties
