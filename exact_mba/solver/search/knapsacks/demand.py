"""Every agent's best bundles at given prices, in doubles and all at once. It only proposes.

An agent starts from the greedy bundle, which ends at an offer with the ratio λ = p / b. Any other
bundle falls short of the fractional optimum by a *loss*: |λ·b − p| for each copy that is flipped,
plus 1 − λ of the budget that is left, or λ of what is won beyond it. Flips are tried cheapest
first, so few of them are needed. Under hard budgets a lower offer may come before a higher one
here; branching puts that right.
"""

from typing import NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from exact_mba.base.arrays import (
    Floats,
    Indices,
    Integers,
    run_starts,
    scattered,
    sum_before,
    sum_by,
)
from exact_mba.solver.problem import Problem, in_units
from exact_mba.solver.rows import entries_of, quotient
from exact_mba.solver.search.effort import Effort
from exact_mba.solver.search.knapsacks.bundles import Bundles, added_up
from exact_mba.solver.search.parameters import ColumnGeneration

# The highest bid is about this, so that a tolerance is small beside any useful amount.
TOP = 2**10
TOLERANCE = 1e-8
# Pieces of 1, 2, 4, ... copies are flipped, and a set of pieces is the bits of one integer.
SIZES, MOST_PIECES = 2 ** np.arange(6), 62
NEVER = 1e30


@attrs.frozen(eq=False)
class Market:
    """A component in doubles, whose amounts are in multiples of `unit / TOP`."""

    problem: Problem
    unit: int
    bid: Floats
    budget: Floats
    # The size of each shared row: the items, and then the limits.
    size: Floats
    # A random number for each edge and each agent, to hash bundles by.
    marks: NDArray[np.uint64]

    def charges(self, prices: Floats) -> Floats:
        """What one copy on each edge costs at these prices of the shared rows."""
        problem = self.problem
        if len(problem.limits):
            return problem.shared_rows.on_edges(prices, len(self.bid))
        return prices[problem.item]

    def earnings(self, bundles: Bundles) -> Floats:
        return np.minimum(self.budget[bundles.agent], bundles.totals(self.bid))


class Wanted(NamedTuple):
    """Up to `most` bundles for each agent that can profit more than is `known`."""

    most: int
    known: Floats | float = -np.inf


class Pieces(NamedTuple):
    """Row `k` has each agent's flip number `k`: the edge, the copies added and the loss."""

    edge: Indices
    copies: Floats
    loss: Floats


class States(NamedTuple):
    """`excess` is what the agent wins beyond its budget, and `loss` is that of the flips alone."""

    agent: Indices
    excess: Floats
    loss: Floats
    flips: Indices

    def at(self, places: Indices) -> "States":
        return States(
            self.agent[places], self.excess[places], self.loss[places], self.flips[places]
        )


def demand(
    market: Market, prices: Floats, low: Floats, high: Floats, wanted: Wanted, effort: Effort
) -> tuple[float, Bundles]:
    """The bound that the prices give, and the best bundles."""
    problem, bid, agents = market.problem, market.bid, market.problem.agents
    price, spent = market.charges(prices), np.bincount(problem.agent, bid * low, agents)
    room = np.maximum(market.budget - spent, 0)
    fits = (room[problem.agent] + TOLERANCE >= bid) if problem.hard else room[problem.agent] > 0
    edges = np.flatnonzero((price < bid) & (high > low) & fits)
    effort.spend(250 + len(bid) / 50 + len(edges) / 4)
    # Equal ratios are ordered by chance, so that equal agents propose different bundles.
    ratio = price[edges] / bid[edges]
    key = problem.agent[edges] + (ratio + 1e-9 * scattered(len(edges), effort.done)) / 2
    order = np.argsort(key, kind="stable")
    edges, ratio = edges[order], ratio[order]
    agent, b = problem.agent[edges], bid[edges]

    fitting = (room[agent] + TOLERANCE) / b
    useful = np.minimum((high - low)[edges], np.floor(fitting) + 1)
    before = sum_before(np.minimum(useful / fitting, 2), run_starts(agent))
    taken = np.clip(np.floor((1 - before) * fitting), 0, useful)
    rate = np.ones(agents)
    np.minimum.at(rate, agent[taken < useful], ratio[taken < useful])
    excess = sum_by(agent, b * taken, agents) - room
    first_loss = (1 - rate) * np.maximum(-excess, 0)
    greedy = low.copy()
    greedy[edges] += taken

    loss = np.abs(rate[agent] * b - price[edges])
    near = np.flatnonzero(loss < first_loss[agent] - TOLERANCE)
    pieces = _pieces(market, edges[near], taken[near], (useful - taken)[near], loss[near], effort)
    found, best_loss = _flips(market, pieces, rate, excess, first_loss, effort)
    profit = np.minimum(market.budget, spent + room + excess) + first_loss - best_loss
    profit -= np.bincount(problem.agent, price * greedy, agents)
    found = found.at(np.flatnonzero((profit > wanted.known + 10 * TOLERANCE)[found.agent]))
    bundles = _bundles(
        problem, greedy, pieces, found.at(_least(found.agent, found.loss, wanted.most))
    )
    return float((prices * market.size).sum() + profit.sum()), bundles


