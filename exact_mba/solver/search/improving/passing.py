"""A round of message passing, in which all agents choose at once among a few copies each."""

import numpy as np

from exact_mba.base.arrays import Integers, scattered
from exact_mba.solver.search.costs import Costs
from exact_mba.solver.search.effort import Effort
from exact_mba.solver.search.improving.messages import Choices, best_choices
from exact_mba.solver.search.improving.neighbourhood import choose_neighbourhood
from exact_mba.solver.search.improving.styles import style_of

# The work of a round, and of each of its sweeps.
EDGE_WORK, OFFER_WORK = 0.1, 2
SWEEP_WORK, CHOICE_WORK, ENTRY_WORK = 150, 0.13, 0.001
LEAST_SWEEPS = 10


def by_messages(costs: Costs, copies: Integers, turn: int, effort: Effort, work: float) -> Integers:
    """`work` is the most that this round may take."""
    problem = costs.problem
    agents, edges = problem.agents, len(problem.bid)
    style = style_of(turn, agents)
    offers = min(agents * style.width, edges * style.depth)
    start = EDGE_WORK * edges + OFFER_WORK * offers
    sweep = SWEEP_WORK + ENTRY_WORK * (agents << style.width) + CHOICE_WORK * offers
    style = style._replace(sweeps=int(min(style.sweeps, (work - start) / sweep)))
    effort.count(start + max(style.sweeps, LEAST_SWEEPS) * sweep)
    if style.sweeps < LEAST_SWEEPS:
        return copies
    hood = choose_neighbourhood(costs, copies, style, turn + 1)
    if not len(hood.edge):
        return copies
    proposal = copies.copy()
    np.subtract.at(proposal, hood.edge[hood.held], 1)
    choosers, agent = np.unique(problem.agent[hood.edge], return_inverse=True)
    room = np.clip(costs.room(proposal)[choosers], 0, 2 * style.width)
    choices = Choices(
        agent=agent,
        item=problem.item[hood.edge],
        slot=hood.slot,
        bid=costs.bid[hood.edge],
        jitter=style.jitter * scattered(len(agent), turn + 1),
        price=costs.price[problem.item[hood.edge]],
        bonus=np.where(hood.held, 1.0, -1.0) * style.inertia * costs.shortfall(copies) / agents,
    )
    chosen = best_choices(choices, room, hood.available, problem.hard, style, effort.is_late)
    np.add.at(proposal, hood.edge[chosen], 1)
    return proposal
