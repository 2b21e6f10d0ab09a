"""Exchanges along chains of agents, which fill budgets to the cent.

Neighbours in a chain have a link: some moves of copies between them, or to and from the unsold
ones. An agent's earnings depend on its two links alone. So dynamic programming finds the best
subsets of all links together, and solves a subset sum at each agent by meeting in the middle.
"""

from collections import defaultdict
from heapq import heapify, heappop, heappush
from typing import NamedTuple

import numpy as np

from exact_mba.base.arrays import Floats, Indices, Integers, Mask, max_by, scattered
from exact_mba.solver.search.costs import Costs, few
from exact_mba.solver.search.effort import Effort
from exact_mba.solver.search.improving.messages import FITS
from exact_mba.solver.search.improving.shares import Shares, dealt
from exact_mba.solver.search.parameters import Improving, Shape
from exact_mba.solver.search.tidy import movable, spare_copies

# In the place of an agent or an edge.
UNSOLD = -1


class Move(NamedTuple):
    """Copies go from the edge `drop` of `giver` to the edge `take` of `taker`."""

    score: float
    giver: int
    taker: int
    drop: int
    take: int
    item: int


# A move, and how many copies it takes along.
Piece = tuple[Move, int]


class Subsets(NamedTuple):
    """What each subset of a link's pieces adds to the bids won on its left and on its right."""

    left: Floats
    right: Floats
    members: Indices


def by_chains(costs: Costs, copies: Integers, turn: int, effort: Effort, work: float) -> Integers:
    """Chains start at the agents that lose the most, until the round's work is done."""
    exchange = _Exchange(costs, copies, Improving.shapes[turn % len(Improving.shapes)], 8 * turn)
    effort.count(500 + 0.15 * len(copies) + 0.7 * sum(map(len, exchange.moves.values())))
    until, agents = (
        effort.done + min(work, Improving.chains_round.of(len(copies))),
        costs.problem.agents,
    )
    need = (costs.agent_losses(copies) + costs.noise) * scattered(agents, 8 * turn + 5)
    for agent in np.argsort(-need, kind="stable").tolist():
        if agent in exchange.moves and agent not in exchange.chained:
            effort.count(exchange.trade(exchange.chain_from(agent)))
            if effort.done > until:
                break
    return exchange.proposal


