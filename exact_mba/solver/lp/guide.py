"""The guide: the simplex in doubles, which proposes a basis. Nothing rests on it being right."""

import math
from itertools import islice

import attrs
import numpy as np

from exact_mba.base.arrays import Floats, Mask, first_of, max_by, scattered
from exact_mba.base.progress import Progress
from exact_mba.solver.lp.forest import Forest, Network
from exact_mba.solver.lp.simplex import Simplex
from exact_mba.solver.lp.smoothing import smoothed_weights
from exact_mba.solver.lp.working_set import (
    Basis,
    clearing_prices,
    fixed_copies,
    limited,
    nearest,
    working_set,
)
from exact_mba.solver.problem import Problem, in_units

# Bids are nudged by up to this share, since ties make the simplex stall.
PERTURBATION = 1e-7
# A graph has few cycles if it has at most this many edges for each agent, beside one for each item.
NEARLY_A_FOREST = 1.05
# With fewer agents no path is long, and the choice among equally good vertices is left alone.
LONG_PATHS = 2_000
TIE = 1 + 1e-13
FEASIBILITY = 1e-12
# Amounts are clipped to this range, in units of the largest bid, so that nothing overflows.
SMALLEST, LARGEST = 1e-60, 1e160
ROUNDS = 40
PIVOTS_PER_NODE, FEW_PIVOTS = 50, 3


def propose_basis(exact: Problem, floor_share: float, progress: Progress) -> Basis:
    """`floor_share` is the floor ε as a share of the largest bid."""
    problem = _in_doubles(exact)
    floor = max(floor_share, SMALLEST * 1e-6)
    progress("LP", "smoothing")
    with np.errstate(all="ignore"):
        weights = np.clip(np.nan_to_num(smoothed_weights(problem, floor), nan=1.0), floor, 1)
    basis, weights = _first_basis(problem, weights, floor)

    active = np.zeros(len(problem.bid), dtype=bool)
    wanted = 2 * min(problem.agents, math.isqrt(problem.agents * problem.items)) + 100
    closeness, wrong = _price(problem, basis, weights, floor)
    for attempt in range(ROUNDS):
        progress("LP", f"guide, round {attempt + 1}")
        active |= wrong | nearest(~basis.edges, closeness, wanted)
        active |= basis.edges & (weights[problem.agent] * problem.bid < floor * 1.1)
        found, its_weights, pivots = _optimise(problem, basis, active, weights, floor)
        # A round of very few pivots has spent its time on building the forest, so take more edges.
        wanted += 7 * wanted if pivots is not None and pivots <= FEW_PIVOTS else wanted // 2
        its_closeness, wrong = _price(problem, found, its_weights, floor)
        if pivots is None or not wrong.any():
            return found
        if np.count_nonzero(wrong) > wanted:
            # The weights have run far past edges that were left out. Go back for the first ones.
            wrong = nearest(wrong, closeness, wanted)
        else:
            basis, weights, closeness = found, its_weights, its_closeness
    return basis


def _in_doubles(exact: Problem) -> Problem:
    unit = int(exact.bid.max())
    later_bids = len(exact.bid) - np.count_nonzero(np.bincount(exact.item))
    if exact.agents >= LONG_PATHS and later_bids <= NEARLY_A_FOREST * exact.agents:
        # Along a path, the nudges of single bids add up to a drift in the weights, and long trees
        # are then moved again and again. The nudge of a whole agent cancels from edge to edge.
        chance = scattered(exact.agents)[exact.agent]
    else:
        chance = scattered(len(exact.bid))
    nudge = 1 - PERTURBATION * chance
    return attrs.evolve(
        exact,
        budget=np.clip(in_units(exact.budget, unit), SMALLEST, LARGEST),
        supply=exact.supply.astype(np.float64),
        limit=np.where(limited(exact), exact.limit.astype(np.float64), np.inf),
        bid=np.maximum(in_units(exact.bid, unit), SMALLEST) * nudge,
    )


def _first_basis(problem: Problem, weights: Floats, floor: float) -> tuple[Basis, Floats]:
    """Each item at its clearing offer, and then the easiest pivots, for all agents at once."""
    agent, item, agents = problem.agent, problem.item, problem.agents
    offer = weights[agent] * problem.bid
    price = clearing_prices(problem, offer, floor)
    edges, full = first_of(item, offer == price[item]), (offer > price[item]) & limited(problem)
    root_items = price == floor

    # An agent that overspends lowers its weight, until a rival that does not ties for an item.
    # The last place of `falls` and `factor` stands for the holder of an unsold item.
    overspends = fixed_copies(problem, edges, full)[1] < 0
    falls = np.append(overspends & (np.bincount(agent[full], minlength=agents) == 0), False)
    holder = np.full(problem.items, agents)
    holder[item[edges]] = agent[edges]
    rivals = np.flatnonzero(falls[holder[item]] & ~edges & ~full)
    losing, closeness = holder[item[rivals]], offer[rivals] / price[item[rivals]]
    nearest_tie = max_by(losing, closeness, max_by(holder, floor / price, np.zeros(agents + 1)))
    ties = first_of(losing, (closeness == nearest_tie[losing]) & ~falls[agent[rivals]])
    edges[rivals[ties]] = True
    factor = np.ones(agents + 1)
    factor[losing[ties]] = closeness[ties]
    weights, price = weights * factor[:-1], price * factor[holder]

    # An agent with no item raises its weight, until it ties for one or reaches 1.
    is_alone = np.bincount(agent[edges], minlength=agents) == 0
    pull = np.where(is_alone[agent] & ~full, problem.bid / price[item], 0)
    steepest = max_by(agent, pull, np.ones(agents))
    edges |= first_of(agent, (pull == steepest[agent]) & (pull > 1))
    weights = np.where(is_alone, 1 / steepest, weights)
    return Basis(edges, (weights == 1) & (factor[:-1] == 1), root_items, full), weights


def _price(problem: Problem, basis: Basis, weights: Floats, floor: float) -> tuple[Floats, Mask]:
    """Each offer over its price, or the inverse if it is full, and which are not dual feasible."""
    offer = weights[problem.agent] * problem.bid
    price = np.full(len(problem.supply), floor)
    price[problem.item[basis.edges]] = offer[basis.edges]
    closeness = offer / price[problem.item]
    closeness[basis.full] = 1 / closeness[basis.full]
    return closeness, np.where(basis.edges, offer * TIE < floor, closeness > TIE)


def _optimise(
    problem: Problem, basis: Basis, active: Mask, weights: Floats, floor: float
) -> tuple[Basis, Floats, int | None]:
    """Run the simplex on the active edges. Returns the pivots, or None if it did not finish."""
    part = working_set(problem, basis, active)
    size = np.concatenate([problem.budget, problem.supply[part.items]])
    network = Network(
        agents=len(weights),
        capacity=part.capacity.tolist(),
        left=part.left,
        right=part.right,
        bid=problem.bid[part.edges].tolist(),
        most=part.most,
        one=1.0,
        floor=floor,
        least_rest=(-FEASIBILITY * size).tolist(),
        tie=TIE,
    )
    allowance = PIVOTS_PER_NODE * len(size)
    try:
        forest = Forest(network, part.basic_links, part.full_links, part.roots, weights.tolist())
        pivots = sum(1 for _ in islice(Simplex(forest).pivots(), allowance))
    except ArithmeticError:
        return basis, weights, None
    weights = np.array(forest.level[: len(weights)])
    return part.basis(forest, problem), weights, pivots if pivots < allowance else None
