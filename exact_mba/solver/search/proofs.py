"""The proof of a bound under the LP bound, as the certificate holds it."""

import attrs
from flint import fmpq


@attrs.frozen
class Branch:
    """Either the bid of this edge has at most `at` copies, or it has more."""

    edge: int
    at: int


@attrs.frozen
class Leaf:
    """Prices of items, whose knapsacks bound every allocation that reaches this node."""

    prices: dict[int, fmpq]


@attrs.frozen
class Empty:
    """The limits on this item cannot be met."""

    item: int


@attrs.frozen
class Overspent:
    """The least copies that the limits give this agent cost more than its hard budget."""

    agent: int


Node = Branch | Leaf | Empty | Overspent


@attrs.frozen
class Tree:
    """A bound on the component of `agent`, with the nodes that prove it in preorder."""

    agent: int
    bound: int
    nodes: list[Node]


@attrs.frozen
class Proof:
    """A component without a tree has its share of the LP bound, rounded down to its lattice."""

    bound: int
    trees: list[Tree]
