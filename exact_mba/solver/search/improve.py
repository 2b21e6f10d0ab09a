"""Local search: solve one neighbourhood after another, and keep each part that loses nothing."""

from collections.abc import Callable

import numpy as np

from exact_mba.base.arrays import Integers, component_labels, max_by, scattered, sum_by
from exact_mba.solver.lp.exact import Optimum
from exact_mba.solver.lp.pricing import approximate
from exact_mba.solver.problem import Problem, in_units
from exact_mba.solver.search.messages import Choices, best_choices
from exact_mba.solver.search.neighbourhood import choose_neighbourhood
from exact_mba.solver.search.styles import Style
from exact_mba.solver.search.tidy import tidied

# Added to every reduced cost, as a share of the mean bid, so that chance orders the ties.
FLOOR = 0.002


class LocalSearch:
    def __init__(self, problem: Problem, optimum: Optimum) -> None:
        """`problem` has at least one bid."""
        self.problem, self.lp_bound = problem, int(optimum.value.floor())
        self.unit = int(problem.bid.max())
        self.bid = in_units(problem.bid, self.unit)
        offer = np.array([approximate(w) for w in optimum.weights])[problem.agent] * self.bid
        self.price = max_by(problem.item, offer, np.zeros(problem.items))[problem.item]
        self.reduced_cost = self.price - offer + FLOOR * self.bid.mean()

    def improved(
        self, copies: Integers, style: Style, seed: int, stop: Callable[[], bool]
    ) -> Integers:
        """An allocation that earns no less."""
        problem = self.problem
        hood = choose_neighbourhood(problem, copies, self.reduced_cost, style, seed)
        if not len(hood.edge):
            return copies
        proposal = copies.copy()
        np.subtract.at(proposal, hood.edge[hood.held], 1)
        agents, agent = np.unique(problem.agent[hood.edge], return_inverse=True)
        room = (problem.budget - problem.won(proposal))[agents]
        room = in_units(np.minimum(np.maximum(room, 0), 2 * self.unit * style.width), self.unit)
        loss = (self.lp_bound - problem.value(copies)) / (self.unit * problem.agents)
        choices = Choices(
            agent=agent,
            item=problem.item[hood.edge],
            slot=hood.slot,
            bid=self.bid[hood.edge] * (1 + style.jitter * scattered(len(agent), seed)),
            price=self.price[hood.edge],
            bonus=np.where(hood.held, 1.0, -1.0) * style.inertia * loss,
        )
        np.add.at(proposal, hood.edge[best_choices(choices, room, hood.available, style, stop)], 1)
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
