"""What turns a proposal into an allocation: bids filled from the top, and hard budgets kept.

A tidy allocation also has no idle copy that could earn, and no copy that earns nothing.
"""

import numpy as np

from exact_mba.base.arrays import (
    Indices,
    Integers,
    component_labels,
    sum_before,
    sum_by,
    sum_of_runs,
)
from exact_mba.solver.problem import Problem
from exact_mba.solver.search.mending import mended


def tidied(problem: Problem, copies: Integers) -> Integers:
    """`copies` keeps to the supply. If it keeps to the terms too, the result earns no less.

    A sale fills a budget, an offer or an item's supply, and a full budget stays full, so this ends.
    """
    if problem.rules:
        return mended(problem, copies)
    copies = refilled(problem, copies)
    while True:
        _take_back(problem, copies)
        if not _sell(problem, copies):
            return copies


def merged(problem: Problem, copies: Integers, proposal: Integers) -> Integers:
    """`copies`, with each connected set of another allocation's changes that loses nothing."""
    result = _merged(problem, copies, proposal, problem.limits.edge[:0])
    if (problem.limits.slack(result) < 0).any():
        # One set of changes has used room in a limit that another set was to make.
        entries = np.flatnonzero((copies != proposal)[problem.limits.edge])
        return _merged(problem, copies, proposal, entries)
    return result


def _merged(problem: Problem, copies: Integers, proposal: Integers, entries: Indices) -> Integers:
    """Changes are connected by their agents, their items and these entries of the limits."""
    changed, limits = np.flatnonzero(copies != proposal), problem.limits
    agent, agents = problem.agent[changed], problem.agents
    left = np.append(agent, problem.agent[limits.edge[entries]])
    right = agents + np.append(problem.item[changed], problem.items + limits.row[entries])
    label = component_labels(left, right, agents + problem.items + len(limits))
    before, after = (np.minimum(problem.budget, problem.won(c)) for c in (copies, proposal))
    gain = sum_by(label[:agents], after - before, agents)
    kept = changed[gain[label[agent]] >= 0]
    result = copies.copy()
    result[kept] = proposal[kept]
    return result


def spare_copies(problem: Problem, copies: Integers) -> Integers:
    return np.asarray(problem.supply - sum_by(problem.item, copies, problem.items))


def refilled(problem: Problem, copies: Integers) -> Integers:
    """As many copies for each bid, from its highest offer down."""
    starts = problem.bid_starts()
    if starts.all():
        return np.minimum(copies, problem.limit)
    wanted = sum_of_runs(copies, starts)[np.cumsum(starts) - 1]
    rest = wanted - sum_before(problem.limit, starts)
    return np.asarray(np.minimum(np.maximum(rest, 0), problem.limit))


def movable(problem: Problem, copies: Integers) -> tuple[Integers, Integers]:
    """How many copies each edge can take, and how many it can drop, one at a time.

    In each bid, only one edge takes the next copy, and one has the last. No edge passes a minimum.
    """
    starts, full, held = problem.bid_starts(), copies == problem.limit, copies > 0
    takes = (starts | np.roll(full, 1)) & (copies + 1 >= problem.minimum)
    drops = held & np.roll(starts | ~held, -1)
    kept = np.where(problem.minimum > 1, problem.minimum, 0)
    return (problem.limit - copies) * takes, (copies - kept) * drops


def _take_back(problem: Problem, copies: Integers) -> None:
    """Drop the copies that earn nothing or, cheapest first, those that break a hard budget."""
    excess = problem.won(copies) - problem.budget
    least = 1 if problem.hard else problem.bid
    edges = np.flatnonzero((copies > 0) & (excess[problem.agent] >= least))
    edges = edges[np.argsort(problem.bid[edges], kind="stable")]
    over = excess.tolist()
    for edge, agent, bid in _columns(edges, problem.agent[edges], problem.bid[edges]):
        wanted = -(-over[agent] // bid) if problem.hard else over[agent] // bid
        count = min(int(copies[edge]), max(wanted, 0))
        copies[edge] -= count
        over[agent] -= count * bid


def _sell(problem: Problem, copies: Integers) -> bool:
    unspent, unsold = problem.budget - problem.won(copies), spare_copies(problem, copies)
    edges = np.flatnonzero((unsold > 0)[problem.item] & (copies < problem.limit))
    bids, left = problem.bid[edges], unspent[problem.agent[edges]]
    fits = left >= (bids if problem.hard else 1)
    edges = edges[fits][np.argsort(-np.minimum(bids, left)[fits], kind="stable")]
    if not len(edges):
        return False
    room, spare, sold = unspent.tolist(), unsold.tolist(), False
    columns = problem.agent[edges], problem.item[edges], problem.bid[edges]
    for edge, agent, item, bid, first in _columns(edges, *columns, problem.bid_starts()[edges]):
        count = min(spare[item], room[agent] // bid if problem.hard else -(-room[agent] // bid))
        if count > 0 and (first or copies[edge - 1] == problem.limit[edge - 1]):
            count = min(count, int(problem.limit[edge] - copies[edge]))
            copies[edge] += count
            spare[item] -= count
            room[agent] -= count * bid
            sold = True
    return sold


def _columns(*columns: Integers) -> "zip[tuple[int, ...]]":
    return zip(*(column.tolist() for column in columns), strict=True)
