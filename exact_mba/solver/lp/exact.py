"""The exact simplex: from any basis or none, to the optimum of both phases, in fmpq."""

import attrs
import numpy as np
from flint import fmpq, fmpz

from exact_mba.base.arrays import Indices, Integers, Mask, first_of, max_by, scattered
from exact_mba.base.progress import Progress, silent
from exact_mba.solver.lp.forest import NONE, Forest, Network
from exact_mba.solver.lp.guide import propose_basis
from exact_mba.solver.lp.pricing import approximate, price_exactly
from exact_mba.solver.lp.simplex import Simplex
from exact_mba.solver.lp.working_set import (
    Basis,
    WorkingSet,
    nearest,
    working_set,
)
from exact_mba.solver.problem import Problem

ZERO, ONE = fmpq(0), fmpq(1)
NUDGE, NUDGE_SCALE = 2**16, 2**38


@attrs.frozen(eq=False)
class Optimum:
    """An optimal vertex of phase 1 with the least Σx, and the duals that prove it."""

    # The copies on edges that no rounding changes: full ones, and those that take all the rest of
    # their item. Then x on the other edges, where it is positive.
    fixed: Integers
    x: dict[int, fmpq]
    value: fmpq
    # What x leaves of each budget that it does not use up.
    slack: dict[int, fmpq]
    # Each agent's 1 − α in phase 1, and in phase 2 at the floor ε under all prices.
    weights: list[fmpq]
    floor_weights: list[fmpq]
    floor: fmpq
    # For each item, an edge whose w·b is its price in phase 1, or NONE if that is 0.
    marginal: Indices


def solve_lp(
    problem: Problem, guide: bool = True, progress: Progress = silent, start: Basis | None = None
) -> Optimum:
    """`start`, if given, takes the guide's place. It covers the edges of items with a supply."""
    usable = np.flatnonzero(problem.supply[problem.item] > 0)
    if not len(usable):
        slack, weights = dict(enumerate(map(fmpq, problem.budget.tolist()))), [ONE] * problem.agents
        fixed, marginal = np.zeros_like(problem.bid), np.full(problem.items, NONE)
        return Optimum(fixed, {}, ZERO, slack, weights, weights, ONE, marginal)
    market = problem.with_edges(usable)
    magnitude = fmpq(10) ** (len(str(fmpz(int(market.bid.min())))) - 1)
    shrink = fmpq(1, 10**6)
    if start is not None:
        basis = start
    elif guide:
        share = approximate(magnitude * shrink / int(market.bid.max()))
        basis = propose_basis(market, share, progress)
    else:
        basis = _unguided_basis(market, magnitude * shrink, progress)
    active = np.zeros(len(usable), dtype=bool)
    while True:
        part, forest = _optimise(market, basis, active, magnitude * shrink, progress)
        basis = part.basis(forest, market)
        vanishing = _vanishing_weights(forest)
        if _holds_in_the_limit(market, basis, vanishing):
            return _optimum(problem, usable, part, forest, basis, vanishing)
        shrink *= shrink


def _unguided_basis(market: Problem, floor: fmpq, progress: Progress) -> Basis:
    """The exact optimum for slightly nudged bids, which have no ties to stall on.

    It starts with every weight at 1 and every item at its highest bidder.
    """
    nudge = NUDGE_SCALE - (scattered(len(market.bid)) * NUDGE).astype(np.int64)
    budget, bid = market.budget.astype(object) * NUDGE_SCALE, market.bid.astype(object) * nudge
    nudged = attrs.evolve(market, budget=budget, bid=bid)
    price = max_by(market.item, bid, np.zeros(len(market.supply), dtype=object))
    cold = Basis(
        edges=first_of(market.item, bid == price[market.item]),
        root_agents=np.ones(len(budget), dtype=bool),
        root_items=np.zeros(len(price), dtype=bool),
        full=np.zeros(len(bid), dtype=bool),
    )
    everything = np.ones(len(bid), dtype=bool)
    part, forest = _optimise(nudged, cold, everything, floor * NUDGE_SCALE, progress)
    return part.basis(forest, nudged)


