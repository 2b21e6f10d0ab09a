"""The last pass of a search: no copy should earn more with another agent than where it is."""

from collections import defaultdict

import numpy as np

from exact_mba.base.arrays import Integers
from exact_mba.solver.problem import Problem
from exact_mba.solver.search.effort import Effort
from exact_mba.solver.search.parameters import Improving
from exact_mba.solver.search.tidy import merged, movable, tidied


def without_gaining_transfers(problem: Problem, copies: Integers, effort: Effort) -> Integers:
    """The clock can leave some, where a large search was stopped early."""
    copies = tidied(problem, copies)
    for _ in range(Improving.transfer_rounds):
        if not _transfer(problem, proposal := copies.copy()):
            break
        copies = merged(problem, copies, tidied(problem, proposal))
        if effort.is_late():
            break
    return copies


def _transfer(problem: Problem, copies: Integers) -> bool:
    room, bid = problem.budget - problem.won(copies), problem.bid
    can_take, can_drop = movable(problem, copies)
    can_take = problem.limits.room(problem.limits.slack(copies), can_take)
    takers, holders = np.flatnonzero(can_take), np.flatnonzero(can_drop)
    gain = np.minimum(bid[takers], room[problem.agent[takers]])
    if problem.hard:
        gain[gain < bid[takers]] = 0
    loss = bid[holders] + np.minimum(room[problem.agent[holders]], 0)
    least = np.full(problem.items, bid.max(), dtype=bid.dtype)
    np.minimum.at(least, problem.item[holders], loss)
    gaining = np.flatnonzero(gain > least[problem.item[takers]])
    wanted = np.flatnonzero(np.isin(problem.item[holders], problem.item[takers[gaining]]))

    # By item, with the least loss last.
    offered: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for k in wanted[np.argsort(-loss[wanted], kind="stable")].tolist():
        offered[problem.item[holders[k]]].append((loss[k], holders[k]))
    # An agent takes part once, since that changes its gains and losses.
    busy: set[int] = set()
    for k in gaining[np.argsort(-gain[gaining], kind="stable")].tolist():
        take = takers[k]
        taker, givers = problem.agent[take], offered[problem.item[take]]
        while givers and problem.agent[givers[-1][1]] in busy:
            givers.pop()
        for lost, drop in [] if taker in busy else givers[:-3:-1]:
            if lost < gain[k] and (giver := problem.agent[drop]) != taker and giver not in busy:
                most = min(room[taker] // bid[take], can_take[take])
                count = max(min(most, can_drop[drop]), 1) if bid[take] > bid[drop] else 1
                copies[take] += count
                copies[drop] -= count
                busy |= {taker, giver}
                break
    return bool(busy)
