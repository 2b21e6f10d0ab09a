"""A neighbourhood of an allocation: a few single copies for each agent to keep, drop or take.

The copies on offer are mostly those with a small reduced cost.
"""

import attrs
import numpy as np

from exact_mba.base.arrays import Indices, Integers, Mask, scattered
from exact_mba.solver.search.costs import Costs
from exact_mba.solver.search.parameters import Improving, Style
from exact_mba.solver.search.tidy import movable, spare_copies


@attrs.frozen(eq=False)
class Neighbourhood:
    """Choice `v` is one copy on `edge[v]`, and is number `slot[v]` among its team's choices."""

    edge: Indices
    slot: Indices
    held: Mask
    # For each item, how many of its choices can be made at once.
    available: Indices


def choose_neighbourhood(
    costs: Costs, copies: Integers, style: Style, team_of: Indices, seed: int
) -> Neighbourhood:
    """Offer copies in a noisy order of reduced cost, until each team has enough choices."""
    problem, width = costs.problem, style.width
    team, teams = team_of[problem.agent], int(team_of.max()) + 1
    can_take, can_drop = movable(problem, copies)
    offers = _repeated(np.minimum(can_take, problem.supply[problem.item] - copies), style.depth)
    score = np.maximum(costs.rank[offers], 0) + costs.noise
    score *= Improving.least_factor + scattered(len(offers), seed)
    considered = 2 * width * teams
    if len(offers) > considered:
        best = score <= np.partition(score, considered)[considered]
        offers, score = offers[best], score[best]
    offers = offers[np.argsort(score, kind="stable")]

    # The copies that can be released, item by item, in a noisy order of what that costs.
    holders = _repeated(can_drop, Improving.releases)
    loss = (np.maximum(-costs.rank[holders], 0) + costs.noise) * scattered(len(holders), ~seed)
    holders = holders[np.argsort(problem.item[holders] + loss / 2, kind="stable")]
    first = np.searchsorted(problem.item[holders], np.arange(problem.items + 1)).tolist()
    holder_edge, holder_team = holders.tolist(), team[holders].tolist()
    cursor = first.copy()
    available = np.minimum(spare_copies(problem, copies), len(offers)).astype(np.intp).tolist()

    used = [0] * teams
    choices = []
    columns = offers.tolist(), team[offers].tolist(), problem.item[offers].tolist()
    for edge, taker, item in zip(*columns, strict=True):
        if used[taker] == width:
            continue
        for k in range(cursor[item], first[item + 1]):
            holder = holder_team[k]
            if holder != taker and used[holder] < width:
                choices.append((holder_edge[k], used[holder], 1))
                used[holder] += 1
                available[item] += 1
                # Step past this copy, and keep the ones that were passed over.
                at = cursor[item]
                holder_edge[k], holder_team[k] = holder_edge[at], holder_team[at]
                cursor[item] += 1
                break
        if available[item]:
            choices.append((edge, used[taker], 0))
            used[taker] += 1
    table = np.array(choices, dtype=np.intp).reshape(-1, 3)
    return Neighbourhood(table[:, 0], table[:, 1], table[:, 2] == 1, np.array(available))


def _repeated(counts: Integers, most: int) -> Indices:
    """Each edge as often as its count, but at most `most` times."""
    return np.concatenate([np.flatnonzero(counts > times) for times in range(most)])
