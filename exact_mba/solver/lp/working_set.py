"""The small part of an LP that the simplex has to look at.

Near the optimum most items have one serious offer that is not full. Such an item stays outside the
forest: it is *folded* into its agent's budget, as full offers are. The simplex sees only the basic
and the *active* edges of the other items. Its caller prices the remaining edges, and activates
those that matter. All of this runs on exact amounts and on doubles. Every supply is positive.
In doubles, an offer that the supply cannot fill has an infinite limit.
"""

from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from exact_mba.base.arrays import (
    Floats,
    Indices,
    Mask,
    max_by,
    run_starts,
    stable_order,
    sum_before,
    sum_by,
)
from exact_mba.solver.lp.forest import NONE, Forest, Number
from exact_mba.solver.problem import Problem


@attrs.frozen(eq=False)
class Basis:
    """Which edges are basic, which agents and items are roots, and which other edges are full."""

    edges: Mask
    root_agents: Mask
    root_items: Mask
    full: Mask


@attrs.frozen(eq=False)
class WorkingSet:
    """Node `agents + k` of the forest is the item `items[k]`, and link `k` is edge `edges[k]`."""

    items: Indices
    edges: Indices
    # Outside the forest: the basic edges, the full ones, and the copies on all edges.
    folded: Mask
    settled: Mask
    copies: NDArray[Any]
    capacity: NDArray[Any]
    left: list[int]
    right: list[int]
    most: dict[int, Any]
    basic_links: list[int]
    full_links: set[int]
    roots: list[int]

    def basis(self, forest: Forest[Number], problem: Problem) -> Basis:
        uplink = np.array(forest.uplink, dtype=np.intp)
        is_root = uplink == NONE
        edges, full = self.folded.copy(), self.settled.copy()
        edges[self.edges[uplink[~is_root]]] = True
        full[self.edges[list(forest.full)]] = True
        root_items = np.zeros(problem.items, dtype=bool)
        root_items[self.items] = is_root[problem.agents :]
        return Basis(edges, is_root[: problem.agents], root_items, full)


def limited(problem: Problem) -> Mask:
    """The edges that the supply can fill."""
    return np.asarray(problem.limit <= problem.supply[problem.item])


def working_set(problem: Problem, basis: Basis, active: Mask) -> WorkingSet:
    agents, item = problem.agents, problem.item
    is_shared = basis.root_items | (np.bincount(item[basis.edges], minlength=problem.items) > 1)
    while True:
        is_open = is_shared.copy()
        is_open[item[active]] = True
        folded, settled = basis.edges & ~is_open[item], basis.full & ~active
        copies, budget, supply = fixed_copies(problem, folded, settled)
        # The simplex cannot change these copies, so they must leave it a feasible point.
        overdrawn = (budget < 0)[problem.agent] | (supply < 0)[item]
        if not (stuck := ((folded | settled) & overdrawn) | (copies > problem.limit)).any():
            break
        active = active | stuck
    edges = np.flatnonzero((basis.edges | active) & ~folded)
    open_items = np.flatnonzero(np.bincount(item[edges], minlength=problem.items))
    node = np.zeros(problem.items, dtype=np.intp)
    node[open_items] = agents + np.arange(len(open_items))
    roots = np.concatenate([basis.root_agents, basis.root_items[open_items]])
    bounded = np.flatnonzero(limited(problem.with_edges(edges)))
    return WorkingSet(
        items=open_items,
        edges=edges,
        folded=folded,
        settled=settled,
        copies=copies,
        capacity=np.concatenate([budget, supply[open_items]]),
        left=problem.agent[edges].tolist(),
        right=node[item[edges]].tolist(),
        most=dict(zip(bounded.tolist(), problem.limit[edges[bounded]].tolist(), strict=True)),
        basic_links=np.flatnonzero(basis.edges[edges]).tolist(),
        full_links=set(np.flatnonzero(basis.full[edges]).tolist()),
        roots=np.flatnonzero(roots).tolist(),
    )


def fixed_copies(
    problem: Problem, folded: Mask, settled: Mask
) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """The copies on these edges, the budgets that they leave, and what the full ones leave."""
    copies = np.zeros_like(problem.limit)
    copies[settled] = problem.limit[settled]
    supply = problem.supply - sum_by(problem.item[settled], copies[settled], problem.items)
    copies[folded] = np.maximum(supply[problem.item[folded]], 0)
    edges = np.flatnonzero(folded | settled)
    spent = sum_by(problem.agent[edges], problem.bid[edges] * copies[edges], problem.agents)
    return copies, problem.budget - spent, supply


def clearing_prices(problem: Problem, offer: Floats, floor: float) -> Floats:
    """Each item's lowest offer that gets copies, if its offers use up the supply, or `floor`."""
    floors = np.full(problem.items, floor)
    if problem.limit.min() == np.inf:
        return max_by(problem.item, offer, floors)
    order = np.argsort(-offer)
    order = order[stable_order(problem.item[order])]
    item = problem.item[order]
    share = np.minimum(problem.limit[order] / problem.supply[item], 1)
    is_enough = sum_before(share, run_starts(item)) + share > 1 - 1e-9
    return max_by(item[is_enough], offer[order[is_enough]], floors)


def nearest(edges: Mask, closeness: Floats, count: int) -> Mask:
    """About `count` of these edges, whose offers come closest to their items' prices."""
    among = closeness[edges]
    if len(among) <= count:
        return edges
    return edges & (closeness >= float(np.partition(among, -count)[-count]))