def _pieces(
    market: Market, edges: Indices, taken: Floats, left: Floats, loss: Floats, effort: Effort
) -> Pieces:
    free = np.concatenate([taken, left])
    sizes = SIZES[: int(free.max(initial=0)).bit_length()]
    counts = np.minimum(free[:, None] + 1 - sizes, sizes)
    row, level = np.nonzero(counts > 0)
    copies, source = counts[row, level], row % max(len(edges), 1)
    edge, losses = edges[source], copies * loss[source]
    agent = market.problem.agent[edge]
    order = np.lexsort((losses + TOLERANCE * scattered(len(edge), effort.done), agent))
    rank = np.arange(len(order)) - np.searchsorted(agent[order], agent[order])
    order, rank = order[rank < MOST_PIECES], rank[rank < MOST_PIECES]
    shape = int(rank.max(initial=-1)) + 1, market.problem.agents
    pieces = Pieces(np.zeros(shape, np.intp), np.zeros(shape), np.full(shape, NEVER))
    signed = np.where(row < len(edges), -copies, copies)
    for grid, column in zip(pieces, (edge, signed, losses), strict=True):
        grid[rank, agent[order]] = column[order]
    effort.spend(len(edge) / 4 + pieces.edge.size / 25)
    return pieces


def _flips(
    market: Market,
    pieces: Pieces,
    rate: Floats,
    excess: Floats,
    loss: Floats,
    effort: Effort,
) -> tuple[States, Floats]:
    """The sets of flips that were met, each with its whole loss, and each agent's least loss."""
    agents, best = len(rate), loss.copy()
    under, over = 1 - rate, np.full(agents, NEVER) if market.problem.hard else rate
    change = pieces.copies * market.bid[pieces.edge]
    # The least loss for each unit by which the flips that remain can lower or raise the excess.
    per_unit = pieces.loss / np.maximum(np.abs(change), 1e-30)
    lowering, raising = (
        np.minimum(np.minimum.accumulate(np.where(way, per_unit, NEVER)[::-1])[::-1], penalty)
        for way, penalty in ((change < 0, over), (change > 0, under))
    )
    states = States(np.arange(agents), excess, np.zeros(agents), np.zeros(agents, np.intp))
    found = [states._replace(loss=loss)]
    for k, flip in enumerate(pieces.loss):
        agent, excess, loss, _ = states
        mending = np.maximum((excess - TOLERANCE) * lowering[k][agent], -excess * raising[k][agent])
        best_gain = best[agent] - loss - np.maximum(flip[agent], mending)
        promising = np.flatnonzero(best_gain > TOLERANCE)
        if not len(promising):
            break
        effort.spend(35 + len(promising) / 8)
        agent, excess, loss, flips = states = states.at(promising)
        new = States(agent, excess + change[k][agent], loss + flip[agent], flips | 1 << k)
        whole = new.loss + new.excess * np.where(new.excess > TOLERANCE, over[agent], -under[agent])
        good = np.flatnonzero(whole < 2 * best[agent])
        found.append(States(agent, new.excess, whole, new.flips).at(good))
        np.minimum.at(best, agent, whole)
        states = States._make(map(np.concatenate, zip(states, new, strict=True)))
        if len(states.agent) > ColumnGeneration.few_states:
            states = _undominated(states, under)
    return States._make(map(np.concatenate, zip(*found, strict=True))), best


def _undominated(states: States, margin: Floats) -> States:
    """Drop a state if another wins less and profits more, and the worst if too many are left."""
    span = 4 * np.abs(states.excess).max() + 1
    states = states.at(np.argsort(states.agent * span + states.excess, kind="stable"))
    profit = margin[states.agent] * states.excess - states.loss
    profit += states.agent * (4 * np.abs(profit).max() + 1)
    kept = np.ones(len(profit), dtype=bool)
    kept[1:] = profit[1:] > np.maximum.accumulate(profit)[:-1] + TOLERANCE
    states = states.at(np.flatnonzero(kept))
    counts, most = np.bincount(states.agent), ColumnGeneration.states
    if len(states.agent) > 2 * ColumnGeneration.all_states:
        most = min(most, max(ColumnGeneration.all_states // int(np.count_nonzero(counts)), 2))
    if counts.max() > 2 * most:
        promise = states.loss + np.abs(states.excess) * 1e-4
        return states.at(np.sort(_least(states.agent, promise, most)))
    return states


def _least(agent: Indices, key: Floats, most: int) -> Indices:
    """The places of each agent's least keys."""
    order = np.lexsort((key, agent))
    return order[np.arange(len(order)) - np.searchsorted(agent[order], agent[order]) < most]


def _bundles(problem: Problem, greedy: Floats, pieces: Pieces, chosen: States) -> Bundles:
    held = np.flatnonzero(greedy)
    bundle, place = entries_of(chosen.agent, problem.agent[held])
    flipped, step = np.nonzero(chosen.flips[:, None] >> np.arange(len(pieces.edge)) & 1)
    at = step, chosen.agent[flipped]
    bundle, edge, copies = added_up(
        np.concatenate([bundle, flipped]),
        np.concatenate([held[place], pieces.edge[at]]),
        np.concatenate([greedy[held[place]], pieces.copies[at]]),
    )
    return Bundles(chosen.agent, bundle, edge, copies)


def useful_copies(problem: Problem) -> Integers:
    """For each edge, the most copies that can earn anything, if the supply allowed one more."""
    return np.asarray(np.minimum(problem.limit, -(-problem.budget[problem.agent] // problem.bid)))


def market_of(problem: Problem) -> Market:
    """Short amounts stay exact, since the unit is their gcd times a power of two."""
    grain, top = int(np.gcd.reduce(problem.bid)), int(problem.bid.max())
    unit = grain << (top // grain).bit_length()
    most = np.minimum(problem.limit, problem.supply[problem.item])
    budget = np.minimum(problem.budget, problem.won(most + 1))
    if problem.hard:
        budget -= budget % grain
    bid = np.maximum(in_units(problem.bid, unit) * TOP, 1e-20)
    marks = (scattered(len(bid) + problem.agents, 1) * 2**62).astype(np.uint64)
    size = quotient(problem.shared_rows.size, problem.shared_rows.largest)
    return Market(problem, unit, bid, in_units(budget, unit) * TOP, size, marks)
