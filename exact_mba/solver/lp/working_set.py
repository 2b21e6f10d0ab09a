"""The small part of an LP that the simplex has to look at.

Near the optimum most items have one serious bidder. Such an item stays outside the forest: it is
*folded* into its agent's budget. The simplex sees only the basic and the *active* edges of the
other items. Its caller prices the remaining edges, and activates those that matter.
"""

from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from exact_mba.base.arrays import Floats, Indices, Mask, sum_by
from exact_mba.solver.lp.forest import NONE, Forest, Number
from exact_mba.solver.problem import Problem


@attrs.frozen(eq=False)
class Basis:
    """Which edges are basic, and which agents and items are roots."""

    edges: Mask
    root_agents: Mask
    root_items: Mask


@attrs.frozen(eq=False)
class WorkingSet:
    """Node `agents + k` of the forest is the item `items[k]`, and link `k` is edge `edges[k]`."""

    items: Indices
    edges: Indices
    folded: Mask
    capacity: NDArray[Any]
    left: list[int]
    right: list[int]
    basic_links: list[int]
    roots: list[int]

    def basis(self, forest: Forest[Number], problem: Problem) -> Basis:
        agents = len(problem.budget)
        uplink = np.array(forest.uplink, dtype=np.intp)
        is_root = uplink == NONE
        edges = self.folded.copy()
        edges[self.edges[uplink[~is_root]]] = True
        root_items = np.zeros(len(problem.supply), dtype=bool)
        root_items[self.items] = is_root[agents:]
        return Basis(edges, is_root[:agents], root_items)


def working_set(problem: Problem, basis: Basis, active: Mask) -> WorkingSet:
    agents, items = len(problem.budget), len(problem.supply)
    is_open = basis.root_items | (np.bincount(problem.item[basis.edges], minlength=items) > 1)
    is_open[problem.item[active]] = True
    folded, budget = _fold(problem, basis.edges & ~is_open[problem.item])
    if (budget < 0).any():
        # The simplex could not take these agents' items away, and would find no feasible point.
        is_open[problem.item[folded & (budget < 0)[problem.agent]]] = True
        folded, budget = _fold(problem, basis.edges & ~is_open[problem.item])
    edges = np.flatnonzero((basis.edges | active) & ~folded)
    open_items = np.flatnonzero(np.bincount(problem.item[edges], minlength=items))
    node = np.zeros(items, dtype=np.intp)
    node[open_items] = agents + np.arange(len(open_items))
    roots = np.concatenate([basis.root_agents, basis.root_items[open_items]])
    return WorkingSet(
        items=open_items,
        edges=edges,
        folded=folded,
        capacity=np.concatenate([budget, problem.supply[open_items]]),
        left=problem.agent[edges].tolist(),
        right=node[problem.item[edges]].tolist(),
        basic_links=np.flatnonzero(basis.edges[edges]).tolist(),
        roots=np.flatnonzero(roots).tolist(),
    )


def _fold(problem: Problem, folded: Mask) -> tuple[Mask, NDArray[Any]]:
    edges = np.flatnonzero(folded)
    cost = problem.bid[edges] * problem.supply[problem.item[edges]]
    return folded, problem.budget - sum_by(problem.agent[edges], cost, len(problem.budget))


def highest_bidders(problem: Problem, offer: NDArray[Any], price: NDArray[Any]) -> Mask:
    """For each item, the first edge whose offer is the item's price, if any is."""
    tied = np.flatnonzero(offer == price[problem.item])
    first = np.full(len(problem.supply), len(offer))
    np.minimum.at(first, problem.item[tied], tied)
    edges = np.zeros(len(offer), dtype=bool)
    edges[first[first < len(offer)]] = True
    return edges


def nearest(problem: Problem, basis: Basis, closeness: Floats, count: int) -> Mask:
    """About `count` edges off the basis whose offers come closest to their items' prices."""
    outside = closeness[~basis.edges]
    if len(outside) <= count:
        return np.ones(len(problem.bid), dtype=bool)
    return ~basis.edges & (closeness >= float(np.partition(outside, -count)[-count]))
