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


@attrs.frozen(eq=False)
class Market:
    """An LP's data, all exact or all in doubles. Every supply with an edge is positive."""

    budget: NDArray[Any]
    supply: NDArray[Any]
    agent: Indices
    item: Indices
    bid: NDArray[Any]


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

    def basis(self, forest: Forest[Number], market: Market) -> Basis:
        agents = len(market.budget)
        uplink = np.array(forest.uplink, dtype=np.intp)
        is_root = uplink == NONE
        edges = self.folded.copy()
        edges[self.edges[uplink[~is_root]]] = True
        root_items = np.zeros(len(market.supply), dtype=bool)
        root_items[self.items] = is_root[agents:]
        return Basis(edges, is_root[:agents], root_items)


def working_set(market: Market, basis: Basis, active: Mask) -> WorkingSet:
    agents, items = len(market.budget), len(market.supply)
    is_open = basis.root_items | (np.bincount(market.item[basis.edges], minlength=items) > 1)
    is_open[market.item[active]] = True
    folded, budget = _fold(market, basis.edges & ~is_open[market.item])
    if (budget < 0).any():
        # The simplex could not take these agents' items away, and would find no feasible point.
        is_open[market.item[folded & (budget < 0)[market.agent]]] = True
        folded, budget = _fold(market, basis.edges & ~is_open[market.item])
    edges = np.flatnonzero((basis.edges | active) & ~folded)
    open_items = np.flatnonzero(np.bincount(market.item[edges], minlength=items))
    node = np.zeros(items, dtype=np.intp)
    node[open_items] = agents + np.arange(len(open_items))
    roots = np.concatenate([basis.root_agents, basis.root_items[open_items]])
    return WorkingSet(
        items=open_items,
        edges=edges,
        folded=folded,
        capacity=np.concatenate([budget, market.supply[open_items]]),
        left=market.agent[edges].tolist(),
        right=node[market.item[edges]].tolist(),
        basic_links=np.flatnonzero(basis.edges[edges]).tolist(),
        roots=np.flatnonzero(roots).tolist(),
    )


def _fold(market: Market, folded: Mask) -> tuple[Mask, NDArray[Any]]:
    edges = np.flatnonzero(folded)
    cost = market.bid[edges] * market.supply[market.item[edges]]
    return folded, market.budget - sum_by(market.agent[edges], cost, len(market.budget))


def highest_bidders(market: Market, offer: NDArray[Any], price: NDArray[Any]) -> Mask:
    """For each item, the first edge whose offer is the item's price, if any is."""
    tied = np.flatnonzero(offer == price[market.item])
    first = np.full(len(market.supply), len(offer))
    np.minimum.at(first, market.item[tied], tied)
    edges = np.zeros(len(offer), dtype=bool)
    edges[first[first < len(offer)]] = True
    return edges


def nearest(market: Market, basis: Basis, closeness: Floats, count: int) -> Mask:
    """About `count` edges off the basis whose offers come closest to their items' prices."""
    outside = closeness[~basis.edges]
    if len(outside) <= count:
        return np.ones(len(market.bid), dtype=bool)
    return ~basis.edges & (closeness >= float(np.partition(outside, -count)[-count]))
