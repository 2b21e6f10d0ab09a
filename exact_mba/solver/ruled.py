"""Award by revenue in a sale with rules: awards that keep them, and the proof of a bound.

The search gets the sale in *lots*: a copy there is one multiple of its item here. So it has to know
only of minimums and limits.
"""

from collections.abc import Callable
from fractions import Fraction

import attrs
import numpy as np
from flint import fmpq

from exact_mba.base.arrays import (
    Indices,
    Integers,
    component_labels,
    integers,
    inverse,
    stable_order,
    sum_by,
)
from exact_mba.model.ledger import Ledger
from exact_mba.model.rooms import Terms
from exact_mba.model.terms import filled, void_offers
from exact_mba.solver.lp.exact import Optimum
from exact_mba.solver.problem import Numbering, Problem, Rules
from exact_mba.solver.rounding.steps import round_optimum
from exact_mba.solver.rows import Rows, entries_of
from exact_mba.solver.search.driver import search_under_rules
from exact_mba.solver.search.proofs import Branch, Empty, Leaf, Node, Overspent, Proof, Tree
from exact_mba.solver.settings import Settings


def allocate(
    ledger: Ledger,
    terms: Terms,
    problem: Problem,
    numbering: Numbering,
    optimum: Optimum,
    settings: Settings,
    report: Callable[[int, int], None],
) -> tuple[Integers, Proof]:
    """The copies of each of the ledger's rows, and a proof in the ledger's numbers.

    `problem` is the sale without its rules, and `optimum` solves its LP.
    """
    lots, copies = _Lots(ledger, terms, numbering), np.zeros(len(terms.item), dtype=object)
    if not len(lots.rows):
        return integers(copies.tolist()), Proof(0, [])
    rounded = round_optimum(problem, optimum, plain=False).copies
    pair = numbering.agents[problem.agent] * problem.items + numbering.items[problem.item]
    pairs, bid = np.unique(np.append(pair, ledger.pairs()), return_inverse=True)
    wanted = sum_by(bid[: len(pair)], rounded, len(pairs))[bid[len(pair) :]]
    start = (filled(ledger, wanted)[lots.rows] // lots.step).astype(lots.problem.bid.dtype)

    shares = lots.shares(problem, optimum)
    won, proof = search_under_rules(lots.problem, shares, start, settings, report)
    copies[lots.rows] = won * lots.step
    return integers(copies.tolist()), Proof(proof.bound, list(map(lots.in_copies, proof.trees)))


class _Lots:
    """The live offers above 0 as a problem, whose agents and items stand in the order of the lot.

    An agent without a budget links nothing, so it is a separate agent in each component.
    """

    def __init__(self, ledger: Ledger, terms: Terms, numbering: Numbering) -> None:
        self._items, stated = numbering.items, ledger.rules.limits if ledger.rules else ()
        rows = np.flatnonzero(~void_offers(ledger) & (terms.price > 0))
        key = inverse(numbering.agents)[ledger.agent[rows]] * len(self._items)
        key += _components(ledger, terms, rows, len(stated)) * ledger.unlimited[ledger.agent[rows]]
        keys, agent = np.unique(key, return_inverse=True)
        item = inverse(self._items)[ledger.item[rows]]
        order = stable_order(agent * len(self._items) + item)
        rows, agent, item = rows[order], agent[order], item[order]
        # The ledger's row of each edge, and the ledger's number of each agent.
        self.rows, self._agents = rows, numbering.agents[keys // max(len(self._items), 1)]

        self.step: Integers = terms.step[rows].astype(object)
        self._multiple = np.ones(len(self._items), dtype=object)
        self._multiple[item] = self.step
        supply, bid = terms.supply[self._items] // self._multiple, terms.price[rows] * self.step
        quantity = np.minimum(terms.asked[rows] // self.step, supply[item])
        minimum = np.maximum(terms.least[rows] // self.step, 1)
        is_possible = minimum <= quantity
        quantity, minimum = quantity * is_possible, np.where(is_possible, minimum, 1)
        unlimited = ledger.unlimited[self._agents]
        out_of_reach = sum_by(agent, bid * (quantity + 1), len(keys))
        budget = np.where(unlimited, out_of_reach, ledger.budget[self._agents])

        # A limit's row is multiplied by the denominator of its size, which a bound needs exactly.
        sizes = [Fraction(k.size * ledger.scale if k.is_amount else k.size) for k in stated]
        self._factor = np.array([size.denominator for size in sizes], dtype=object)
        size = np.array([size.numerator for size in sizes], dtype=object)
        edge, limit, entries = _covered(terms, rows, len(stated))
        weight = terms.caps.weight[entries] * self.step[edge] * self._factor[limit]

        each = max(column.max(initial=1) for column in (bid, weight))
        total = each * (supply.max(initial=0) + 2) * (len(rows) + 64) + budget.sum() + size.sum()
        kind = np.int64 if total < 2**60 else object
        budget, supply, bid, quantity, minimum, size, weight = (
            column.astype(kind) for column in (budget, supply, bid, quantity, minimum, size, weight)
        )
        rules = Rules(minimum, Rows(size, limit, edge, weight))
        self.problem = Problem(
            budget, unlimited, supply, agent, item, bid, quantity, ledger.hard_budgets, rules
        )

    def shares(self, plain: Problem, optimum: Optimum) -> list[int | fmpq]:
        """The LP's value without rules. Each item's part is put down to one of its agents."""
        holder = np.zeros(plain.items, dtype=np.intp)
        holder[self.problem.item] = self.problem.agent
        agent = holder[plain.item]
        shares: list[int | fmpq] = sum_by(
            agent, plain.bid * optimum.fixed, len(self._agents)
        ).tolist()
        for edge, x in optimum.x.items():
            shares[agent[edge]] += x * int(plain.bid[edge])
        return shares

    def in_copies(self, tree: Tree) -> Tree:
        """With the ledger's numbers."""
        agent, item = int(self._agents[tree.agent]), int(self._items[tree.item])
        return attrs.evolve(tree, agent=agent, item=item, nodes=list(map(self._node, tree.nodes)))

    def _node(self, node: Node) -> Node:
        if isinstance(node, Branch):
            return Branch(int(self.rows[node.edge]), node.at * self.step[node.edge])
        if isinstance(node, Leaf):
            return Leaf(
                {int(self._items[j]): p / self._multiple[j] for j, p in node.prices.items()},
                {k: price * self._factor[k] for k, price in node.limit_prices.items()},
            )
        if isinstance(node, Empty):
            return Empty(int(self._items[node.item]))
        return Overspent(int(self._agents[node.agent])) if isinstance(node, Overspent) else node


def _covered(terms: Terms, rows: Indices, limits: int) -> tuple[Indices, Indices, Indices]:
    """For each limit on one of these rows: the row's place, the limit, and the caps' entry."""
    place, entries = entries_of(rows, terms.caps.row)
    is_limit = terms.caps.cap[entries] < limits
    return place[is_limit], terms.caps.cap[entries[is_limit]], entries[is_limit]


def _components(ledger: Ledger, terms: Terms, rows: Indices, limits: int) -> Indices:
    """For each of these rows, the first item of its component."""
    item, agent, items = ledger.item[rows], ledger.agent[rows], len(ledger.items)
    place, limit, _ = _covered(terms, rows, limits)
    has_budget = ~ledger.unlimited[agent]
    left = np.append(item[place], item[has_budget])
    right = items + np.append(limit, limits + agent[has_budget])
    return component_labels(left, right, items + limits + len(ledger.agents))[item]
