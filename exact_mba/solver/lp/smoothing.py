"""Weights near the optimum, from a smoothed LP, in doubles.

Share each item among its bidders and the floor ε in proportion to (w·b)^(1/τ). Spending is then
smooth in u = log w, and its Jacobian is nearly a graph Laplacian, so Newton's method with
conjugate gradients balances every budget at once. As τ falls, fewer items are contested and each
step is cheaper. An offer with a limit takes a share that levels off there, and then an item's
price has to be searched for.
"""

import math

import numpy as np

from exact_mba.base.arrays import Floats, Indices, Mask, max_by
from exact_mba.solver.lp.working_set import clearing_prices
from exact_mba.solver.problem import Problem

FIRST_TEMPERATURE = 0.1
LAST_TEMPERATURE = 1e-11
COOLING = 3.0
# An offer this many temperatures under the price gets a share too small to matter.
REACH = 10.0
# One Newton step moves a weight by at most this many temperatures.
STRIDE = 2.0
NEWTON_STEPS = 12
GRADIENT_STEPS = 40
PRICE_STEPS, PRICE_TOLERANCE = 30, 1e-4
# Smoothing ends once the contested offers are a forest but for this many, for each agent or for
# each item, whichever are fewer.
SURPLUS = 0.5
TOLERANCE = 0.005
# If Newton's steps end with this share of the contested money misplaced, τ is raised again.
LOST, REHEATINGS = 0.5, 6


def smoothed_weights(problem: Problem, floor: float) -> Floats:
    agents = len(problem.budget)
    log_bid, log_floor = np.log(problem.bid), math.log(floor)
    enough = SURPLUS * min(agents, problem.items) + 50
    u = previous = np.zeros(agents)
    surplus, temperature = _surplus(problem.agent, problem.item), FIRST_TEMPERATURE
    reheatings, is_cooling = 0, False
    while surplus > enough and temperature > LAST_TEMPERATURE:
        contest = _Contest(problem, log_bid, log_floor, u, temperature)
        balanced = contest.balance(u)
        if contest.is_lost and reheatings < REHEATINGS:
            previous = u = balanced
            temperature, reheatings, is_cooling = temperature * COOLING, reheatings + 1, False
            continue
        # The weights are nearly linear in τ, apart from leaps of the whole scale.
        trend = balanced - previous
        if not is_cooling or contest.has_leapt or np.abs(trend).max() > 4 * REACH * temperature:
            trend = np.zeros(agents)
        previous, u = balanced, np.minimum(balanced + trend / COOLING, 0)
        surplus = _surplus(contest.agent, contest.item)
        temperature, is_cooling = temperature / COOLING, True
    return np.exp(previous)


def _surplus(agent: Indices, item: Indices) -> int:
    """How many more edges there are than nodes."""
    return len(item) - sum(int(np.count_nonzero(np.bincount(end))) for end in (agent, item))


def _dot(a: Floats, b: Floats) -> float:
    """Not BLAS, whose rounding depends on its number of threads."""
    return float(np.einsum("i,i", a, b))


