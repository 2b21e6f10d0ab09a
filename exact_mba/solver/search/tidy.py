"""The two things that no allocation should show: idle copies that could earn, and useless ones."""

import numpy as np

from exact_mba.base.arrays import Integers, sum_by
from exact_mba.solver.problem import Problem


def tidied(problem: Problem, copies: Integers) -> Integers:
    """Take back copies that earn nothing and sell those that can earn, until neither is left.

    A sale fills a budget or sells out an item, and a full budget stays full, so this ends.
    """
    copies = copies.copy()
    while True:
        _take_back(problem, copies)
        if not _sell(problem, copies):
            return copies


def spare_copies(problem: Problem, copies: Integers) -> Integers:
    return np.asarray(problem.supply - sum_by(problem.item, copies, problem.items))


def _take_back(problem: Problem, copies: Integers) -> None:
    excess = problem.won(copies) - problem.budget
    edges = np.flatnonzero((copies > 0) & (problem.bid <= excess[problem.agent]))
    over = excess.tolist()
    for edge, agent, bid in _columns(edges, problem.agent[edges], problem.bid[edges]):
        count = min(int(copies[edge]), over[agent] // bid)
        copies[edge] -= count
        over[agent] -= count * bid


def _sell(problem: Problem, copies: Integers) -> bool:
    unspent, unsold = problem.budget - problem.won(copies), spare_copies(problem, copies)
    edges = np.flatnonzero((unspent > 0)[problem.agent] & (unsold > 0)[problem.item])
    earns = np.minimum(problem.bid[edges], unspent[problem.agent[edges]])
    edges = edges[np.argsort(-earns, kind="stable")]
    room, spare = unspent.tolist(), unsold.tolist()
    columns = problem.agent[edges], problem.item[edges], problem.bid[edges]
    for edge, agent, item, bid in _columns(edges, *columns):
        count = min(spare[item], -(-room[agent] // bid))
        if count > 0:
            copies[edge] += count
            spare[item] -= count
            room[agent] -= count * bid
    return len(edges) > 0


def _columns(*columns: Integers) -> "zip[tuple[int, ...]]":
    return zip(*(column.tolist() for column in columns), strict=True)