class _Exchange:
    def __init__(self, costs: Costs, copies: Integers, shape: Shape, seed: int) -> None:
        problem = costs.problem
        self.costs, self.shape, self.proposal = costs, shape, copies.copy()
        self.room = costs.room(copies)
        self.is_hard = np.full(problem.agents, problem.hard)
        self.shares = dealt(problem, copies, np.arange(problem.agents), seed + 6)
        if self.shares:
            self._lower_budgets(self.shares)
        self.chained = {UNSOLD}
        # Too little to outweigh a gain. It decides among equal choices, so that rounds differ.
        self.tilt = scattered(problem.agents, seed) * max(costs.grain / costs.unit / 50, 1e-10)
        self.luck = scattered(problem.agents, seed + 1)

        # A bid between two of its offers may grow or shrink, but not both.
        self.can_take, self.can_drop = map(few, movable(problem, copies))
        between = np.flatnonzero((self.can_take > 0) & ~problem.bid_starts() & (copies == 0))
        grows = scattered(len(between), seed + 2) < 0.5
        self.can_take[between[~grows]] = self.can_drop[between[grows] - 1] = 0
        self.spare = few(spare_copies(problem, copies))
        self.moves: dict[int, list[Move]] = defaultdict(list)
        for move in map(Move._make, zip(*self._cheap_moves(seed), strict=True)):
            self.moves[move.giver].append(move)
            self.moves[move.taker].append(move)

    def _lower_budgets(self, shares: Shares) -> None:
        """A share of a limit on all that an agent spends acts as a hard budget, if it is near."""
        costs, (limits, of_entry, agent, room) = self.costs, shares
        rate = costs.bid[limits.edge] / np.maximum(limits.share, 1e-30)
        highest, lowest = (s * max_by(of_entry, s * rate, -np.inf + 0 * room) for s in (1, -1))
        covers_all = np.bincount(of_entry) == np.bincount(costs.problem.agent)[agent]
        on_money = covers_all & (highest <= lowest * (1 + 1e-12))
        most = -max_by(agent[on_money], -(room * lowest)[on_money], -np.inf + 0 * self.room)
        is_near = most < self.room + 1
        self.room = np.where(is_near, np.minimum(np.maximum(self.room, 0), most), self.room)
        self.is_hard |= is_near
        room[on_money] = np.inf
        self._first_entry = np.searchsorted(limits.edge, np.arange(len(costs.bid) + 1))

    def _cheap_moves(self, seed: int) -> list[list[float]]:
        costs, problem = self.costs, self.costs.problem
        takers, holders = np.flatnonzero(self.can_take), np.flatnonzero(self.can_drop)
        by_cost = problem.item[holders] - costs.rank[holders] / 4
        holders = holders[np.argsort(by_cost, kind="stable")]
        first = np.searchsorted(problem.item[holders], np.arange(problem.items + 1))
        contenders = takers[np.diff(first)[problem.item[takers]] > 0]
        item = problem.item[contenders]
        place = np.diff(first)[item] * scattered(len(contenders), seed + 3) ** 2
        losers = holders[first[item] + (place * (1 - 1e-9)).astype(np.intp)]
        buyers = takers[self.spare[problem.item[takers]] > 0]

        drop = np.concatenate([losers, np.full(len(buyers), UNSOLD), holders])
        take = np.concatenate([contenders, buyers, np.full(len(holders), UNSOLD)])
        item = problem.item[np.maximum(drop, take)]
        giver, taker = (np.where(e == UNSOLD, UNSOLD, problem.agent[e]) for e in (drop, take))
        cost = np.where(take == UNSOLD, costs.price[item], costs.rank[take])
        cost = np.maximum(cost - np.where(drop == UNSOLD, 0, costs.rank[drop]), 0)
        cost[take == UNSOLD] *= self.shape.thrift
        score = (cost + costs.noise / 8) * (0.1 + scattered(len(cost), seed + 4))
        best = np.flatnonzero(giver != taker)
        if len(best) > (
            most := min(Improving.moves_per_agent * problem.agents, Improving.most_moves)
        ):
            best = best[score[best] <= np.partition(score[best], most)[most]]
        best = best[np.argsort(score[best], kind="stable")]
        return [column[best].tolist() for column in (score, giver, taker, drop, take, item)]

    def chain_from(self, agent: int) -> list[int]:
        """Grow at both ends in turn, towards the neighbours with many cheap moves."""
        chain, stuck = [agent], 0
        self.chained.add(agent)
        while len(chain) < self.shape.agents and stuck < 2:
            pull: dict[int, float] = defaultdict(float)
            for score, giver, taker, *_ in self.moves[end := chain[-1]]:
                if (other := giver + taker - end) not in self.chained:
                    pull[other] += (score + 1e-300) ** -0.5
            if pull:
                chain.append(max(pull, key=lambda other: pull[other] * self.luck[other]))
                self.chained.add(chain[-1])
            stuck = 0 if pull else stuck + 1
            chain.reverse()
        return chain

    def trade(self, chain: list[int]) -> float:
        """Make the best exchange along the chain. Returns the work that it took."""
        links = self._links(chain)
        tables = list(map(self._subsets, links, [UNSOLD, *chain], [*chain, UNSOLD]))
        gains = [np.zeros(len(tables[0].left))]
        for agent, before, after in zip(chain, tables, tables[1:], strict=False):
            gains.append(self._best_gains(agent, gains[-1], before.right, after.left))
        chosen = int(gains[-1].argmax())
        for k in reversed(range(len(links))):
            for bit, (move, count) in enumerate(links[k]):
                if tables[k].members[chosen] >> bit & 1:
                    for edge, change in (move.drop, -count), (move.take, count):
                        self.proposal[edge] += change * (edge != UNSOLD)
            if k:
                won = tables[k - 1].right + tables[k].left[chosen]
                chosen = int((gains[k - 1] + self._earned(chain[k - 1], won)).argmax())
        steps = (
            len(link) * (5 + len(t.left) / 300) + len(t.left) / 16
            for link, t in zip(links, tables, strict=True)
        )
        return sum(steps) + sum(50 + len(self.moves[agent]) / 3 for agent in chain)

    def _links(self, chain: list[int]) -> list[list[Piece]]:
        """Link `k` lies before agent `k`. No copy is in two pieces, so all subsets can be made."""
        place = {agent: k for k, agent in enumerate(chain)}
        wanted = []
        for k, agent in enumerate(chain):
            for move in self.moves[agent]:
                other = move.giver + move.taker - agent
                if other == UNSOLD:
                    at_end = k in (0, len(chain) - 1) and len(chain) > 1
                    wanted.append((move.score, move, k + (k > 0 if at_end else move.item % 2)))
                elif place.get(other) == k - 1:
                    wanted.append((move.score, move, k))
        links: list[list[Piece]] = [[] for _ in range(len(chain) + 1)]
        sized = [(score, 1, move, k) for score, move, k in wanted]
        heapify(sized)
        while sized:
            score, size, move, k = heappop(sized)
            if len(links[k]) < self.shape.pieces and (count := self._claim(move, size)):
                links[k].append((move, count))
                heappush(sized, (3 * score, 2 * size, move, k))
        return links

    def _claim(self, move: Move, wanted: int) -> int:
        source, at = (self.spare, move.item) if move.drop == UNSOLD else (self.can_drop, move.drop)
        count = min(wanted, int(source[at]))
        if count and move.take != UNSOLD:
            count = min(count, int(self.can_take[move.take]))
            self.can_take[move.take] -= count
        source[at] -= count
        return count

    def _subsets(self, link: list[Piece], left: int, right: int) -> Subsets:
        """The subsets with the least scores. The empty one is among them."""
        table, most, bid = np.zeros((4, 1)), self.shape.subsets, self.costs.bid
        for bit, (move, count) in enumerate(link):
            change = {move.giver: -bid[move.drop], move.taker: bid[move.take], UNSOLD: 0}
            piece = change.get(left, 0) * count, change.get(right, 0) * count
            column = np.array([*piece, 2**bit, move.score * count**0.5])
            table = np.concatenate([table, table + column[:, None]], axis=1)
            if table.shape[1] > most:
                cheap = np.flatnonzero(table[3] <= np.partition(table[3], most - 1)[most - 1])
                table = table.take(cheap[:most], axis=1)
        if self.shares and link:
            table = table[:, self._keeps(self.shares, link, left, table[2].astype(np.intp))]
        return Subsets(table[0], table[1], table[2].astype(np.intp))

    def _keeps(self, shares: Shares, link: list[Piece], left: int, members: Indices) -> Mask:
        """The subsets within the agents' shares. Only one of an agent's links may use these."""
        pieces: dict[int, Floats] = defaultdict(lambda: np.zeros(len(link)))
        for bit, (move, count) in enumerate(link):
            for edge, change in (move.drop, -count), (move.take, count):
                if edge != UNSOLD:
                    for entry in range(*self._first_entry[edge : edge + 2]):
                        pieces[shares.of_entry[entry]][bit] += change * shares.limits.share[entry]
        keeps, bits = np.ones(len(members), dtype=bool), None
        for share, added in pieces.items():
            agent, room = shares.team[share], shares.room[share]
            if room < np.inf and (agent == left) == (self.luck[agent] < 0.5):
                room = 0
            if added[added > 0].sum() > room:
                bits = members[:, None] >> np.arange(len(link)) & 1 if bits is None else bits
                keeps &= (bits * added).sum(axis=1) <= room + FITS
        return keeps

    def _earned(self, agent: int, won: Floats) -> Floats:
        room = self.room[agent]
        capped = -np.inf if self.is_hard[agent] else room
        return np.asarray(np.where(won <= room + FITS, won, capped) + self.tilt[agent] * won)

    def _best_gains(self, agent: int, gain: Floats, before: Floats, after: Floats) -> Floats:
        """For each subset of the link after the agent, the most that all up to it can gain."""
        order = np.argsort(before)
        gain, before, tilt = gain[order], before[order], self.tilt[agent]
        fitting = np.searchsorted(before, self.room[agent] + FITS - after, side="right")
        within = np.maximum.accumulate(np.concatenate([[-np.inf], gain + (1 + tilt) * before]))
        best = within[fitting] + (1 + tilt) * after
        if not self.is_hard[agent]:
            beyond = np.maximum.accumulate(np.append(gain + tilt * before, -np.inf)[::-1])[::-1]
            best = np.maximum(best, beyond[fitting] + self.room[agent] + tilt * after)
        return np.asarray(best)
