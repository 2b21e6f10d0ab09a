"""The branching tree of one component, with exact bounds and the work that it costs the checker.

A split counts only once both its sides have a proof, and each change is one assignment. So the
tree is a valid proof whenever the search is stopped, even by Ctrl-C.
"""

import attrs

from exact_mba.solver.search.effort import Effort
from exact_mba.solver.search.prices import Pricing
from exact_mba.solver.search.proofs import Branch
from exact_mba.solver.search.ranges import Divider, Obstacle, Ranges, Side

Step = Branch | Pricing | Obstacle
# What a branch or an obstacle costs the checker. An end also costs more the deeper it lies.
NODE_WORK = 20


class Account:
    """The checker's work for one component. Of its trees only one is kept, so it pays the most
    that any of them costs."""

    def __init__(self, allowance: int, effort: Effort) -> None:
        """`allowance` is for all components together, whose work `effort` adds up."""
        self._allowance, self._effort, self._paid = allowance, effort, 0

    @property
    def most(self) -> int:
        return self._paid + self._allowance - self._effort.checking

    def pay(self, work: int) -> None:
        if work > self._paid:
            self._effort.checking += work - self._paid
            self._paid = work


@attrs.define(eq=False)
class Node:
    parent: "Node | None"
    side: Side | None
    # The least bound on the way here.
    bound: int
    depth: int = 0
    proof: Pricing | Obstacle | None = None
    sides: "tuple[Node, Node] | None" = None
    # The least bound that it proves, alone or by its sides.
    proved: int | None = None
    # A certificate holds a node's own proof or those of its sides, and never both. So this much of
    # the work that was paid for its own is left to pay for theirs.
    credit: int = 0


class ProofTree:
    def __init__(self, divider: Divider, bound: int, account: Account) -> None:
        self.divider, self._account = divider, account
        self.root = Node(None, None, bound)
        # At least the checker's work on whatever `proof` returns.
        self.work = 0
        # Whether the account has covered everything so far.
        self.is_growing = True

    def ranges(self, node: Node) -> Ranges:
        sides, ranges = [], self.divider.whole.copy()
        while node.parent and node.side:
            sides.append(node.side)
            node = node.parent
        for side in reversed(sides):
            self.divider.narrow(ranges, side)
        return ranges

    def affordable(self, node: Node) -> int:
        """The most work that a new proof of the node may take."""
        credit = node.credit + (node.parent.credit if node.parent else 0)
        return self._account.most - self.work + credit if self.is_growing else 0

    def split(self, node: Node, edge: int, at: int) -> tuple[Node, Node]:
        """The sides on which the edge has up to `at` copies, and more."""
        fewer, more = (
            Node(node, Side(edge, at, is_more), node.bound, node.depth + 1)
            for is_more in (False, True)
        )
        self.is_growing &= self.work + NODE_WORK <= self._account.most
        if self.is_growing:
            self._pay(NODE_WORK)
            node.sides = fewer, more
        return fewer, more

    def prove(self, node: Node, proof: Pricing | Obstacle) -> None:
        """Keep the proof if it is the node's best, and the checker can afford it."""
        bound, work, end = _bound(proof), NODE_WORK, node.depth // 4
        if isinstance(proof, Pricing):
            work = proof.work + len(proof.trimmed) * (2 * NODE_WORK + end)
        node.bound, work = min(node.bound, bound), work + end
        self.is_growing &= work <= self.affordable(node)
        if not self.is_growing or (node.proof is not None and _bound(node.proof) <= bound):
            return
        due = max(work - node.credit, 0)
        if node.parent:
            covered = min(due, node.parent.credit)
            node.parent.credit, due = node.parent.credit - covered, due - covered
        self._pay(due)
        node.proof, node.credit = proof, max(work, node.credit)
        node.proved = bound
        while (parent := node.parent) and parent.sides:
            fewer, more = parent.sides[0].proved, parent.sides[1].proved
            if fewer is None or more is None:
                return
            if parent.proved is not None and parent.proved <= max(fewer, more):
                return
            parent.proved, node = max(fewer, more), parent

    def proof(self) -> list[Step]:
        """The least tree that proves the root's bound, in preorder."""
        bound, stack = self.root.proved, [self.root]
        assert bound is not None
        preorder: list[Step] = []
        while stack:
            node = stack.pop()
            if node.proof is not None and _bound(node.proof) <= bound:
                preorder += self._end(node, node.proof)
            else:
                assert node.sides
                assert node.sides[0].side
                preorder.append(self.divider.branch(node.sides[0].side))
                stack += reversed(node.sides)
        return preorder

    def _end(self, node: Node, proof: Pricing | Obstacle) -> list[Step]:
        """Each range that a leaf trims takes a branch, whose second side breaks a row."""
        if not isinstance(proof, Pricing) or not proof.trimmed:
            return [proof]
        divider, ranges = self.divider, self.ranges(node)
        implied = divider.implied(ranges)
        assert isinstance(implied, Ranges)
        sides = [Side(edge, int(implied.high[edge]), is_more=True) for edge in proof.trimmed]
        obstacles = [divider.obstacle(divider.narrowed(ranges, side)) for side in reversed(sides)]
        return [*map(divider.branch, sides), proof, *filter(None, obstacles)]

    def _pay(self, work: int) -> None:
        self.work += work
        self._account.pay(self.work)


def _bound(proof: Pricing | Obstacle) -> int:
    return proof.bound if isinstance(proof, Pricing) else -1
