"""The solution that users hold."""

import os
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING

import attrs

from exact_mba.base.amounts import to_fraction
from exact_mba.base.decimals import rounded_down, rounded_up
from exact_mba.base.files import write_whole
from exact_mba.certifying.outcome import Outcome
from exact_mba.certifying.self_check import self_check
from exact_mba.certifying.writer import encoded, solve_certificate

if TYPE_CHECKING:
    import networkx


@attrs.frozen(repr=False)
class Solution:
    """An allocation {agent: {item: copies}}; guarantee · lp_bound ≤ value ≤ optimum ≤ bound."""

    allocation: dict[str, dict[str, int]]
    value: Fraction
    bound: Fraction
    lp_bound: Fraction
    guarantee: Fraction
    _outcome: Outcome = attrs.field(eq=False)

    @property
    def optimal(self) -> bool:
        """Whether the allocation is proved to be the best there is."""
        return self.value == self.bound

    def write_certificate(self, path: str | os.PathLike[str]) -> None:
        """Write the certificate, once the checker has verified it. A `.gz` name is compressed."""
        data = encoded(solve_certificate(self._outcome), Path(path))
        self_check(data)
        write_whole({Path(path): data})

    def forest(self) -> "networkx.Graph[tuple[str, str]]":
        """The LP's optimal forest, on nodes ("agent", name) and ("item", name).

        Nodes have `bipartite` (0 for agents), and edges have `x` and the capped `bid`.
        """
        import networkx

        outcome = self._outcome
        ledger, problem = outcome.ledger, outcome.problem
        whole = outcome.optimum.whole.tolist()
        shares = {edge: Fraction(int(problem.supply[problem.item[edge]])) for edge in whole}
        shares |= {edge: to_fraction(x) for edge, x in outcome.optimum.x.items()}
        graph: networkx.Graph[tuple[str, str]] = networkx.Graph()
        graph.add_nodes_from((("agent", name) for name in ledger.agents), bipartite=0)
        graph.add_nodes_from((("item", name) for name in ledger.items), bipartite=1)
        for edge, x in sorted(shares.items()):
            agent, item = ledger.agents[problem.agent[edge]], ledger.items[problem.item[edge]]
            bid = Fraction(int(problem.bid[edge]), ledger.scale)
            graph.add_edge(("agent", agent), ("item", item), x=x, bid=bid)
        return graph

    def __repr__(self) -> str:
        return f"<Solution of value {rounded_down(self.value)}, bound {rounded_up(self.bound)}>"


def solution_of(outcome: Outcome) -> Solution:
    numbers = outcome.value, outcome.bound, outcome.lp_bound, outcome.rounding.guarantee
    value, bound, lp_bound, guarantee = map(to_fraction, numbers)
    # A copy, so that changing it cannot change the certificate.
    allocation = {agent: dict(bundle) for agent, bundle in outcome.allocation.items()}
    return Solution(allocation, value, bound, lp_bound, guarantee, outcome)
