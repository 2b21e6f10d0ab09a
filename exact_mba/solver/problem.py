"""The sale as the solver sees it: no names, whole amounts, and only live offers, capped."""

from functools import cached_property
from typing import Any, NamedTuple

import attrs
import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from exact_mba.base.arrays import (
    Floats,
    Indices,
    Integers,
    Mask,
    inverse,
    max_by,
    run_starts,
    scattered,
    stable_order,
    sum_by,
)
from exact_mba.model.ledger import NO_LIMIT, Ledger
from exact_mba.model.terms import live_offers
from exact_mba.solver.rows import Rows


class Rules(NamedTuple):
    """An edge has no copies, or at least its `minimum`, which is 1 if it states none."""

    minimum: Integers
    limits: Rows


@attrs.frozen(eq=False)
class Problem:
    """Edge `e` is an offer of `bid[e]` by `agent[e]`, for each of `limit[e]` copies of `item[e]`.

    Edges are sorted by agent, and those of one bid stand together, by falling price. Copies fill
    them in that order. The amounts are int64 only if no sum of bids times copies can overflow.
    The guide holds the same columns in doubles.
    """

    # An agent that is `unlimited` has a stand-in here: a sum of its bids that it cannot reach.
    budget: Integers
    unlimited: Mask
    supply: Integers
    agent: Indices
    item: Indices
    bid: Integers
    # An offer that the supply cannot fill, or that has no limit, has the supply plus one.
    limit: Integers
    # Whether no agent may win more than its budget.
    hard: bool
    # Only the search knows of rules. Under them, each offer is a bid of its own.
    rules: Rules | None = None

    @property
    def agents(self) -> int:
        return len(self.budget)

    @property
    def items(self) -> int:
        return len(self.supply)

    @cached_property
    def minimum(self) -> Integers:
        return self.rules.minimum if self.rules else np.broadcast_to(1, len(self.bid))

    @cached_property
    def limits(self) -> Rows:
        no_amounts, no_places = self.bid[:0], self.item[:0]
        return (
            self.rules.limits if self.rules else Rows(no_amounts, no_places, no_places, no_amounts)
        )

    @cached_property
    def shared_rows(self) -> Rows:
        """The items, and then the limits: the rows that a leaf of a proof puts prices on."""
        ones = np.broadcast_to(np.ones_like(self.bid[:1]), len(self.bid))
        items = Rows(self.supply, self.item, np.arange(len(self.bid)), ones)
        return items.followed_by(self.limits) if self.rules else items

    @cached_property
    def all_rows(self) -> Rows:
        """The shared rows, and then each agent's budget. An agent without one has an empty row."""
        edges = np.flatnonzero(~self.unlimited[self.agent])
        budgets = Rows(self.budget * ~self.unlimited, self.agent[edges], edges, self.bid[edges])
        return self.shared_rows.followed_by(budgets)

    @property
    def binding_rows(self) -> Rows:
        """The rows that no allocation may break."""
        return self.all_rows if self.hard else self.shared_rows

    def with_edges(self, edges: Mask | Indices) -> "Problem":
        columns = {name: getattr(self, name)[edges] for name in ("agent", "item", "bid", "limit")}
        return attrs.evolve(self, **columns)

    def bid_starts(self) -> Mask:
        """The edges that are the highest offer of their bid."""
        return np.ones(len(self.bid), bool) if self.rules else run_starts(self.agent, self.item)

    def won(self, copies: Integers) -> Integers:
        """Each agent's sum of the bids that it won, given the copies on each edge."""
        return sum_by(self.agent, self.bid * copies, self.agents)

    def value(self, copies: Integers) -> int:
        return int(np.minimum(self.budget, self.won(copies)).sum())

    def beta(self) -> fmpq:
        """The largest share of a budget that one bid takes."""
        top = max_by(self.agent, self.bid, np.zeros_like(self.budget))[~self.unlimited]
        pairs = set(zip(top.tolist(), self.budget[~self.unlimited].tolist(), strict=True))
        return max((fmpq(bid, budget) for bid, budget in pairs if bid), default=fmpq(0))


def problem_of(ledger: Ledger) -> Problem:
    live = live_offers(ledger)
    largest = max(int(live.budget.max(initial=1)), int(live.bid.max(initial=1)))
    most = int(live.supply.max(initial=1)) + 1
    fits = largest * most * (len(live.bid) + len(live.budget) + 64) < 2**61
    kind = np.int64 if fits else object
    budget, supply, bid = (c.astype(kind) for c in (live.budget, live.supply, live.bid))
    limit = supply[live.item] + 1
    limited = np.flatnonzero((live.quantity != NO_LIMIT) & (live.quantity < limit))
    limit[limited] = live.quantity[limited]
    if live.unlimited.any():
        reach = sum_by(live.agent, bid * (limit + 1), len(budget))
        budget[live.unlimited] = np.maximum(reach, 1)[live.unlimited]
    return Problem(
        budget, live.unlimited, supply, live.agent, live.item, bid, limit, live.hard_budgets
    )


class Numbering(NamedTuple):
    """The ledger's number of each of the problem's agents and items."""

    agents: Indices
    items: Indices


def drawn_by_lot(problem: Problem, seed: int) -> tuple[Problem, Numbering]:
    """The problem in an order that passes for random. The solver's ties fall by that order."""
    agents, items = (
        np.argsort(scattered(size, part), kind="stable")
        for size, part in zip((problem.agents, problem.items), divmod(seed, 2**32), strict=True)
    )
    renumbered = attrs.evolve(
        problem,
        budget=problem.budget[agents],
        unlimited=problem.unlimited[agents],
        supply=problem.supply[items],
        agent=inverse(agents)[problem.agent],
        item=inverse(items)[problem.item],
    )
    order = stable_order(renumbered.agent * problem.items + renumbered.item)
    return renumbered.with_edges(order), Numbering(agents, items)


def in_units(amounts: NDArray[Any], unit: int) -> Floats:
    """`amounts / unit` in doubles, within four roundings where it is in their range."""
    if max(unit, int(amounts.max(initial=0))).bit_length() < 1000:
        return amounts.astype(np.float64) / float(unit)
    import mpmath

    with mpmath.workprec(64):
        divisor = mpmath.mpf(unit)
        return np.array([float(mpmath.mpf(amount) / divisor) for amount in amounts.tolist()])
