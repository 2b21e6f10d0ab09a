"""The last pass of a search: no copy should earn more with another agent than where it is."""

from collections import defaultdict

import numpy as np

from exact_mba.base.arrays import Integers
from exact_mba.solver.problem import Problem
from exact_mba.solver.search.tidy import next_and_last, tidied

# Each round gains, but with very many copies the gains can go on being small.
MOST_ROUNDS = 50


def without_gaining_transfers(problem: Problem, copies: Integers) -> Integers:
    copies = tidied(problem, copies)
    for _ in range(MOST_ROUNDS):
        if not _transfer(problem, copies):
            break
        copies = tidied(problem, copies)
    return copies


def _transfer(problem: Problem, copies: Integers) -> bool:
    room, bid = problem.budget - problem.won(copies), problem.bid
    takers, holders = map(np.flatnonzero, next_and_last(problem, copies))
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
        taker, rivals = problem.agent[take], offered[problem.item[take]]
        while rivals and problem.agent[rivals[-1][1]] in busy:
            rivals.pop()
        for lost, drop in [] if taker in busy else rivals[:-3:-1]:
            if lost < gain[k] and (giver := problem.agent[drop]) != taker and giver not in busy:
                most = min(room[taker] // bid[take], problem.limit[take] - copies[take])
                count = max(min(most, copies[drop]), 1) if bid[take] > bid[drop] else 1
                copies[take] += count
                copies[drop] -= count
                busy |= {taker, giver}
                break
    return bool(busy)
