"""The integer program on a part of the bids, in HiGHS. It only proposes."""

import contextlib
from collections.abc import Callable

import numpy as np

from exact_mba.base.arrays import Floats, Indices, Integers, Mask, scattered
from exact_mba.solver.search.costs import MOST_MOVED, MOST_ROOM, Costs, few
from exact_mba.solver.search.effort import Effort
from exact_mba.solver.search.highs import Highs, HighsError
from exact_mba.solver.search.linear.changes import Changes
from exact_mba.solver.search.parameters import Improving
from exact_mba.solver.search.ranges import Ranges
from exact_mba.solver.search.tidy import refilled, spare_copies


class Program:
    def __init__(self, costs: Costs, copies: Integers, agents: Mask, wanted: Mask) -> None:
        """These agents may drop any copy, and take more on the wanted edges."""
        self.problem, self.copies = costs.problem, copies
        ranges = _ranges(costs, copies, agents[self.problem.agent], wanted)
        self.edges = edges = np.flatnonzero(ranges.low < ranges.high)
        self.highs = Highs(mip_abs_gap=0.5)
        if len(edges):
            Changes(self.highs, self.problem, copies, edges, ranges).add_rows(is_whole=True)
            self.highs.make_whole(np.arange(len(edges)))
            start = np.zeros(self.highs.columns)
            self.highs.start_from(np.append(start, self._add_switches(ranges)))

    def search(self, seconds: float, found: Callable[[Integers], None]) -> bool:
        """`found` is told of each better allocation. Says whether the program was closed."""
        return self.highs.search(seconds, lambda values: found(self._proposal(values)))

    def search_briefly(self, effort: Effort, nodes: int) -> Integers:
        values = self.highs.search_briefly(effort, nodes)
        return self.copies if values is None else self._proposal(values)

    def _proposal(self, values: Floats) -> Integers:
        proposal = self.copies.copy()
        proposal[self.edges] += np.rint(values[: len(self.edges)]).astype(np.int64)
        keeps = (proposal >= 0).all() and (spare_copies(self.problem, proposal) >= 0).all()
        return proposal if keeps else self.copies

    def _add_switches(self, ranges: Ranges) -> Floats:
        """A switch opens an offer, and raises the least copies of the offer that it depends on.

        That is the offer itself if it has a minimum, or under hard budgets the one above it, which
        must be full. Returns the switches' present positions.
        """
        problem, edges = self.problem, self.edges
        low, high = ((side - self.copies)[edges].astype(float) for side in ranges)
        if problem.rules:
            opened = raised = np.flatnonzero(
                (ranges.low == 0)[edges] & (problem.minimum[edges] > 1)
            )
            rise = problem.minimum[edges[raised]].astype(float)
        else:
            opened = np.flatnonzero((np.diff(edges) == 1) & problem.hard) + 1
            opened = opened[~problem.bid_starts()[edges[opened]]]
            raised, rise = opened - 1, (high - low)[opened - 1]
        ones = np.ones(len(opened))
        self.highs.make_whole(switch := self.highs.add_columns(0 * ones, (0 * ones, ones)))
        self._add_rows(low[opened], (opened, ones), (switch, (low - high)[opened]))
        self._add_rows(-low[raised], (raised, -ones), (switch, rise))
        return (low[opened] < 0).astype(float)

    def _add_rows(self, most: Floats, *terms: tuple[Indices, Floats]) -> None:
        """Each term has a column and its factor for every row."""
        column, factor = (np.column_stack(parts).ravel() for parts in zip(*terms, strict=True))
        entries = np.repeat(np.arange(len(most)), len(terms)), column, factor
        self.highs.add_rows((np.full(len(most), -np.inf), most), entries)


