"""All that the solver found for one sale, with the way back from its numbers to names."""

from functools import cached_property
from typing import Any

import attrs
import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from exact_mba.base.amounts import exact_text, to_fmpq
from exact_mba.base.arrays import Indices, Integers, inverse, run_starts, sum_of_runs
from exact_mba.model.allocation import Allocation, Appraisal, appraise, appraise_offers, by_bid
from exact_mba.model.canonical import Canonical
from exact_mba.model.ledger import Ledger
from exact_mba.solver.lp.exact import Optimum
from exact_mba.solver.problem import Numbering, Problem
from exact_mba.solver.rounding.steps import Rounding
from exact_mba.solver.search.proofs import Proof


@attrs.frozen(eq=False)
class SolvedLp:
    """What is known before the rounding."""

    sale: Canonical
    numbering: Numbering
    problem: Problem
    optimum: Optimum

    @property
    def ledger(self) -> Ledger:
        return self.sale.ledger

    @property
    def lp_bound(self) -> fmpq:
        return self.optimum.value / self.ledger.scale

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
class Outcome(SolvedLp):
    # None in a sale with rules, which `problem` and `optimum` leave out.
    rounding: Rounding | None
    # The best allocation found, as copies on each edge or, with rules, on each row of the ledger.
    copies: Integers
    # Without one, the bound is the LP bound. With rules, it has the ledger's numbers.
    proof: Proof | None
    # For the draw, under priority.
    seed: str = ""
    # Only an audit has one.
    tolerance = None

    @cached_property
    def appraisal(self) -> Appraisal:
        if self.ledger.rules is None:
            return appraise(self.ledger, self.allocation)
        return appraise_offers(self.ledger, self.copies)

    @cached_property
    def value(self) -> fmpq:
        if self.ledger.rules is not None:
            return to_fmpq(self.appraisal.value)
        return fmpq(self.problem.value(self.copies), self.ledger.scale)

    @property
    def bound(self) -> fmpq:
        return self.lp_bound if self.proof is None else fmpq(self.proof.bound, self.ledger.scale)

    def claims(self, audited: Appraisal | None = None) -> dict[str, str]:
        """As the certificate has them: for our own allocation, or for the `audited` one."""
        claims = {"value": str(self.value) if audited is None else exact_text(audited.value)}
        if self.ledger.rules is not None:
            claims["proceeds"] = exact_text((audited or self.appraisal).proceeds)
        claims |= {"lp_bound": str(self.lp_bound), "bound": str(self.bound)}
        if self.rounding is not None and audited is None:
            claims["guarantee"] = str(self.rounding.guarantee)
        return claims

    @cached_property
    def allocation(self) -> Allocation:
        """In the order of the names."""
        agent, item, copies = self.totals()
        return self.ledger.by_agent(agent, item, copies.tolist())

    def totals(self) -> tuple[Indices, Indices, Integers]:
        """The ledger's agent and item of each bid that won anything, and its copies."""
        has_rules = self.ledger.rules is not None
        return by_bid(self.ledger, self.copies) if has_rules else self.by_bid(self.copies)

    def billed(self) -> Integers:
        """Each of the ledger's agents' bills. This is quicker than a whole appraisal."""
        if self.ledger.rules is not None:
            return self.appraisal.billed
        pays = np.minimum(self.problem.budget, self.problem.won(self.copies))
        return np.asarray(pays[inverse(self.numbering.agents)])


@attrs.frozen(eq=False)
class Audited:
    """A feasible allocation that was made elsewhere, beside the solver's outcome."""

    outcome: Outcome
    allocation: Allocation
    appraisal: Appraisal
    # How many multiples an award may be from its share, under priority.
    tolerance: int | None = None

    @property
    def ledger(self) -> Ledger:
        return self.outcome.ledger

    @property
    def seed(self) -> str:
        return self.outcome.seed

    def claims(self) -> dict[str, str]:
        return self.outcome.claims(self.appraisal)
