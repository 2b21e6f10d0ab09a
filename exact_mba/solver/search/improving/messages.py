"""The best choices in a neighbourhood, by max-sum message passing in floats.

An agent tells each of its choices what the copy is worth to it, given the prices of its other
choices. It finds that by trying all subsets. An item tells each choice the price of outbidding
the others. On a tree this is exact. On the sparse graphs that we meet it comes close, once each
belief is fed back with growing force so that the messages settle.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from exact_mba.base.arrays import Floats, Indices, Mask, run_starts
from exact_mba.solver.search.parameters import Improving, Style

Singles = NDArray[np.float32]
# Bids fit a hard budget if they pass it by no more than this.
FITS = 1e-11


class Choices(NamedTuple):
    """One entry for each choice. `price` is a first guess, and `bonus` is added to its worth.

    A team's agents choose as one, and have neighbouring numbers. Without limits, each is alone.
    """

    team: Indices
    agent: Indices
    item: Indices
    slot: Indices
    bid: Floats
    # The share by which the bid is raised.
    jitter: Floats
    price: Floats
    bonus: Floats


class OwnLimits(NamedTuple):
    """The choices of `team[k]`, weighed by slot in column `k`, may add up to `room[k]`."""

    team: Indices
    weights: Floats
    room: Floats


def best_choices(
    choices: Choices,
    room: Floats,
    limits: OwnLimits | None,
    available: Indices,
    hard: bool,
    style: Style,
    stop: Callable[[], bool],
) -> Mask:
    """Which choices to make. `room` is what each agent has left without any of its choices."""
    team, agent, item, slot, bid, jitter, price, bonus = choices
    width, teams, agents = int(slot.max()) + 1, int(team.max()) + 1, len(room)
    raised, place = bid * (1 + jitter), slot * teams + team
    grid = np.zeros((width, teams), dtype=np.float32)
    table = np.zeros((2**width, teams), dtype=np.float32)
    earnings = _earnings(choices, raised, room, hard)
    if limits:
        sums = _subset_sums(limits.weights, np.zeros((len(table), len(limits.room))))
        first = np.flatnonzero(run_starts(limits.team))
        is_barred = np.zeros(table.shape, dtype=bool)
        over = sums > limits.room + FITS
        is_barred[:, limits.team[first]] = np.logical_or.reduceat(over, first, axis=1)
        earnings[is_barred] = -width
    team_of = np.zeros(agents, dtype=np.intp)
    team_of[agent] = team

    # After sorting by item and falling worth, each position has a fixed role.
    by_item = np.sort(item)
    start, end = (np.searchsorted(by_item, by_item, side) for side in ("left", "right"))
    cutoff = start + available[by_item]
    wins = np.arange(len(item)) < cutoff
    to_outbid = np.where(wins, np.where(cutoff < end, cutoff, len(item)), cutoff - 1)
    ranked = np.zeros(len(item) + 1)

    price, feedback, asked = price.copy(), np.zeros(len(item)), np.zeros(len(item))
    best, best_value = np.zeros(len(item), dtype=bool), -1.0
    for sweep in range(style.sweeps):
        grid.flat[place] = bonus + feedback - price
        _subset_sums(grid, table)
        table += earnings
        belief = _margins(table, width).ravel()[place]
        worth = belief + price
        order = np.argsort(item - worth / (4 * np.abs(worth).max() + 1e-30), kind="stable")
        ranked[:-1] = np.maximum(worth[order], 0)
        asked[order] = ranked[to_outbid]
        price += (1 - Improving.damping) * (asked - price)
        feedback = style.feedback * (sweep / style.sweeps) ** 2 * (worth - price)

        chosen = order[wins & (ranked[:-1] > 0) if hard or limits else wins]
        won = np.bincount(agent[chosen], (bid if hard else raised)[chosen], agents)
        earned = np.where(won <= room + FITS, won, room / 2 if hard else room)
        if limits:
            subset = np.bincount(team[chosen], 1 << slot[chosen], teams).astype(np.intp)
            earned[is_barred[subset[team_of], team_of]] /= 2
        if (value := float(earned.sum())) > best_value:
            best[:], best[chosen], best_value = False, True, value
        if stop():
            break
    return best


def _earnings(choices: Choices, raised: Floats, room: Floats, hard: bool) -> Singles:
    """What each team earns with each subset of its choices, at the raised bids."""
    width, agents = int(choices.slot.max()) + 1, len(room)

    def sums(bids: Floats, kind: type[np.floating[Any]]) -> NDArray[Any]:
        grid = np.zeros((width, agents), dtype=kind)
        grid[choices.slot, choices.agent] = bids
        return _subset_sums(grid, np.zeros((2**width, agents), dtype=kind))

    won = sums(raised, np.float32)
    if hard:
        earned = np.where(sums(choices.bid, np.float64) <= room + FITS, won, np.float32(-width))
    else:
        earned = np.minimum(won, room.astype(np.float32))
    first = np.full(int(choices.team.max()) + 1, agents)
    np.minimum.at(first, choices.team, choices.agent)
    return earned if len(first) == agents else np.add.reduceat(earned, first, axis=1)


def _subset_sums(grid: NDArray[Any], table: NDArray[Any]) -> NDArray[Any]:
    """Row `r` of the table becomes the sum of the grid's rows at the set bits of `r`."""
    table[0] = 0
    for k, row in enumerate(grid):
        np.add(table[: 1 << k], row, out=table[1 << k : 2 << k])
    return table


def _margins(table: Singles, width: int) -> Singles:
    """For each bit, the best row with it minus the best row without it. Spoils the table."""
    margins = np.empty((width, table.shape[1]), dtype=np.float32)
    for k in reversed(range(width)):
        halves = table[: 2 << k].reshape(2, 1 << k, -1)
        without, with_it = halves.max(axis=1)
        margins[k] = with_it - without
        np.maximum(halves[0], halves[1], out=halves[0])
    return margins
