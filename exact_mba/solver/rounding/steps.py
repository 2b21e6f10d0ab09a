"""Quasi-leaf steps, and the potential Φ = (total credit) / ρ + (value of the remaining LP).

A quasi-leaf is an agent that is alone in its tree, or a tight agent with one shared item. It
gets ceil(x) copies of its leaf items and floor(x) of the shared one. If a fraction f of that
remains, it lies: it keeps this edge alone, with bid and budget b·f / ρ, and has credit B − b·f.
Φ starts at the LP bound and never falls, so the value ends at ρ times the LP bound or more.

Under hard budgets, an agent that overspends then drops its cheapest copies. What it keeps is at
least half its budget, and at least 1 − β of it.
"""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

import attrs
import numpy as np
from flint import fmpq

from exact_mba.base.arrays import Integers
from exact_mba.base.progress import Progress, silent
from exact_mba.solver.lp.exact import Optimum
from exact_mba.solver.problem import Problem
from exact_mba.solver.rounding.order import candidates
from exact_mba.solver.rounding.resolve import Shift, resolve
from exact_mba.solver.rounding.support import NONE, Support


class Lie(NamedTuple):
    item: int
    bid: fmpq
    shifts: list[Shift]


class Step(NamedTuple):
    """Items are numbered as nodes. A first step also gives the edges that were kept out."""

    agent: int
    copies: dict[int, int]
    lie: Lie | None
    phi_delta: fmpq


# Is given the guarantee, and the steps that were made since it was last called: none at the end.
OnSteps = Callable[[fmpq, list[Step]], None]
STEPS_AT_A_TIME = 512


@attrs.frozen(eq=False)
class Rounding:
    guarantee: fmpq
    steps: list[Step]
    copies: Integers


def round_optimum(
    problem: Problem,
    optimum: Optimum,
    plain: bool,
    progress: Progress = silent,
    on_steps: OnSteps | None = None,
) -> Rounding:
    """`plain` rounds with the published ρ = 3/4, and not with 1 − β/4."""
    beta = problem.beta() if problem.hard or not plain else fmpq(1)
    rho = fmpq(3, 4) if plain else 1 - beta / 4
    guarantee = rho * max(fmpq(1, 2), 1 - beta) if problem.hard else rho
    rounder = Rounder(problem, optimum, rho)
    steps, coming = list[Step](), rounder.steps()
    while latest := list(islice(coming, STEPS_AT_A_TIME)):
        progress("rounding", f"{len(rounder.support.x):,} edges left")
        steps += latest
        if on_steps:
            on_steps(guarantee, latest)
    if on_steps:
        on_steps(guarantee, [])
    copies, filled = optimum.fixed.copy(), rounder.support.filled
    copies[filled] = problem.limit[filled]
    copies[list(rounder.given)] = list(rounder.given.values())
    return Rounding(guarantee, steps, _trimmed(problem, copies) if problem.hard else copies)


def _trimmed(problem: Problem, copies: Integers) -> Integers:
    excess = problem.won(copies) - problem.budget
    edges = np.flatnonzero((copies > 0) & (excess > 0)[problem.agent])
    edges = edges[np.argsort(problem.bid[edges], kind="stable")]
    over, agents, bids = excess.tolist(), problem.agent[edges].tolist(), problem.bid[edges].tolist()
    for edge, agent, bid in zip(edges.tolist(), agents, bids, strict=True):
        if over[agent] > 0:
            dropped = min(int(copies[edge]), -(-over[agent] // bid))
            copies[edge] -= dropped
            over[agent] -= dropped * bid
    return copies


class Rounder:
    def __init__(self, problem: Problem, optimum: Optimum, guarantee: fmpq) -> None:
        self.support = Support(problem, optimum)
        self.guarantee = guarantee
        self.budget: list[int] = problem.budget.tolist()
        # The copies given so far on each edge of the forest.
        self.given: dict[int, int] = {}
        self._liars: set[int] = set()

    def steps(self) -> Iterator[Step]:
        support = self.support
        for agent in candidates(support):
            if support.is_quasi_leaf(agent):
                yield self._last_step(agent) if agent in self._liars else self._first_step(agent)

    def _first_step(self, agent: int) -> Step:
        support, budget = self.support, self.budget[agent]
        links, x = support.links, support.x
        won: int | fmpq = support.kept[agent]
        support.waiting.discard(agent)
        copies, lied_item = {}, NONE
        for item, edge in list(links[agent].items()):
            share = x[edge]
            is_shared = len(links[item]) > 1
            count = int(share.floor() if is_shared else share.ceil())
            if count:
                copies[item] = self.given[edge] = count
                won += count * support.bid[edge]
            if is_shared and share != count:
                x[edge], lied_item = share - count, item
            else:
                support.drop(agent, item)
        if lied_item == NONE:
            spend = budget - support.slack[agent]
            return Step(agent, copies, None, min(budget, won) / self.guarantee - spend)

        edge = links[agent][lied_item]
        owed = support.bid[edge] * x[edge]
        lied_bid = owed / self.guarantee
        support.lie(agent, lied_item, lied_bid)
        lied_spend = lied_bid * x[edge]
        support.slack[agent] = lied_bid - lied_spend
        self._liars.add(agent)
        delta = (budget - owed) / self.guarantee - budget + lied_spend
        shifts, gain = resolve(support, agent, lied_item)
        support.candidates.append(agent)
        return Step(agent, copies, Lie(lied_item, lied_bid, shifts), delta + gain)

    def _last_step(self, liar: int) -> Step:
        """One more copy fills the budget: the credit grows by b·f, so Φ gains the lied slack."""
        support = self.support
        ((item, edge),) = support.links[liar].items()
        self.given[edge] = self.given.get(edge, 0) + 1
        support.drop(liar, item)
        return Step(liar, {item: 1}, None, fmpq(support.slack[liar]))
