"""All that the solver found for one sale, with the way back from its numbers to names."""

from functools import cached_property
from typing import Any

import attrs
import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from exact_mba.base.amounts import exact_text
from exact_mba.base.arrays import Indices, Integers, run_starts, sum_of_runs
from exact_mba.model.allocation import Allocation, Appraisal
from exact_mba.model.canonical import Canonical
from exact_mba.model.ledger import Ledger
from exact_mba.solver.lp.exact import Optimum
from exact_mba.solver.problem import Numbering, Problem
from exact_mba.solver.rounding.steps import Rounding
from exact_mba.solver.search.proofs import Proof


@attrs.frozen(eq=False)
class Outcome:
    sale: Canonical
    numbering: Numbering
    problem: Problem
    optimum: Optimum
    rounding: Rounding
    # The best allocation found, as copies on each edge.
    copies: Integers
    # None under `plain`, where the bound is the LP bound.
    proof: Proof | None

    @property
    def ledger(self) -> Ledger:
        return self.sale.ledger

    @cached_property
    def value(self) -> fmpq:
        return fmpq(self.problem.value(self.copies), self.ledger.scale)

    @property
    def lp_bound(self) -> fmpq:
        return self.optimum.value / self.ledger.scale

    @property
    def bound(self) -> fmpq:
        return self.lp_bound if self.proof is None else fmpq(self.proof.bound, self.ledger.scale)

    def claims(self) -> dict[str, str]:
        return {
            "value": str(self.value),
            "lp_bound": str(self.lp_bound),
            "bound": str(self.bound),
            "guarantee": str(self.rounding.guarantee),
        }

    @cached_property
    def allocation(self) -> Allocation:
        """In the order of the names."""
        agent, item, copies = self.by_bid(self.copies)
        return self.ledger.by_agent(agent, item, copies.tolist())

    def shares(self) -> tuple[Indices, Indices, NDArray[Any]]:
        """The LP's x, as `by_bid` gives it."""
        x, edges = self.optimum.fixed.astype(object), list(self.optimum.x)
        x[edges] = np.fromiter(self.optimum.x.values(), object, len(edges))
        is_used = self.optimum.fixed > 0
        is_used[edges] = True
        return self.by_bid(x, np.flatnonzero(is_used))

    def by_bid(
        self, numbers: NDArray[Any], edges: Indices | None = None
    ) -> tuple[Indices, Indices, NDArray[Any]]:
        """The ledger's agent and item of each bid with numbers on its edges, and their sum."""
        edges = np.flatnonzero(numbers) if edges is None else edges
        agent = self.numbering.agents[self.problem.agent[edges]]
        item = self.numbering.items[self.problem.item[edges]]
        order = np.argsort(agent * self.problem.items + item)
        agent, item = agent[order], item[order]
        starts = run_starts(agent, item)
        return agent[starts], item[starts], sum_of_runs(numbers[edges[order]], starts)


@attrs.frozen(eq=False)
class Audited:
    """A feasible allocation that was made elsewhere, beside the solver's outcome."""

    outcome: Outcome
    allocation: Allocation
    appraisal: Appraisal

    def claims(self) -> dict[str, str]:
        claims = self.outcome.claims() | {"value": exact_text(self.appraisal.value)}
        del claims["guarantee"]
        return claims
