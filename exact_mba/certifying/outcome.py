"""All that the pipeline found for one instance, in the solver's own numbering and scale."""

from functools import cached_property

import attrs
from flint import fmpq

from exact_mba.base.arrays import Integers
from exact_mba.model.allocation import Allocation
from exact_mba.model.ledger import Ledger
from exact_mba.solver.lp.exact import Optimum
from exact_mba.solver.problem import Problem
from exact_mba.solver.rounding.steps import Rounding
from exact_mba.solver.search.proofs import Proof


@attrs.frozen(eq=False)
class Outcome:
    ledger: Ledger
    problem: Problem
    optimum: Optimum
    rounding: Rounding
    # The best allocation found, as copies on each edge.
    copies: Integers
    # None under `plain`, where the bound is the LP bound.
    proof: Proof | None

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
        edges = self.copies.nonzero()[0]
        agent, item = self.problem.agent[edges], self.problem.item[edges]
        return self.ledger.by_agent(agent, item, self.copies[edges].tolist())
