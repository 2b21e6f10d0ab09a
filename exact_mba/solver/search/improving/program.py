"""The integer program on a part of the bids, in HiGHS. It only proposes.

Its variables are changes to the allocation, so its numbers are small however many copies there are.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from exact_mba.base.arrays import Floats, Indices, Integers, Mask, scattered, sum_by
from exact_mba.solver.search.costs import MOST_COPIES, Costs, few
from exact_mba.solver.search.effort import Effort
from exact_mba.solver.search.highs import add_columns, add_rows, make_whole, new_highs, run_briefly
from exact_mba.solver.search.tidy import refilled, spare_copies

# Bids are given as whole numbers, unless the highest would be above this.
LARGEST = 10**6
FIRST_SIZE, REGION_WORK = 100, 100_000


class Program:
    def __init__(self, costs: Costs, copies: Integers, agents: Mask, wanted: Mask) -> None:
        """These agents may drop any copy, and take more on the wanted edges."""
        problem = costs.problem
        self.costs, self.copies = costs, copies
        # No better allocation has a reduced cost above the shortfall.
        shortfall, inside = costs.shortfall(copies), agents[problem.agent]
        reach = np.minimum(shortfall / (np.abs(costs.reduced) + 1e-30), MOST_COPIES).astype(int)
        most = np.minimum(problem.limit, problem.supply[problem.item])
        more = np.minimum(few(most - copies), np.where(costs.reduced > 0, reach, MOST_COPIES))
        more *= wanted & inside
        fewer = np.minimum(few(copies), np.where(costs.reduced < 0, reach, MOST_COPIES)) * inside
        is_wanted = np.bincount(problem.item, more, problem.items) > 0
        fewer *= is_wanted[problem.item] | (costs.price[problem.item] - costs.reduced < shortfall)
        low, high = refilled(problem, copies - fewer), refilled(problem, copies + more)
        self.edges = edges = np.flatnonzero(low < high)
        self.highs = new_highs(mip_abs_gap=0.5)
        if len(edges):
            self._build(*((side - copies)[edges].astype(float) for side in (low, high)))

    def search(self, seconds: float, found: Callable[[Integers], None]) -> bool:
        """`found` is told of each better allocation. Says whether the program was closed."""
        self.highs.setOptionValue("time_limit", seconds)
        self.highs.cbMipImprovingSolution.subscribe(
            lambda event: found(self._proposal(event.data_out.mip_solution))
        )
        self.highs.run()
        found(self.best())
        return bool(self.highs.getModelStatus().name != "kTimeLimit")

    def best(self) -> Integers:
        solution = self.highs.getSolution()
        return self._proposal(solution.col_value) if solution.value_valid else self.copies

    def _proposal(self, values: Any) -> Integers:
        proposal = self.copies.copy()
        proposal[self.edges] += np.rint(values[: len(self.edges)]).astype(np.int64)
        keeps = (proposal >= 0).all() and (spare_copies(self.costs.problem, proposal) >= 0).all()
        return proposal if keeps else self.copies

    def _build(self, low: Floats, high: Floats) -> None:
        costs, problem, edges = self.costs, self.costs.problem, self.edges
        scale = min(costs.unit // costs.grain, LARGEST)
        bid, room = (np.round(a * scale, 6) for a in (costs.bid[edges], costs.room(self.copies)))
        agents, agent = np.unique(problem.agent[edges], return_inverse=True)
        items, item = np.unique(problem.item[edges], return_inverse=True)
        room, columns = room[agents], np.arange(len(edges))
        spare = np.minimum(spare_copies(problem, self.copies)[items], 2**40).astype(float)
        make_whole(self.highs, add_columns(self.highs, bid * problem.hard, (low, high)))
        self._add_rows(spare, item, columns, np.ones(len(edges)))
        start = [np.zeros(len(edges))]
        if problem.hard:
            self._add_rows(room, agent, columns, bid)
            start.append(self._keep_order(low, high))
        else:
            # What an agent gains is at most its room, and at most its new bids and its excess.
            ones, own = np.ones(len(agents)), np.arange(len(agents))
            least = sum_by(agent, bid * low, len(agents))
            gains = add_columns(self.highs, ones, (least, np.maximum(room, 0)))
            entries = np.append(agent, own), np.append(columns, gains), np.append(-bid, ones)
            self._add_rows(np.maximum(-room, 0), *entries)
            start.append(0 * ones)
        values = np.concatenate(start)
        self.highs.setSolution(len(values), np.arange(len(values)), values)

    def _keep_order(self, low: Floats, high: Floats) -> Floats:
        """A switch for each lower offer: either it is empty, or the one above it is full."""
        lower = np.flatnonzero(np.diff(self.edges) == 1) + 1
        lower = lower[~self.costs.problem.bid_starts()[self.edges[lower]]]
        ones, rows, width = np.ones(len(lower)), np.tile(np.arange(len(lower)), 2), high - low
        switch = add_columns(self.highs, 0 * ones, (0 * ones, ones))
        make_whole(self.highs, switch)
        self._add_rows(low[lower], rows, np.append(lower, switch), np.append(ones, -width[lower]))
        upper = lower - 1
        self._add_rows(-low[upper], rows, np.append(upper, switch), np.append(-ones, width[upper]))
        return (low[lower] < 0).astype(float)

    def _add_rows(self, most: Floats, row: Indices, column: Indices, values: Floats) -> None:
        order = np.argsort(row, kind="stable")
        entries = row[order], column[order], values[order]
        add_rows(self.highs, (np.full(len(most), -np.inf), most), entries)


def cheapest(costs: Costs, copies: Integers, among: Mask, count: int, seed: int) -> Mask:
    """That many edges that can take a copy, in a noisy order of reduced cost."""
    problem = costs.problem
    edges = np.flatnonzero(
        among & (copies < np.minimum(problem.limit, problem.supply[problem.item]))
    )
    score = (np.maximum(costs.rank[edges], 0) + costs.floor / 8) * (1 + scattered(len(edges), seed))
    wanted = np.zeros(len(copies), dtype=bool)
    wanted[edges[np.argsort(score, kind="stable")[:count]]] = True
    return wanted


class Regions:
    """Solves the program of a few agents at a time. The size follows the work that it takes."""

    def __init__(self) -> None:
        self.size = float(FIRST_SIZE)

    def __call__(
        self, costs: Costs, copies: Integers, turn: int, effort: Effort, work: float
    ) -> Integers:
        problem, size = costs.problem, int(self.size)
        agents = _region(costs, copies, max(2, size // (4, 8, 16, 30)[turn % 4]), 4 * turn)
        held = np.bincount(problem.item, few(copies) * agents[problem.agent], problem.items)
        on_hand = (held > 0) | (spare_copies(problem, copies) > 0)
        among = agents[problem.agent] & on_hand[problem.item]
        program = Program(costs, copies, agents, cheapest(costs, copies, among, size, 4 * turn + 2))
        effort.count(500 + len(copies) / 2)
        grows = run_briefly(program.highs, effort) < REGION_WORK
        self.size = min(max(self.size * (1.15 if grows else 0.85), 20), len(copies))
        return program.best()


def _region(costs: Costs, copies: Integers, size: int, seed: int) -> Mask:
    """An agent that loses much, and others that can trade cheaply with those chosen so far."""
    problem = costs.problem
    need = (costs.agent_losses(copies) + costs.floor) * scattered(problem.agents, seed) ** 4
    chosen = np.zeros(problem.agents, dtype=bool)
    chosen[need.argmax()] = True
    score = (np.abs(costs.rank) * (copies == 0) + costs.floor) * scattered(len(copies), seed + 1)
    while (count := int(chosen.sum())) < min(size, problem.agents):
        inside, near = chosen[problem.agent], np.full(problem.items, np.inf)
        np.minimum.at(near, problem.item[inside], score[inside])
        distance = np.full(problem.agents, np.inf)
        np.minimum.at(distance, problem.agent, near[problem.item] + score)
        order = np.lexsort((-need, distance, chosen))
        chosen[order[: min(1 + count // 2, size - count)]] = True
    return chosen
