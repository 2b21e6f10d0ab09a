"""The results that users hold."""

import os
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING

import attrs
import numpy as np
from flint import fmpq

from exact_mba.base.amounts import to_fraction
from exact_mba.base.decimals import rounded_down, rounded_up
from exact_mba.base.files import write_whole
from exact_mba.certifying.outcome import Audited, Outcome
from exact_mba.certifying.self_check import self_check
from exact_mba.certifying.writer import Sections, audit_certificate, encoded, solve_certificate
from exact_mba.model.allocation import Allocation

if TYPE_CHECKING:
    import networkx


@attrs.frozen(repr=False)
class _Result:
    allocation: dict[str, dict[str, int]]
    value: Fraction
    bound: Fraction
    lp_bound: Fraction

    @property
    def optimal(self) -> bool:
        """Whether the allocation is proved to be the best there is."""
        return self.value == self.bound

    def write_certificate(self, path: str | os.PathLike[str]) -> None:
        """Write the certificate, once the checker has verified it. A `.gz` name is compressed."""
        data = encoded(self._certificate(), Path(path))
        self_check(data)
        write_whole({Path(path): data})

    def _certificate(self) -> Sections:
        raise NotImplementedError

    def __repr__(self) -> str:
        numbers = f"value {rounded_down(self.value)}, bound {rounded_up(self.bound)}"
        return f"<{type(self).__name__} of {numbers}>"


@attrs.frozen(repr=False)
class Solution(_Result):
    """An allocation {agent: {item: copies}}; guarantee · lp_bound ≤ value ≤ optimum ≤ bound."""

    guarantee: Fraction
    _outcome: Outcome = attrs.field(eq=False)

    def forest(self) -> "networkx.Graph[tuple[str, str]]":
        """The LP's optimal forest, on nodes ("agent", name) and ("item", name).

        Nodes have `bipartite` (0 for agents), and edges have `x` and the capped `bid`.
        """
        import networkx

        ledger = self._outcome.ledger
        graph: networkx.Graph[tuple[str, str]] = networkx.Graph()
        graph.add_nodes_from((("agent", name) for name in ledger.agents), bipartite=0)
        graph.add_nodes_from((("item", name) for name in ledger.items), bipartite=1)
        problem, optimum = self._outcome.problem, self._outcome.optimum
        whole = np.flatnonzero((optimum.fixed > 0) & (optimum.fixed < problem.limit))
        shares = {edge: fmpq(int(optimum.fixed[edge])) for edge in whole.tolist()} | optimum.x
        agents, items = self._outcome.numbering
        for i, j, edge in sorted(
            (agents[problem.agent[e]], items[problem.item[e]], e) for e in shares
        ):
            ends = ("agent", ledger.agents[i]), ("item", ledger.items[j])
            bid = Fraction(int(problem.bid[edge]), ledger.scale)
            graph.add_edge(*ends, x=to_fraction(shares[edge]), bid=bid)
        return graph

    def _certificate(self) -> Sections:
        return solve_certificate(self._outcome)


@attrs.frozen(repr=False)
class Audit(_Result):
    """A feasible allocation that was made elsewhere; value ≤ optimum ≤ bound ≤ lp_bound."""

    _audited: Audited = attrs.field(eq=False)

    def _certificate(self) -> Sections:
        audited = self._audited
        return audit_certificate(audited.outcome, audited.claims(), audited.allocation)


def audit_of(audited: Audited) -> Audit:
    bound, lp_bound = map(to_fraction, (audited.outcome.bound, audited.outcome.lp_bound))
    return Audit(_copied(audited.allocation), audited.appraisal.value, bound, lp_bound, audited)


def solution_of(outcome: Outcome) -> Solution:
    numbers = outcome.value, outcome.bound, outcome.lp_bound, outcome.rounding.guarantee
    value, bound, lp_bound, guarantee = map(to_fraction, numbers)
    return Solution(_copied(outcome.allocation), value, bound, lp_bound, guarantee, outcome)


def _copied(allocation: Allocation) -> Allocation:
    """So that a user who changes it cannot change the certificate."""
    return {agent: dict(bundle) for agent, bundle in allocation.items()}
