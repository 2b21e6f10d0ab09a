"""The proof of a bound under the LP bound, as the certificate holds it."""

import attrs
from flint import fmpq


@attrs.frozen
class Branch:
    """Either the bid of this edge has at most `at` copies, or it has more.

    In a sale with rules, it is this one offer's copies that count.
    """

    edge: int
    at: int


@attrs.frozen
class Leaf:
    """Prices of items, whose knapsacks bound every allocation that reaches this node."""

    prices: dict[int, fmpq]
    # In a sale with rules, the price of each unit of a limit's size.
    limit_prices: dict[int, fmpq] = attrs.field(factory=dict)


@attrs.frozen
class Empty:
    """The ranges on this item cannot be met."""

    item: int


@attrs.frozen
class Overspent:
    """The least copies that the ranges give this agent cost more than its hard budget."""

    agent: int


@attrs.frozen
class OverLimit:
    """The least copies that the ranges give break this limit."""

    limit: int


Node = Branch | Leaf | Empty | Overspent | OverLimit


@attrs.frozen
class Tree:
    """A bound on the component of `agent` and `item`, with the nodes that prove it in preorder."""

    agent: int
    item: int
    bound: int
    nodes: list[Node]


@attrs.frozen
class Proof:
    """A component without a tree has its share of the LP bound, rounded down to its lattice."""

    bound: int
    trees: list[Tree]
