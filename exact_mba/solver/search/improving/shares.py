"""What is left of each limit, dealt out for one round of a local search.

It goes to *teams*: single agents, or a few that share a limit and choose together. Each team then
has limits of its own, and can choose without regard to the others' choices.
"""

from typing import NamedTuple

import numpy as np

from exact_mba.base.arrays import Floats, Indices, Integers, run_starts, scattered
from exact_mba.solver.problem import Problem
from exact_mba.solver.rows import Rows, quotient
from exact_mba.solver.search.parameters import Improving


class Shares(NamedTuple):
    """Share `k` lets `team[k]` add `room[k]` to a limit. They are sorted by team.

    Each copy on the edge of entry `v` of `limits` takes `limits.share[v]` of share `of_entry[v]`.
    """

    limits: Rows
    of_entry: Indices
    team: Indices
    room: Floats


def teams(problem: Problem, copies: Integers, size: int, seed: int) -> Indices:
    """Each agent's team, drawn by lot from up to `size` agents who share a nearly full limit."""
    limits, team = problem.limits, np.arange(problem.agents)
    if size == 1 or not len(limits.row):
        return team
    agent, limit, _ = _pairs(problem, team)
    is_tight = (limits.slack(copies) < Improving.least_deal * limits.largest)[limit]
    shared = np.flatnonzero(is_tight & (np.bincount(limit)[limit] > 1))
    shared = shared[np.argsort(agent[shared] + scattered(len(shared), seed) / 2, kind="stable")]
    chosen = shared[run_starts(agent[shared])]
    agent, limit = agent[chosen], limit[chosen]
    team[agent] = (limit + 1) * problem.agents + _places(limit, seed + 1) // size
    return np.unique(team, return_inverse=True)[1]


def dealt(problem: Problem, copies: Integers, team_of: Indices, seed: int) -> Shares | None:
    """None if there are no limits."""
    limits = problem.limits
    if not len(limits.row):
        return None
    team, limit, of_entry = _pairs(problem, team_of)
    left = quotient(limits.slack(copies), limits.largest)[limit]
    deal = np.maximum(left / np.bincount(limit)[limit], Improving.least_deal)
    return Shares(limits, of_entry, team, np.clip(left - _places(limit, seed) * deal, 0, deal))


def _pairs(problem: Problem, team_of: Indices) -> tuple[Indices, Indices, Indices]:
    """Each team with each limit that covers it, and the pair of each entry of the limits."""
    limits = problem.limits
    key = team_of[problem.agent[limits.edge]] * len(limits) + limits.row
    keys, of_entry = np.unique(key, return_inverse=True)
    return keys // len(limits), keys % len(limits), of_entry


def _places(group: Indices, seed: int) -> Indices:
    """Each one's place in a random order of its group."""
    order = np.argsort(group + scattered(len(group), seed) / 2, kind="stable")
    starts, place = run_starts(group[order]), np.empty_like(order)
    place[order] = np.arange(len(order)) - np.flatnonzero(starts)[np.cumsum(starts) - 1]
    return place
