"""What the LP's prices say of each bid, in doubles and in units of the highest bid.

An allocation falls short of the LP bound by a sum of losses, none of them negative: the reduced
cost P − w·b of each copy given where that is positive, and of each copy withheld where it is
negative; the price of each unsold copy; and 1 − w of what an agent leaves of its budget, or w of
what it wins beyond it.
"""

import attrs
import numpy as np

from exact_mba.base.arrays import Floats, Integers
from exact_mba.solver.lp.exact import Optimum
from exact_mba.solver.lp.pricing import approximate
from exact_mba.solver.problem import Problem, in_units

# No proposal moves more copies than this on one edge, nor needs to know of more room.
MOST_COPIES, MOST_ROOM = 2**12, 2**30
# Added to reduced costs, as a share of the mean bid, so that chance orders the ties.
FLOOR = 0.002


@attrs.frozen(eq=False)
class Costs:
    problem: Problem
    lp_bound: int
    # The highest bid, and the gcd of all bids.
    unit: int
    grain: int
    bid: Floats
    weight: Floats
    price: Floats
    reduced: Floats
    floor: float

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
    floor = FLOOR * float(bid.mean())
    lp_bound = int(optimum.value.floor())
    return Costs(problem, lp_bound, unit, grain, bid, weight, price, reduced, floor)


def few(copies: Integers) -> Integers:
    """The counts as machine integers, up to the most that a proposal moves."""
    return np.minimum(copies, MOST_COPIES).astype(np.int64)