def _sold_at(
    level: Floats, offer: Floats, item: Indices, crowding: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """Each offer's share and how fast it falls as the price rises, and their sums by item."""
    share = 1 / (np.exp(np.clip(level[item] - offer, -50, 50)) + crowding)
    give, unsold = share * (1 - share * crowding), np.exp(-np.minimum(level, 50))
    total, slope = (np.bincount(item, column, len(level)) + unsold for column in (share, give))
    return share, give, np.asarray(total, float), np.asarray(slope, float)


def _levels(offer: Floats, item: Indices, crowding: Floats, top: Floats, level: Floats) -> Floats:
    """The prices at which the shares add up to 1: Newton's method, within shrinking brackets."""
    low, high = np.maximum(-max_by(item, -offer, -top) - REACH, 0), top + 2 * REACH
    level, is_open = np.clip(level, low, high), np.ones(len(level), dtype=bool)
    for _ in range(PRICE_STEPS):
        *_, total, slope = _sold_at(level, offer, item, crowding)
        is_open &= (np.abs(total - 1) > PRICE_TOLERANCE) & (high - low > PRICE_TOLERANCE)
        if not is_open.any():
            break
        low, high = np.where(total > 1, level, low), np.where(total > 1, high, level)
        aim = level + np.log(total) * total / slope
        aim = np.where((low < aim) & (aim < high), aim, (low + high) / 2)
        level, kept = np.where(is_open, aim, level), np.flatnonzero(is_open[item])
        offer, item, crowding = offer[kept], item[kept], crowding[kept]
    return level


class _Contest:
    """The items that are contested at one temperature, and the edges within reach of them."""

    def __init__(
        self, problem: Problem, log_bid: Floats, log_floor: float, u: Floats, temperature: float
    ) -> None:
        self.problem, self.temperature = problem, temperature
        self.all_log_bids, self.log_floor = log_bid, log_floor
        self.has_limits = bool(problem.limit.min() < math.inf)
        self.has_leapt = self.is_lost = False
        self._select(u)

    def _select(self, u: Floats) -> None:
        problem, reach = self.problem, REACH * self.temperature
        self.selected_at = u
        offer = u[problem.agent] + self.all_log_bids
        price = clearing_prices(problem, offer, self.log_floor)
        below = price[problem.item] - offer
        near = np.flatnonzero(np.abs(below) < reach)
        full = np.flatnonzero(below <= -reach)
        supply = problem.supply - np.bincount(problem.item[full], problem.limit[full], len(price))
        supply = np.maximum(supply, 1e-9 * problem.supply)
        item = problem.item[near]
        bidders = np.bincount(item, minlength=len(price))
        contested = (bidders > 1) | ((bidders == 1) & (price < self.log_floor + reach))
        is_live = contested[item]
        edges, settled = near[is_live], np.concatenate([near[~is_live], full])
        copies = np.concatenate([supply[item[~is_live]], problem.limit[full]])
        self.spent = self._by_agent(problem.agent[settled], problem.bid[settled] * copies)
        self.items = int(contested.sum())
        self.agent = problem.agent[edges]
        self.item = (np.cumsum(contested) - 1)[item[is_live]]
        self.log_bid = self.all_log_bids[edges]
        supply = supply[contested][self.item]
        self.cost = problem.bid[edges] * supply
        # The supply over each offer's limit, which is 0 without one. Empty if no offer has one.
        self.crowding = supply / problem.limit[edges] if self.has_limits else supply[:0]
        # Each item's price over ε, in temperatures.
        self.level = (price[contested] - self.log_floor) / self.temperature
        self.log_price = price

    def _by_agent(self, agent: Indices, values: Floats) -> Floats:
        return np.bincount(agent, values, len(self.problem.budget)).astype(np.float64)

    def balance(self, u: Floats) -> Floats:
        """Newton steps, until nearly every agent spends its budget or has w = 1."""
        budget = self.problem.budget
        for _ in range(NEWTON_STEPS):
            if np.abs(u - self.selected_at).max() > REACH * self.temperature / 3:
                self._select(u)
            share, give, pull = self._shares(u)
            spending, moving = self.cost * share, self.cost * give
            over = self.spent + self._by_agent(self.agent, spending) - budget
            free = (u < 0) | (over > 0)
            over *= free
            stiffness = self._by_agent(self.agent, moving * (1 - pull))
            if np.abs(over).sum() <= TOLERANCE * stiffness[free].sum():
                break
            weight = np.exp(u)
            if leap := self._leap(free, _dot(weight, over)):
                u, self.has_leapt = self.selected_at + leap * free, True
                continue
            step = self._newton_step(pull, moving * weight[self.agent], over * weight, free)
            u = np.minimum(u + self.temperature * np.clip(step, -STRIDE, STRIDE), 0)
        else:
            self.is_lost = _dot(weight, np.abs(over)) > LOST * _dot(weight[self.agent], spending)
        return u

    def _shares(self, u: Floats) -> tuple[Floats, Floats, Floats]:
        """Each offer's share of its item, how fast that grows with the offer while the price
        stands, and how much of the offer's rise the price follows."""
        offer = (u[self.agent] + self.log_bid - self.log_floor) / self.temperature
        item, items = self.item, self.items
        top = max_by(item, offer, np.zeros(items))
        if not self.has_limits:
            odds = np.exp(offer - top[item])
            share = odds / (np.bincount(item, odds, items) + np.exp(-np.minimum(top, 50)))[item]
            return share, share, share
        self.level = _levels(offer, item, self.crowding, top, self.level)
        share, give, _, slope = _sold_at(self.level, offer, item, self.crowding)
        return share, give, give / slope[item]

    def _leap(self, free: Mask, imbalance: float) -> float:
        """If every contested budget binds, lower those weights until the excess goes elsewhere.

        An item stays unsold at the floor ε, or goes to an agent with budget to spare.
        """
        if imbalance <= 0 or not free[self.agent].all():
            return 0.0
        problem, spare = self.problem, np.flatnonzero(~free[self.problem.agent])
        spare = spare[self.all_log_bids[spare] <= self.log_price[problem.item[spare]]]
        floor = np.full(len(problem.supply), self.log_floor)
        margin = self.log_price - max_by(problem.item[spare], self.all_log_bids[spare], floor)
        sold = np.flatnonzero(margin > 0)
        if not len(sold) or margin[sold].min() < self.temperature:
            return 0.0
        sold = sold[np.argsort(margin[sold], kind="stable")]
        held_back = np.cumsum(np.exp(self.log_price[sold]) * problem.supply[sold])
        last = min(int(np.searchsorted(held_back, imbalance)), len(sold) - 1)
        return -float(margin[sold[last]])

    def _newton_step(self, share: Floats, money: Floats, over: Floats, free: Mask) -> Floats:
        """Solve (Laplacian + |over| / STRIDE) step = −over, whose solution is within STRIDE."""
        agent, item = self.agent, self.item
        worth = np.bincount(item, money, self.items) / np.maximum(
            np.bincount(item, share, self.items), 1e-30
        )
        money = share * worth[item]
        own = self._by_agent(agent, money)
        full = own * (1 + 1e-9) + np.abs(over) / STRIDE
        inverse = free / np.maximum(full - self._by_agent(agent, money * share), 1e-280)

        step, residual = np.zeros(len(over)), -over
        direction = inverse * residual
        size = first_size = _dot(residual, direction)
        for _ in range(GRADIENT_STEPS):
            mean = np.bincount(item, share * direction[agent], self.items)
            image = full * direction - self._by_agent(agent, money * mean[item])
            curvature = _dot(direction, image)
            if not curvature > 0:
                break
            step += size / curvature * direction
            residual -= size / curvature * image
            scaled = inverse * residual
            size, last_size = _dot(residual, scaled), size
            if size < 0.01 * first_size:
                break
            direction = scaled + size / last_size * direction
        return step
