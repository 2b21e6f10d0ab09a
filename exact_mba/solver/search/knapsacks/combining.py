"""An allocation from the bundles that lose the least at good prices, by HiGHS. It only proposes.

Agents with the same budget and bids are one *kind*, and choose from one list. Otherwise HiGHS would
try each allocation in all their orders.
"""

import numpy as np

from exact_mba.base.arrays import Floats, Indices, max_by, runs, sum_by
from exact_mba.solver.problem import Problem
from exact_mba.solver.search.highs import Highs
from exact_mba.solver.search.knapsacks.bundles import Bundles, bundles_of
from exact_mba.solver.search.knapsacks.columns import Columns, Estimate
from exact_mba.solver.search.knapsacks.demand import Wanted, demand
from exact_mba.solver.search.knapsacks.master import Configurations
from exact_mba.solver.search.parameters import ColumnGeneration

# Prices are lowered by this share, so that of two equal bundles the fuller one is preferred.
DISCOUNT = 1e-5


def combined(columns: Columns, estimate: Estimate, copies: Floats, gap: float) -> Floats:
    """The bundles are those of `copies`, and others that lose less than `gap`."""
    market, problem = columns.market, columns.market.problem
    prices, wanted = (
        estimate.prices * (1 - DISCOUNT),
        Wanted(3 * ColumnGeneration.pool // problem.agents, slack=gap),
    )
    _, new = demand(market, prices, estimate.low, estimate.high, wanted, columns.effort)
    first_edge, kind = np.searchsorted(problem.agent, np.arange(problem.agents)), _kinds(problem)

    def moved(bundles: Bundles, agent: Indices) -> Bundles:
        shift = first_edge[agent] - first_edge[bundles.agent]
        return bundles._replace(agent=agent, edge=bundles.edge + shift[bundles.bundle])

    present = bundles_of(problem, copies)
    pool = present.followed_by(columns.master.allowed()).followed_by(new)
    pool = moved(pool, kind[pool.agent])
    _, distinct, same = np.unique(pool.keys(market.marks), return_index=True, return_inverse=True)
    start = np.bincount(distinct[same[: problem.agents]], minlength=len(same))
    profit = market.earnings(pool) - pool.totals(market.charges(prices))
    loss = max_by(pool.agent, profit, np.full(problem.agents, -np.inf))[pool.agent] - profit
    best = distinct[
        np.argsort(loss[distinct], kind="stable")[: ColumnGeneration.pool + 2 * problem.agents]
    ]
    kept = start > 0
    kept[best[loss[best] < gap]] = True
    pool, start = pool.selected(kept), start[kept]

    program = Configurations(market, present, np.bincount(kind, minlength=problem.agents), Highs())
    program.highs.make_whole(numbers := program.add(pool))
    program.highs.start_from(start.astype(float))
    if (solution := program.highs.search_briefly(columns.effort)) is None:
        return copies
    chosen = np.repeat(numbers, np.rint(solution).astype(np.intp))
    chosen = chosen[np.argsort(pool.agent[chosen], kind="stable")]
    result = moved(pool.taken(chosen), np.argsort(kind, kind="stable"))
    return sum_by(result.edge, result.copies, len(copies))


def _kinds(problem: Problem) -> Indices:
    """For each agent, the first one that has its budget and its bids."""
    if problem.rules:
        return np.arange(problem.agents)
    offers = list(
        zip(problem.item.tolist(), problem.bid.tolist(), problem.limit.tolist(), strict=True)
    )
    agents = zip(problem.budget.tolist(), runs(problem.agent, problem.agents), strict=True)
    first: dict[object, int] = {}
    return np.array([first.setdefault((b, *offers[run]), k) for k, (b, run) in enumerate(agents)])
