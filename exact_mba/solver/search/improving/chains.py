"""Exchanges along chains of agents, which fill budgets to the cent.

Neighbours in a chain have a link: some moves of copies between them, or to and from the unsold
ones. An agent's earnings depend on its two links alone. So dynamic programming finds the best
subsets of all links together, and solves a subset sum at each agent by meeting in the middle.

Agents who share a limit stand in the chain as one *team*, and may move copies among themselves too.
Any other agent is a team of one.
"""

from collections import defaultdict
from heapq import heapify, heappop, heappush
from typing import NamedTuple

import numpy as np

from exact_mba.base.arrays import Floats, Indices, Integers, max_by, scattered, sum_by
from exact_mba.solver.search.costs import Costs, few
from exact_mba.solver.search.effort import Effort
from exact_mba.solver.search.improving.messages import FITS
from exact_mba.solver.search.improving.shares import Shares, dealt, teams
from exact_mba.solver.search.parameters import Improving, Shape
from exact_mba.solver.search.tidy import movable, spare_copies

# In the place of a team or an edge.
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


class Allowance(NamedTuple):
    """What is left of a team's share of a limit or, if the number is negative, of a budget."""

    number: int
    team: int
    room: float


class Subsets(NamedTuple):
    """What each subset of a link's pieces adds to the bids won on its left and on its right."""

    left: Floats
    right: Floats
    # How much of that passes the budgets of single agents in teams, and so earns nothing.
    waste: Floats
    members: Indices


def by_chains(costs: Costs, copies: Integers, turn: int, effort: Effort, work: float) -> Integers:
    """Chains start at the agents that lose the most, until the round's work is done."""
    problem, shape = costs.problem, Improving.shapes[turn % len(Improving.shapes)]
    size = Improving.chained_teams[turn % len(Improving.chained_teams)]
    team_of = teams(problem, copies, size, 8 * turn + 7)
    exchange = _Exchange(costs, copies, team_of, shape, 8 * turn)
    effort.count(500 + 0.15 * len(copies) + 0.7 * sum(map(len, exchange.moves.values())))
    until = effort.done + min(work, Improving.chains_round.of(len(copies)))
    need = (costs.agent_losses(copies) + costs.noise) * scattered(problem.agents, 8 * turn + 5)
    for team in team_of[np.argsort(-need, kind="stable")].tolist():
        if team in exchange.moves and team not in exchange.chained:
            effort.count(exchange.trade(exchange.chain_from(team)))
            if effort.done > until or effort.is_late():
                break
    return exchange.proposal


