"""A round of message passing, in which all agents choose at once among a few copies each."""

import numpy as np

from exact_mba.base.arrays import Indices, Integers, scattered
from exact_mba.solver.rows import entries_of
from exact_mba.solver.search.costs import Costs
from exact_mba.solver.search.effort import Effort
from exact_mba.solver.search.improving.messages import Choices, OwnLimits, best_choices
from exact_mba.solver.search.improving.neighbourhood import Neighbourhood, choose_neighbourhood
from exact_mba.solver.search.improving.shares import Shares, dealt, teams
from exact_mba.solver.search.parameters import Improving, Style

# The work of a round, and of each of its sweeps.
EDGE_WORK, OFFER_WORK = 0.1, 2
SWEEP_WORK, CHOICE_WORK, ENTRY_WORK = 150, 0.13, 0.001


def by_messages(costs: Costs, copies: Integers, turn: int, effort: Effort, work: float) -> Integers:
    """`work` is the most that this round may take."""
    problem = costs.problem
    team_of = teams(problem, copies, Improving.teams[turn % len(Improving.teams)], 2 * turn)
    agents, edges, choosers = problem.agents, len(problem.bid), int(team_of.max()) + 1
    style = _style_of(turn, agents)
    offers = min(choosers * style.width, edges * style.depth)
    start = EDGE_WORK * edges + OFFER_WORK * offers
    sweep = SWEEP_WORK + ENTRY_WORK * (choosers << style.width) + CHOICE_WORK * offers
    style = style._replace(sweeps=int(min(style.sweeps, (work - start) / sweep)))
    effort.count(start + max(style.sweeps, Improving.least_sweeps) * sweep)
    if style.sweeps < Improving.least_sweeps:
        return copies
    hood = choose_neighbourhood(costs, copies, style, team_of, turn + 1)
    if not len(hood.edge):
        return copies
    proposal = copies.copy()
    np.subtract.at(proposal, hood.edge[hood.held], 1)
    # The teams and the agents that have a choice are numbered anew, both in the order of the teams.
    own = problem.agent[hood.edge]
    choosing, team = np.unique(team_of[own], return_inverse=True)
    members, agent = np.unique(team * agents + own, return_inverse=True)
    room = np.clip(costs.room(proposal)[members % agents], 0, 2 * style.width)
    choices = Choices(
        team=team,
        agent=agent,
        item=problem.item[hood.edge],
        slot=hood.slot,
        bid=costs.bid[hood.edge],
        jitter=style.jitter * scattered(len(agent), turn + 1),
        price=costs.price[problem.item[hood.edge]],
        bonus=np.where(hood.held, 1.0, -1.0) * style.inertia * costs.shortfall(copies) / agents,
    )
    limits = None
    if shares := dealt(problem, copies, team_of, turn):
        limits = _own_limits(shares, hood, choosing)
        effort.count(len(shares.of_entry) / 8)
    chosen = best_choices(
        choices, room, limits, hood.available, problem.hard, style, effort.is_late
    )
    np.add.at(proposal, hood.edge[chosen], 1)
    return proposal


def _style_of(turn: int, agents: int) -> Style:
    """Narrower where there are very many agents, and shorter where there are few."""
    style = Improving.styles[turn % len(Improving.styles)]
    widest = max(Improving.least_width, (Improving.table_entries // agents).bit_length() - 1)
    return style._replace(width=min(style.width, widest), sweeps=min(style.sweeps, 10 + 3 * agents))


def _own_limits(shares: Shares, hood: Neighbourhood, choosing: Indices) -> OwnLimits | None:
    """The shares that some of their team's choices would break."""
    choice, entries = entries_of(hood.edge, shares.limits.edge)
    share, weight = shares.of_entry[entries], shares.limits.share[entries]
    room = shares.room + np.bincount(share, weight * hood.held[choice], len(shares.room))
    is_tight = np.bincount(share, weight, len(room)) > room
    if not is_tight.any():
        return None
    kept, number = is_tight[share], np.cumsum(is_tight) - 1
    weights = np.zeros((hood.slot.max() + 1, is_tight.sum()))
    weights[hood.slot[choice[kept]], number[share[kept]]] = weight[kept]
    return OwnLimits(np.searchsorted(choosing, shares.team[is_tight]), weights, room[is_tight])
