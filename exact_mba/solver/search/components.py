"""The connected components of the bids, each with its lattice and its share of the LP bound."""

from functools import cached_property

import attrs
import numpy as np
from flint import fmpq

from exact_mba.base.arrays import Indices, Integers, component_labels, runs, sum_by
from exact_mba.solver.problem import Problem, Rules
from exact_mba.solver.search.prices import Pricing
from exact_mba.solver.search.proofs import Branch, Empty, Leaf, Node, OverLimit, Overspent
from exact_mba.solver.search.ranges import Obstacle


@attrs.frozen(eq=False)
class Part:
    """One component as a problem of its own, divided by its unit, and its numbers in the whole."""

    problem: Problem
    edges: Indices
    agents: Indices
    items: Indices
    limits: Indices
    unit: int

    def key(self) -> object:
        """Equal exactly for equal problems."""
        p, limits = self.problem, self.problem.limits
        columns = p.budget, p.unlimited, p.supply, p.agent, p.item, p.bid, p.limit, p.minimum
        return tuple(tuple(c.tolist()) for c in (*columns, *attrs.astuple(limits, recurse=False)))

    def in_the_whole(self, step: Branch | Pricing | Obstacle) -> Node:
        """A node of the part's tree, with the numbers and amounts of the whole problem."""
        if isinstance(step, Branch):
            return Branch(int(self.edges[step.edge]), step.at)
        if isinstance(step, Empty):
            return Empty(int(self.items[step.item]))
        if isinstance(step, Overspent):
            return Overspent(int(self.agents[step.agent]))
        if isinstance(step, OverLimit):
            return OverLimit(int(self.limits[step.limit]))
        prices = [p and fmpq(p * self.unit, step.scale) for p in step.prices.tolist()]
        items = zip(self.items.tolist(), prices, strict=False)
        limits = zip(self.limits.tolist(), prices[len(self.items) :], strict=True)
        return Leaf({j: p for j, p in items if p}, {k: p for k, p in limits if p})


class Components:
    """Components are numbered by their first agent. Arrays have a 0 for any other number."""

    def __init__(self, problem: Problem, shares: list[int | fmpq]) -> None:
        """The `shares` of a component's agents add up to its share of the LP bound."""
        self.problem, agents, rows = problem, problem.agents, problem.shared_rows
        labels = component_labels(problem.agent[rows.edge], rows.row + agents, agents + len(rows))
        self.of_agent = labels[:agents]
        self.of_edge = self.of_agent[problem.agent]
        self.size = np.bincount(self.of_edge, minlength=agents)
        # Every value of a component is a multiple of its unit.
        self.unit = np.zeros_like(problem.budget)
        budget = np.where(problem.unlimited, 0, problem.budget)
        np.gcd.at(self.unit, self.of_edge, np.gcd(problem.bid, budget[problem.agent]))

        totals: list[int | fmpq] = [0] * agents
        for component, share in zip(self.of_agent.tolist(), shares, strict=True):
            totals[component] += share
        whole = [total if isinstance(total, int) else int(total.floor()) for total in totals]
        self.lattice_bound = self.rounded_down(np.array(whole, dtype=self.unit.dtype))

    def rounded_down(self, amounts: Integers) -> Integers:
        return np.asarray(amounts - amounts % np.maximum(self.unit, 1))

    def values(self, copies: Integers) -> Integers:
        earned = np.minimum(self.problem.budget, self.problem.won(copies))
        return sum_by(self.of_agent, earned, self.problem.agents)

    def items(self) -> Indices:
        """How many items each has."""
        of_item = np.full(self.problem.items, -1)
        of_item[self.problem.item] = self.of_edge
        return np.bincount(of_item[of_item >= 0], minlength=self.problem.agents)

    def edges(self, component: int) -> Indices:
        order, places = self._edges_in_order
        return order[places[component]]

    def part(self, component: int) -> Part:
        whole, edges, unit = self.problem, self.edges(component), int(self.unit[component])
        agents, agent = np.unique(whole.agent[edges], return_inverse=True)
        items, item = np.unique(whole.item[edges], return_inverse=True)
        rules, limits = None, edges[:0]
        if whole.rules:
            rows, limits = whole.limits.on(edges)
            rules = Rules(whole.minimum[edges], rows)
        problem = Problem(
            budget=whole.budget[agents] // unit,
            unlimited=whole.unlimited[agents],
            supply=whole.supply[items],
            agent=agent,
            item=item,
            bid=whole.bid[edges] // unit,
            limit=whole.limit[edges],
            hard=whole.hard,
            rules=rules,
        )
        return Part(problem, edges, agents, items, limits, unit)

    @cached_property
    def _edges_in_order(self) -> tuple[Indices, list[slice]]:
        return np.argsort(self.of_edge, kind="stable"), runs(self.of_edge, self.problem.agents)
