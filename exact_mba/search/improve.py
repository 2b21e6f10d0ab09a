"""Local search: solve one neighbourhood after another, and keep each part that loses nothing."""

from collections.abc import Callable

import numpy as np

from exact_mba.arrays import Floats, Integers, component_labels, max_by, scattered, sum_by
from exact_mba.problem import Problem, in_units
from exact_mba.search.messages import best_choices
from exact_mba.search.neighbourhood import choose_neighbourhood
from exact_mba.search.tidy import tidied

# Added to every reduced cost, as a share of the mean bid, so that chance orders the ties.
FLOOR = 0.002
JITTER = 1e-4


class LocalSearch:
    def __init__(self, problem: Problem, weights: Floats) -> None:
        """`weights` are the LP's, and `problem` has at least one bid."""
        self.problem = problem
        self.unit = int(problem.bid.max())
        self.bid = in_units(problem.bid, self.unit)
        offer = weights[problem.agent] * self.bid
        self.price = max_by(problem.item, offer, np.zeros(problem.items))[problem.item]
        self.reduced_cost = self.price - offer + FLOOR * self.bid.mean()
        self.rounds = 0

    def improved(
        self, copies: Integers, width: int, sweeps: int, stop: Callable[[], bool]
    ) -> Integers:
        """An allocation that earns no less. Each round looks at another neighbourhood."""
        problem = self.problem
        self.rounds += 1
        hood = choose_neighbourhood(problem, copies, self.reduced_cost, width, self.rounds)
        if not len(hood.edge):
            return copies
        proposal = copies.copy()
        np.subtract.at(proposal, hood.edge[hood.held], 1)
        agents, agent = np.unique(problem.agent[hood.edge], return_inverse=True)
        room = (problem.budget - problem.won(proposal))[agents]
        room = in_units(np.minimum(np.maximum(room, 0), self.unit * width), self.unit)
        # Messages cannot settle between choices that are exactly alike.
        bid = self.bid[hood.edge] * (1 + JITTER * scattered(len(agent), self.rounds))
        item, price = problem.item[hood.edge], self.price[hood.edge]
        chosen = best_choices(
            agent, item, hood.slot, bid, price, room, hood.available, sweeps, stop
        )
        np.add.at(proposal, hood.edge[chosen], 1)
        return merged(problem, copies, tidied(problem, proposal))


def merged(problem: Problem, copies: Integers, proposal: Integers) -> Integers:
    """`copies`, with each connected set of the proposal's changes that loses nothing."""
    changed = np.flatnonzero(copies != proposal)
    agent, agents = problem.agent[changed], problem.agents
    label = component_labels(agent, problem.item[changed] + agents, agents + problem.items)
    before, after = (np.minimum(problem.budget, problem.won(c)) for c in (copies, proposal))
    gain = sum_by(label[:agents], after - before, agents)
    kept = changed[gain[label[agent]] >= 0]
    result = copies.copy()
    result[kept] = proposal[kept]
    return result
