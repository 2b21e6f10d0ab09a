"""What is left of each limit, dealt out among its agents for one round of a local search.

Each agent then has limits of its own, and can choose without regard to the others' choices.
"""

from typing import NamedTuple

import numpy as np

from exact_mba.base.arrays import Floats, Indices, Integers, run_starts, scattered
from exact_mba.solver.problem import Problem
from exact_mba.solver.rows import Rows, quotient

# No agent is dealt less than the room for this many of the limit's largest copies, while it lasts.
LEAST_DEAL = 2


class Shares(NamedTuple):
    """Share `k` lets `agent[k]` add `room[k]` to a limit. They are sorted by agent.

    Each copy on the edge of entry `v` of `limits` takes `limits.share[v]` of share `of_entry[v]`.
    """

    limits: Rows
    of_entry: Indices
    agent: Indices
    room: Floats


def dealt(problem: Problem, copies: Integers, seed: int) -> Shares | None:
    """None if there are no limits."""
    limits = problem.limits
    if not len(limits.row):
        return None
    keys, of_entry = np.unique(
        problem.agent[limits.edge] * len(limits) + limits.row, return_inverse=True
    )
    agent, limit = np.divmod(keys, len(limits))
    order = np.argsort(limit + scattered(len(limit), seed) / 2, kind="stable")
    starts, place = run_starts(limit[order]), np.empty_like(order)
    place[order] = np.arange(len(order)) - np.flatnonzero(starts)[np.cumsum(starts) - 1]
    left = quotient(limits.slack(copies), limits.largest)[limit]
    deal = np.maximum(left / np.bincount(limit)[limit], LEAST_DEAL)
    return Shares(limits, of_entry, agent, np.clip(left - place * deal, 0, deal))