def _ranges(costs: Costs, copies: Integers, inside: Mask, wanted: Mask) -> Ranges:
    """No better allocation has a reduced cost above the shortfall, and that narrows each range."""
    problem, shortfall = costs.problem, costs.shortfall(copies)
    reach = np.minimum(shortfall / (np.abs(costs.reduced) + 1e-30), MOST_MOVED).astype(int)
    most = np.minimum(problem.limit, problem.supply[problem.item])
    more = np.minimum(few(most - copies), np.where(costs.reduced > 0, reach, MOST_MOVED))
    more *= wanted & inside
    fewer = np.minimum(few(copies), np.where(costs.reduced < 0, reach, MOST_MOVED)) * inside
    if not len(problem.limits):
        is_wanted = np.bincount(problem.item, more, problem.items) > 0
        fewer *= is_wanted[problem.item] | (costs.price[problem.item] - costs.reduced < shortfall)
    low, high = refilled(problem, copies - fewer), refilled(problem, copies + more)
    # An end of a range that falls under a minimum moves outwards, unless the minimum is vast.
    minimum, is_near = problem.minimum, problem.minimum <= MOST_ROOM
    low = np.where(low < minimum, np.where(is_near | (copies == 0), 0, minimum), low)
    high = np.where(high < minimum, np.where(is_near & (high > 0), minimum, 0), high)
    return Ranges(low, high)


def cheapest(costs: Costs, copies: Integers, among: Mask, count: int, seed: int) -> Mask:
    """That many edges that can take a copy, in a noisy order of reduced cost."""
    problem = costs.problem
    edges = np.flatnonzero(
        among & (copies < np.minimum(problem.limit, problem.supply[problem.item]))
    )
    score = (np.maximum(costs.rank[edges], 0) + costs.noise / 8) * (1 + scattered(len(edges), seed))
    wanted = np.zeros(len(copies), dtype=bool)
    wanted[edges[np.argsort(score, kind="stable")[:count]]] = True
    return wanted


class Regions:
    """Solves the program of a few agents at a time. The size follows the work that it takes.

    Past the size of the whole sale the same program would come again, so it gets more nodes.
    """

    def __init__(self) -> None:
        self.size = float(Improving.region_offers)

    def __call__(
        self, costs: Costs, copies: Integers, turn: int, effort: Effort, work: float
    ) -> Integers:
        problem, size = costs.problem, int(self.size)
        agents = _region(costs, copies, max(2, size // (4, 8, 16, 30)[turn % 4]), 4 * turn)
        held = np.bincount(problem.item, few(copies) * agents[problem.agent], problem.items)
        on_hand = (held > 0) | (spare_copies(problem, copies) > 0)
        among = agents[problem.agent] & on_hand[problem.item]
        wanted = cheapest(costs, copies, among, size, 4 * turn + 2)
        effort.count(500 + len(copies) / 2)
        proposal, started = copies, effort.done
        nodes = int(Improving.nodes * max(size / len(copies), 1))
        with contextlib.suppress(HighsError):
            proposal = Program(costs, copies, agents, wanted).search_briefly(effort, nodes)
        grows = effort.done - started < Improving.region_work
        most = Improving.more_nodes * len(copies)
        self.size = min(max(self.size * (1.15 if grows else 0.85), 20), most)
        return proposal


def _region(costs: Costs, copies: Integers, size: int, seed: int) -> Mask:
    """An agent that loses much, and others that can trade cheaply with those chosen so far."""
    problem = costs.problem
    need = (costs.agent_losses(copies) + costs.noise) * scattered(problem.agents, seed) ** 4
    chosen = np.zeros(problem.agents, dtype=bool)
    chosen[need.argmax()] = True
    score = (np.abs(costs.rank) * (copies == 0) + costs.noise) * scattered(len(copies), seed + 1)
    rows = problem.shared_rows
    agent, score = problem.agent[rows.edge], score[rows.edge]
    while (count := int(chosen.sum())) < min(size, problem.agents):
        inside, near = chosen[agent], np.full(len(rows), np.inf)
        np.minimum.at(near, rows.row[inside], score[inside])
        distance = np.full(problem.agents, np.inf)
        np.minimum.at(distance, agent, near[rows.row] + score)
        order = np.lexsort((-need, distance, chosen))
        chosen[order[: min(1 + count // 2, size - count)]] = True
    return chosen
