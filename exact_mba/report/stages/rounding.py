"""What a certificate's forest and steps leave unsaid: its edges, and the rounded allocation."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from exact_mba.base.amounts import Amount, to_fmpq
from exact_mba.base.arrays import runs, sum_before
from exact_mba.certifying.verified import Verified
from exact_mba.model.allocation import Allocation, appraise
from exact_mba.model.ledger import NO_LIMIT
from exact_mba.model.terms import live_offers


class _Offer(NamedTuple):
    price: Amount
    limit: int


class Rounding:
    """`edges` has each edge's x, counted within its offer. It is parsed where it is needed."""

    def __init__(self, verified: Verified) -> None:
        self.verified, self.live = verified, live_offers(verified.ledger)
        self.edges: dict[str, dict[str, str]] = {
            agent: {item: x for item, x in row.items() if x != "0"}
            for agent, row in verified.document["forest"]["x"].items()
        }
        # The copies on offers that the LP fills.
        self.settled: Allocation = {}
        self._offers: dict[tuple[str, str], _Offer] = {}
        if self.live.has_schedules:
            self._settle()

    @cached_property
    def allocation(self) -> Allocation:
        """All settled copies and the steps' copies, before any are dropped for a hard budget."""
        given = {agent: dict(bundle) for agent, bundle in self.settled.items()}
        gifts = [(step["agent"], step["copies"]) for step in self.verified.steps]
        gifts += [(agent, {item: self._offers[agent, item].limit}) for agent, item in self.filled]
        for agent, copies in gifts:
            bundle = given.setdefault(agent, {})
            bundle |= copies | {j: bundle[j] + copies[j] for j in bundle.keys() & copies.keys()}
        return given

    @cached_property
    def filled(self) -> set[tuple[str, str]]:
        """The edges that a shift takes to their limit."""
        return set(self._filled_by_shifts() if self._offers else ())

    @property
    def value(self) -> Fraction:
        return self._trimmed[0]

    @property
    def overspent(self) -> set[str]:
        """The agents that had to drop copies for a hard budget."""
        return self._trimmed[1]

    @cached_property
    def _trimmed(self) -> tuple[Fraction, set[str]]:
        live, appraisal = self.live, appraise(self.live, self.allocation)
        over = np.flatnonzero(appraisal.won > appraisal.pays).tolist() if live.hard_budgets else []
        unspent, rows = 0, runs(live.agent, len(live.agents))
        for i in over:
            won = zip(live.bid[rows[i]].tolist(), appraisal.copies[rows[i]].tolist(), strict=True)
            excess = appraisal.won.item(i) - live.budget.item(i)
            for price, copies in sorted(won):
                excess -= price * min(copies, max(-(-excess // price), 0))
            unspent -= excess
        return appraisal.value - Fraction(unspent, live.scale), {live.agents[i] for i in over}

    def _settle(self) -> None:
        """Take the full offers out of x. What is left of it lies on the first that is not."""
        live, edges = self.live, self.edges
        whole = {a: {j: _floor(x) for j, x in row.items()} for a, row in edges.items()}
        copies = appraise(live, whole).copies
        full, starts = copies == live.quantity, live.bid_starts()
        for e in np.flatnonzero(full).tolist():
            row = self.settled.setdefault(live.agents[live.agent[e]], {})
            item = live.items[live.item[e]]
            row[item] = row.get(item, 0) + copies.item(e)
        for agent, row in self.settled.items():
            for item, settled in row.items():
                if x := fmpq(edges[agent].pop(item)) - settled:
                    edges[agent][item] = str(x)
        first = np.flatnonzero(~full & (sum_before((~full).astype(np.intp), starts) == 0))
        columns = (column.tolist() for column in (first, live.agent[first], live.item[first]))
        for e, i, j in zip(*columns, strict=True):
            if live.items[j] in edges.get(live.agents[i], ()):
                offer = _Offer(live.bid.item(e), live.quantity.item(e))
                self._offers[live.agents[i], live.items[j]] = offer

    def _filled_by_shifts(self) -> Iterator[tuple[str, str]]:
        """A lying agent's edge has no limit."""
        x = {(a, j): fmpq(self.edges[a][j]) for a, j in self._offers}
        lying = set()
        for step in self.verified.steps:
            if "lie" in step:
                lying.add(step["agent"])
                for shift in step["lie"]["shifts"]:
                    for edge, change in self._changes(step["agent"], shift):
                        x[edge] += change
                        limit = self._offers[edge].limit
                        if edge[0] not in lying and x[edge] == limit != NO_LIMIT:
                            yield edge

    def _changes(self, first: str, shift: dict[str, Any]) -> Iterator[tuple[tuple[str, str], fmpq]]:
        edges, copies = path_edges(first, shift["path"]), fmpq(shift["amount"])
        yield edges[0], copies
        for k, (before, edge) in enumerate(pairwise(edges)):
            if k % 2:
                copies *= to_fmpq(self._offers[before].price) / to_fmpq(self._offers[edge].price)
            yield edge, copies if k % 2 else -copies


def path_edges(first: str, path: list[str]) -> list[tuple[str, str]]:
    """The (agent, item) pairs along a shift of agent `first`. They gain and lose in turn."""
    return [(b, a) if k % 2 else (a, b) for k, (a, b) in enumerate(pairwise([first, *path]))]


def _floor(x: str) -> int:
    return int(fmpq(x).floor()) if "/" in x else int(x)