def _optimise(
    market: Problem, basis: Basis, active: Mask, floor: fmpq, progress: Progress
) -> tuple[WorkingSet, Forest[fmpq]]:
    """The optimum for one floor ε. Each round activates more edges, so the rounds end."""
    agents = len(market.budget)
    weights = [ONE] * agents
    part, forest = _evaluate(market, basis, active, weights, floor)
    wanted = agents + 100
    while True:
        progress("LP", "exact pricing")
        basis, weights = part.basis(forest, market), forest.level[:agents]
        closeness, wrong = price_exactly(market, basis, weights, floor)
        if not wrong.any() and not forest.suspects and not forest.floating():
            return part, forest
        active |= wrong | nearest(~basis.edges, closeness, wanted)
        wanted *= 2
        roots = attrs.evolve(basis, root_agents=basis.root_agents & [w == 1 for w in weights])
        part, forest = _evaluate(market, roots, active, weights, floor)
        for pivots, _ in enumerate(Simplex(forest).pivots()):
            if pivots % 64 == 0:
                progress("LP", f"exact pivot {pivots:,}")


def _evaluate(
    market: Problem, basis: Basis, active: Mask, weights: list[fmpq], floor: fmpq
) -> tuple[WorkingSet, Forest[fmpq]]:
    part = working_set(market, basis, active)
    network = Network(
        agents=len(weights),
        capacity=list(map(fmpq, part.capacity.tolist())),
        left=part.left,
        right=part.right,
        bid=list(map(fmpq, market.bid[part.edges].tolist())),
        most={link: fmpq(copies) for link, copies in part.most.items()},
        one=ONE,
        floor=floor,
        least_rest=[ZERO] * len(part.capacity),
        tie=ONE,
    )
    return part, Forest(network, part.basic_links, part.full_links, part.roots, weights)


def _vanishing_weights(forest: Forest[fmpq]) -> Mask:
    """The agents whose weight is a multiple of ε, since their root is an item."""
    agents = forest.network.agents
    vanishing = np.zeros(len(forest.parent), dtype=bool)
    for node in range(agents, len(forest.parent)):
        if forest.parent[node] == NONE:
            vanishing[forest.subtree(node)] = True
    return vanishing[:agents]


def _holds_in_the_limit(market: Problem, basis: Basis, vanishing: Mask) -> bool:
    """Whether the basis is dual feasible at ε = 0: only a full offer is real where its price
    vanishes, and only an empty one vanishes where its price is real."""
    priced = np.zeros(len(market.supply), dtype=bool)
    priced[market.item[basis.edges]] = ~vanishing[market.agent[basis.edges]]
    is_priced, is_real = priced[market.item], ~vanishing[market.agent]
    return bool(((is_priced == is_real) | (is_real == basis.full)).all())


def _optimum(
    problem: Problem,
    usable: Indices,
    part: WorkingSet,
    forest: Forest[fmpq],
    basis: Basis,
    vanishing: Mask,
) -> Optimum:
    net, edges = forest.network, usable[part.edges].tolist()
    x, slack, full = {}, {}, usable[basis.full].tolist()
    for node, (link, rest) in enumerate(zip(forest.uplink, forest.rest, strict=True)):
        if rest and link != NONE:
            share = rest / net.bid[link] if node < net.agents else rest
            if link in net.most and share == net.most[link]:
                full.append(edges[link])
            else:
                x[edges[link]] = share
        elif rest and node < net.agents:
            slack[node] = rest
    fixed, marginal = np.zeros_like(problem.bid), np.full(problem.items, NONE)
    fixed[usable] = part.copies
    fixed[full] = problem.limit[full]
    basic = usable[basis.edges]
    priced = basic[~vanishing[problem.agent[basic]]]
    marginal[problem.item[priced]] = priced
    weights = forest.level[: net.agents]
    return Optimum(
        fixed=fixed,
        x=dict(sorted(x.items())),
        value=int(problem.budget.sum()) - sum(slack.values(), ZERO),
        slack=slack,
        weights=[ZERO if gone else w for w, gone in zip(weights, vanishing.tolist(), strict=True)],
        floor_weights=weights,
        floor=net.floor,
        marginal=marginal,
    )
