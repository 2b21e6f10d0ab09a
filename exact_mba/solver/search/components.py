"""The connected components of the bids, each with its lattice and its share of the LP bound."""

from functools import cached_property

import attrs
import numpy as np
from flint import fmpq

from exact_mba.base.arrays import Indices, Integers, component_labels, runs, sum_by
from exact_mba.solver.lp.exact import Optimum
from exact_mba.solver.problem import Problem


@attrs.frozen(eq=False)
class Part:
    """One component as a problem of its own, divided by its unit, and its numbers in the whole."""

    problem: Problem
    edges: Indices
    agents: Indices
    items: Indices
    unit: int

    def key(self) -> object:
        """Equal exactly for equal problems."""
        return tuple(tuple(np.ravel(field).tolist()) for field in attrs.astuple(self.problem))


class Components:
    """Components are numbered by their first agent. Arrays have a 0 for any other number."""

    def __init__(self, problem: Problem, optimum: Optimum) -> None:
        self.problem, agents = problem, problem.agents
        self.of_agent = component_labels(
            problem.agent, problem.item + agents, agents + problem.items
        )[:agents]
        self.of_edge = self.of_agent[problem.agent]
        self.size = np.bincount(self.of_edge, minlength=agents)
        # Every value of a component is a multiple of its unit.
        self.unit = np.zeros_like(problem.budget)
        budget = np.where(problem.unlimited, 0, problem.budget)
        np.gcd.at(self.unit, self.of_edge, np.gcd(problem.bid, budget[problem.agent]))

        totals: list[int | fmpq] = sum_by(self.of_agent, problem.budget, agents).tolist()
        for agent, slack in optimum.slack.items():
            totals[self.of_agent[agent]] -= slack
        whole = np.array([int(fmpq(total).floor()) for total in totals], dtype=self.unit.dtype)
        self.lattice_bound: Integers = whole - whole % np.maximum(self.unit, 1)

    def values(self, copies: Integers) -> Integers:
        earned = np.minimum(self.problem.budget, self.problem.won(copies))
        return sum_by(self.of_agent, earned, self.problem.agents)

    def items(self) -> Indices:
        """How many items each has."""
        of_item = np.full(self.problem.items, -1)
        of_item[self.problem.item] = self.of_edge
        return np.bincount(of_item[of_item >= 0], minlength=self.problem.agents)

    def part(self, component: int) -> Part:
        order, places = self._edges_in_order
        whole, edges, unit = self.problem, order[places[component]], int(self.unit[component])
        agents, agent = np.unique(whole.agent[edges], return_inverse=True)
        items, item = np.unique(whole.item[edges], return_inverse=True)
        problem = attrs.evolve(
            whole,
            budget=whole.budget[agents] // unit,
            unlimited=whole.unlimited[agents],
            supply=whole.supply[items],
            agent=agent,
            item=item,
            bid=whole.bid[edges] // unit,
            limit=whole.limit[edges],
        )
        return Part(problem, edges, agents, items, unit)

    @cached_property
    def _edges_in_order(self) -> tuple[Indices, list[slice]]:
        return np.argsort(self.of_edge, kind="stable"), runs(self.of_edge, self.problem.agents)