class _Exchange:
    def __init__(
        self, costs: Costs, copies: Integers, team_of: Indices, shape: Shape, seed: int
    ) -> None:
        problem, sizes = costs.problem, np.bincount(team_of)
        self.costs, self.shape, self.proposal = costs, shape, copies.copy()
        # The team of each edge, and last that of UNSOLD.
        self.team = np.append(team_of[problem.agent], UNSOLD)
        self.own_room, self.is_member = costs.room(copies), sizes[team_of] > 1
        self.room = np.where(sizes > 1, np.inf, sum_by(team_of, self.own_room, len(sizes)))
        self.is_hard = (sizes > 1) | problem.hard
        self.shares = dealt(problem, copies, team_of, seed + 6)
        if self.shares:
            self._lower_budgets(self.shares)
        self.chained = {UNSOLD}
        # Too little to outweigh a gain. It decides among equal choices, so that rounds differ.
        self.tilt = scattered(len(sizes), seed) * max(costs.grain / costs.unit / 50, 1e-10)
        self.luck = scattered(len(sizes), seed + 1)

        # A bid between two of its offers may grow or shrink, but not both.
        self.can_take, self.can_drop = map(few, movable(problem, copies))
        between = np.flatnonzero((self.can_take > 0) & ~problem.bid_starts() & (copies == 0))
        grows = scattered(len(between), seed + 2) < 0.5
        self.can_take[between[~grows]] = self.can_drop[between[grows] - 1] = 0
        self.spare = few(spare_copies(problem, copies))
        self.moves: dict[int, list[Move]] = defaultdict(list)
        for move in map(Move._make, zip(*self._cheap_moves(seed), strict=True)):
            for team in {move.giver, move.taker}:
                self.moves[team].append(move)

    def _lower_budgets(self, shares: Shares) -> None:
        """A share of a limit on all that a team spends acts as a hard budget, if it is near."""
        costs, (limits, of_entry, team, room) = self.costs, shares
        rate = costs.bid[limits.edge] / np.maximum(limits.share, 1e-30)
        highest, lowest = (s * max_by(of_entry, s * rate, -np.inf + 0 * room) for s in (1, -1))
        covers_all = np.bincount(of_entry) == np.bincount(self.team[:-1])[team]
        on_money = covers_all & (highest <= lowest * (1 + 1e-12))
        most = -max_by(team[on_money], -(room * lowest)[on_money], np.full_like(self.room, -np.inf))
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
        giver, taker = self.team[drop], self.team[take]
        cost = np.where(take == UNSOLD, costs.price[item], costs.rank[take])
        cost = np.maximum(cost - np.where(drop == UNSOLD, 0, costs.rank[drop]), 0)
        cost[take == UNSOLD] *= self.shape.thrift
        score = (cost + costs.noise / 8) * (0.1 + scattered(len(cost), seed + 4))
        best = np.flatnonzero((giver != taker) | (problem.agent[drop] != problem.agent[take]))
        if len(best) > (
            most := min(Improving.moves_per_agent * problem.agents, Improving.most_moves)
        ):
            best = best[score[best] <= np.partition(score[best], most)[most]]
        best = best[np.argsort(score[best], kind="stable")]
        return [column[best].tolist() for column in (score, giver, taker, drop, take, item)]

    def chain_from(self, team: int) -> list[int]:
        """Grow at both ends in turn, towards the neighbours with many cheap moves."""
        chain, stuck = [team], 0
        self.chained.add(team)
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
        gains = [-tables[0].waste]
        for team, before, after in zip(chain, tables, tables[1:], strict=False):
            gains.append(self._best_gains(team, gains[-1], before.right, after.left) - after.waste)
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
        return sum(steps) + sum(50 + len(self.moves[team]) / 3 for team in chain)

    def _links(self, chain: list[int]) -> list[list[Piece]]:
        """Link `k` lies before team `k`. No copy is in two pieces, so all subsets can be made."""
        place = {team: k for k, team in enumerate(chain)}
        wanted = []
        for k, team in enumerate(chain):
            for move in self.moves[team]:
                other = move.giver + move.taker - team
                if other in (UNSOLD, team):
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
            change = {left: 0.0, right: 0.0, move.giver: 0.0, move.taker: 0.0}
            change[move.giver] -= bid[move.drop]
            change[move.taker] += bid[move.take]
            change[UNSOLD] = 0
            piece = change[left] * count, change[right] * count
            column = np.array([*piece, 2**bit, move.score * count**0.5])
            table = np.concatenate([table, table + column[:, None]], axis=1)
            if table.shape[1] > most:
                cheap = np.flatnonzero(table[3] <= np.partition(table[3], most - 1)[most - 1])
                table = table.take(cheap[:most], axis=1)
        members = table[2].astype(np.intp)
        if not (self.shares and link):
            return Subsets(table[0], table[1], 0 * table[0], members)
        waste = self._waste(self.shares, link, left, members)
        kept = waste < np.inf
        return Subsets(table[0, kept], table[1, kept], waste[kept], members[kept])

    def _waste(self, shares: Shares, link: list[Piece], left: int, members: Indices) -> Floats:
        """Infinite for a subset that breaks a share, or the hard budget of an agent in a team."""
        waste = np.zeros(len(members))
        bits = (members[:, None] >> np.arange(len(link)) & 1).astype(float)
        for (number, team, room), added in self._uses(shares, link).items():
            # Only one of a team's two links may count on what is left.
            is_here = (team == left) == ((self.luck[team] + number / 2) % 1 < 0.5)
            if added[added > 0].sum() > (free := room if is_here else 0):
                over = np.maximum((bits * added).sum(axis=1) - free, 0) - max(-free, 0)
                is_soft = number < 0 and not self.costs.problem.hard
                waste += over if is_soft else np.where(over > FITS, np.inf, 0)
        return waste

    def _uses(self, shares: Shares, link: list[Piece]) -> dict[Allowance, Floats]:
        """What each piece takes of the shares, and of the budgets within teams."""
        problem, bid = self.costs.problem, self.costs.bid
        uses: dict[Allowance, Floats] = defaultdict(lambda: np.zeros(len(link)))
        for bit, (move, count) in enumerate(link):
            for edge, change in (move.drop, -count), (move.take, count):
                if edge == UNSOLD:
                    continue
                agent, team = problem.agent[edge], self.team[edge]
                if self.is_member[agent] and not problem.unlimited[agent]:
                    uses[Allowance(~agent, team, self.own_room[agent])][bit] += change * bid[edge]
                for entry in range(*self._first_entry[edge : edge + 2]):
                    share, weight = shares.of_entry[entry], shares.limits.share[entry]
                    if (room := shares.room[share]) < np.inf:
                        uses[Allowance(share, team, room)][bit] += change * weight
        return uses

    def _earned(self, team: int, won: Floats) -> Floats:
        room = self.room[team]
        capped = -np.inf if self.is_hard[team] else room
        return np.asarray(np.where(won <= room + FITS, won, capped) + self.tilt[team] * won)

    def _best_gains(self, team: int, gain: Floats, before: Floats, after: Floats) -> Floats:
        """For each subset of the link after the team, the most that all up to it can gain."""
        order = np.argsort(before)
        gain, before, tilt = gain[order], before[order], self.tilt[team]
        fitting = np.searchsorted(before, self.room[team] + FITS - after, side="right")
        within = np.maximum.accumulate(np.concatenate([[-np.inf], gain + (1 + tilt) * before]))
        best = within[fitting] + (1 + tilt) * after
        if not self.is_hard[team]:
            beyond = np.maximum.accumulate(np.append(gain + tilt * before, -np.inf)[::-1])[::-1]
            best = np.maximum(best, beyond[fitting] + self.room[team] + tilt * after)
        return np.asarray(best)
