"""What the LP's prices say of each bid, in doubles and in units of the highest bid.

An allocation falls short of the LP bound by a sum of losses, none of them negative: the reduced
cost P − w·b of each copy given where that is positive, and of each copy withheld where it is
negative; the price of each unsold copy; and 1 − w of what an agent leaves of its budget, or w of
what it wins beyond it.
"""

import attrs
import numpy as np

from exact_mba.base.arrays import Floats, Integers, max_by
from exact_mba.solver.lp.exact import Optimum
from exact_mba.solver.lp.pricing import approximate
from exact_mba.solver.problem import Problem, in_units
from exact_mba.solver.rows import quotient
from exact_mba.solver.search.parameters import Improving
from exact_mba.solver.search.ranges import whole_ranges

# No proposal moves more copies than this on one edge, nor needs to know of more room.
MOST_MOVED, MOST_ROOM = 2**12, 2**30


@attrs.frozen(eq=False)
class Costs:
    problem: Problem
    lp_bound: int
    # The highest bid, and the gcd of all bids.
    unit: int
    grain: int
    bid: Floats
    weight: Floats
    # Of the items, and then of the limits.
    price: Floats
    # Where the price is 0, that of phase 2, scaled so that its highest weight is 1. A sale with
    # rules has no phase 2, and only 0s here.
    second_price: Floats
    reduced: Floats
    # The reduced cost, with ties at a price of 0 broken by phase 2.
    rank: Floats
    # Added to a rank before it is scaled by chance.
    noise: float

    def room(self, copies: Integers) -> Floats:
        """What each agent has left of its budget, which is negative if it has won more."""
        room = self.problem.budget - self.problem.won(copies)
        if self.problem.hard:
            room -= room % self.grain
        most = min(self.unit * MOST_ROOM, int(np.abs(room).max()))
        return np.where(room < 0, -1, 1) * in_units(np.minimum(np.abs(room), most), self.unit)

    def shortfall(self, copies: Integers) -> float:
        """How far the allocation's value is under the LP bound."""
        return min(self.lp_bound - self.problem.value(copies), self.unit * MOST_ROOM) / self.unit

    def agent_losses(self, copies: Integers) -> Floats:
        problem, room = self.problem, self.room(copies)
        misplaced = np.where(self.reduced > 0, copies, problem.limit - copies)
        on_edges = np.abs(self.reduced) * few(misplaced)
        on_budget = np.where(room > 0, (1 - self.weight) * room, -self.weight * room)
        return np.asarray(on_budget + np.bincount(problem.agent, on_edges, problem.agents))


def costs_of(problem: Problem, optimum: Optimum) -> Costs:
    """`problem` has at least one bid."""
    unit, grain = int(problem.bid.max()), int(np.gcd.reduce(problem.bid))
    bid = in_units(problem.bid, unit)
    weight = np.array([approximate(w) for w in optimum.weights])
    offer = weight[problem.agent] * bid
    price = np.where(optimum.marginal < 0, 0, offer[optimum.marginal])
    reduced = np.where(problem.supply[problem.item] > 0, price[problem.item] - offer, 1)

    pairs = list(zip(optimum.weights, optimum.floor_weights, strict=True))
    top = max((second for first, second in pairs if not first), default=1)
    tied = np.array([0 if first else approximate(second / top) for first, second in pairs])
    offer = tied[problem.agent] * bid
    second_price = max_by(problem.item, offer * (optimum.fixed < problem.limit), 0 * price)
    second_price[price > 0] = 0
    rank = reduced + Improving.second_phase * np.where(
        price[problem.item] > 0, 0, second_price[problem.item] - offer
    ) * (offer > 0)
    noise = Improving.noise * float(bid.mean())
    lp_bound = int(optimum.value.floor())
    return Costs(
        problem, lp_bound, unit, grain, bid, weight, price, second_price, reduced, rank, noise
    )


def costs_under_rules(problem: Problem, prices: Floats, bound: int) -> Costs:
    """From the prices of all rows, which give this bound."""
    unit, grain = int(problem.bid.max()), int(np.gcd.reduce(problem.bid))
    rows, shared, bid = problem.all_rows, len(problem.shared_rows), in_units(problem.bid, unit)
    largest = np.maximum(quotient(rows.largest[shared:], unit), 1e-300)
    weight, price = 1 - np.clip(prices[shared:], 0, largest) / largest, prices[:shared]
    reduced = np.where(whole_ranges(problem).high > 0, rows.on_edges(prices, len(bid)) - bid, 1)

    # There is no phase 2 here. Where a budget or a limit takes all that a bid is worth, the highest
    # bid breaks the tie.
    offer = bid * (np.abs(reduced) + price[problem.item] < 1e-9)
    highest = max_by(problem.item, offer, 0 * price)
    rank = reduced + Improving.second_phase * (highest[problem.item] - offer) * (offer > 0)
    noise = Improving.noise * float(bid.mean())
    return Costs(problem, bound, unit, grain, bid, weight, price, 0 * price, reduced, rank, noise)


def few(copies: Integers) -> Integers:
    """The counts as machine integers, up to the most that a proposal moves."""
    return np.minimum(copies, MOST_MOVED).astype(np.int64)
