"""The guide: the simplex in doubles, which proposes a basis. Nothing rests on it being right."""

from itertools import islice

import numpy as np

from exact_mba.base.arrays import Floats, Mask, max_by, scattered
from exact_mba.base.progress import Progress
from exact_mba.solver.lp.forest import Forest, Network
from exact_mba.solver.lp.simplex import Simplex
from exact_mba.solver.lp.smoothing import smoothed_weights
from exact_mba.solver.lp.working_set import Basis, Market, highest_bidders, nearest, working_set
from exact_mba.solver.problem import in_units

# Bids are nudged by up to this share, since ties make the simplex stall.
PERTURBATION = 1e-7
TIE = 1 + 1e-13
FEASIBILITY = 1e-12
# Amounts are clipped to this range, in units of the largest bid, so that nothing overflows.
SMALLEST, LARGEST = 1e-60, 1e160
ROUNDS = 40
PIVOTS_PER_NODE = 50


def propose_basis(exact: Market, reserve_share: float, progress: Progress) -> Basis:
    """`reserve_share` is the reserve price as a share of the largest bid."""
    market = _in_doubles(exact)
    reserve = max(reserve_share, SMALLEST * 1e-6)
    progress("LP", "smoothing")
    with np.errstate(all="ignore"):
        weights = np.clip(np.nan_to_num(smoothed_weights(market, reserve), nan=1.0), reserve, 1)
    offer = weights[market.agent] * market.bid
    price = max_by(market.item, offer, np.full(len(market.supply), reserve))
    basis = Basis(highest_bidders(market, offer, price), weights == 1, price == reserve)

    active = np.zeros(len(offer), dtype=bool)
    wanted = 2 * len(weights) + 100
    for attempt in range(ROUNDS):
        closeness, wrong = _price(market, basis, weights, reserve)
        if attempt and not wrong.any():
            break
        progress("LP", f"guide, round {attempt + 1}")
        active |= wrong | nearest(market, basis, closeness, wanted)
        active |= basis.edges & (weights[market.agent] * market.bid < reserve * 1.1)
        wanted += wanted // 2
        basis, weights, finished = _optimise(market, basis, active, weights, reserve)
        if not finished:
            break
    return basis


def _in_doubles(exact: Market) -> Market:
    unit = int(exact.bid.max())
    nudge = 1 - PERTURBATION * scattered(len(exact.bid))
    return Market(
        budget=np.clip(in_units(exact.budget, unit), SMALLEST, LARGEST),
        supply=exact.supply.astype(np.float64),
        agent=exact.agent,
        item=exact.item,
        bid=np.maximum(in_units(exact.bid, unit), SMALLEST) * nudge,
    )


def _price(market: Market, basis: Basis, weights: Floats, reserve: float) -> tuple[Floats, Mask]:
    """Each offer as a share of its item's price, and the edges that break dual feasibility."""
    offer = weights[market.agent] * market.bid
    price = np.full(len(market.supply), reserve)
    price[market.item[basis.edges]] = offer[basis.edges]
    closeness = offer / price[market.item]
    return closeness, np.where(basis.edges, offer * TIE < reserve, closeness > TIE)


def _optimise(
    market: Market, basis: Basis, active: Mask, weights: Floats, reserve: float
) -> tuple[Basis, Floats, bool]:
    """Run the simplex on the active edges. Says whether it reached their optimum."""
    part = working_set(market, basis, active)
    size = np.concatenate([market.budget, market.supply[part.items]])
    network = Network(
        agents=len(weights),
        capacity=part.capacity.tolist(),
        left=part.left,
        right=part.right,
        bid=market.bid[part.edges].tolist(),
        one=1.0,
        reserve=reserve,
        least_rest=(-FEASIBILITY * size).tolist(),
        tie=TIE,
    )
    allowance = PIVOTS_PER_NODE * len(size)
    try:
        forest = Forest(network, part.basic_links, part.roots, weights.tolist())
        pivots = sum(1 for _ in islice(Simplex(forest).pivots(), allowance))
    except ArithmeticError:
        return basis, weights, False
    return part.basis(forest, market), np.array(forest.level[: len(weights)]), pivots < allowance
