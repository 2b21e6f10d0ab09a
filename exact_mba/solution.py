"""The results that users hold. What only some of them need is loaded on first use."""

import os
from abc import ABC, abstractmethod
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np
from flint import fmpq

from exact_mba.base.amounts import to_fraction
from exact_mba.base.decimals import Money
from exact_mba.base.files import write_whole
from exact_mba.base.names import to_name
from exact_mba.certifying.outcome import Audited, Outcome
from exact_mba.certifying.self_check import checked
from exact_mba.certifying.writer import Sections, audit_certificate, encoded, solve_certificate
from exact_mba.model.allocation import Allocation

if TYPE_CHECKING:
    import networkx

    from exact_mba.certifying.verified import Verified
    from exact_mba.export.bills import BillRow
    from exact_mba.report.awards import AwardRow
    from exact_mba.report.background import Background


@attrs.frozen(repr=False)
class _Result(ABC):
    allocation: dict[str, dict[str, int]]
    value: Fraction
    bound: Fraction
    lp_bound: Fraction
    _outcome: Outcome = attrs.field(eq=False)
    # The plan and the files that the sale was read by, if it was read.
    _origin: Any = attrs.field(eq=False)

    @property
    def optimal(self) -> bool:
        """Whether the allocation is proved to be the best there is."""
        return self.value == self.bound

    @property
    def proceeds(self) -> Fraction:
        """What the bills add up to. It is the value, unless prices are uniform."""
        return self._result().appraisal.proceeds

    def prices(self) -> dict[str, dict[str, Fraction]]:
        """The LP's prices: {"budgets": {agent: α}, "items": {item: price}}, zeros included.

        α is what one more unit of a budget would add to the LP bound, so 1 − α paces that agent's
        bids. An item's price is the paced bid on its last copy. The LP knows no rules.
        """
        outcome = self._outcome
        ledger, problem, optimum = outcome.ledger, outcome.problem, outcome.optimum
        weights = list(map(to_fraction, optimum.weights))
        paced = [
            Fraction(0) if edge < 0 else weights[problem.agent[edge]] * int(problem.bid[edge])
            for edge in optimum.marginal.tolist()
        ]
        agents, items = (np.argsort(numbers).tolist() for numbers in outcome.numbering)
        return {
            "budgets": {a: 1 - weights[i] for a, i in zip(ledger.agents, agents, strict=True)},
            "items": {j: paced[k] / ledger.scale for j, k in zip(ledger.items, items, strict=True)},
        }

    def bills(self) -> "list[BillRow]":
        """What each agent owes, as rows of agent, item, copies, bid and amount.

        A row with no item is what a budget takes off. The amounts add up to the proceeds.
        """
        from exact_mba.export.bills import bill_rows

        return bill_rows(self._result())

    def awards(self) -> "list[AwardRow]":
        """A row for each offer: agent, item, bid, asked, won, price and reason."""
        from exact_mba.report.awards import award_rows

        return award_rows(self._result())

    def explain(self, agent: str | int | None = None, item: str | int | None = None) -> str:
        """What one agent won and pays, or who won one item, and why. Give one of the two."""
        from exact_mba.report.explanations import explain

        if (agent is None) == (item is None):
            raise TypeError("explain takes either an agent or an item")
        agent, item = (name if name is None else to_name(name) for name in (agent, item))
        return explain(self._verified, agent, item, self._background)

    def write_certificate(self, path: str | os.PathLike[str]) -> None:
        """Write the certificate, once the checker has verified it. A `.gz` name is compressed."""
        write_whole({Path(path): checked(encoded(self._certificate(), Path(path)))})

    def write_report(self, path: str | os.PathLike[str], *, agent: str | int | None = None) -> None:
        """Write the report as an HTML page, or the notice that shows `agent` only its own part."""
        from exact_mba.report.notice import notice
        from exact_mba.report.page import page

        if agent is None:
            html = page(self._verified, None, self._background)
        else:
            html = notice(self._verified, to_name(agent), self._background)
        write_whole({Path(path): html.encode()})

    def write_record(self, path: str | os.PathLike[str]) -> None:
        """Write a zip file with all that an auditor needs, once the checker has verified it.

        It holds the files that the sale was read from, or else the sale as JSON.
        """
        from exact_mba.record.inputs import Sources
        from exact_mba.record.making import record_bytes

        sources = self._origin and Sources(*self._origin)
        write_whole({Path(path): record_bytes(Path(path), self._certificate(), sources)})

    @abstractmethod
    def _result(self) -> Outcome | Audited:
        """The awards as they are certified, whatever was done to the public allocation."""

    @abstractmethod
    def _certificate(self) -> Sections: ...

    @cached_property
    def _verified(self) -> "Verified":
        from exact_mba.certifying.verified import verified_from

        return verified_from(encoded(self._certificate(), Path()), work_limit=False)

    @cached_property
    def _background(self) -> "Background":
        from exact_mba.record.inputs import Sources
        from exact_mba.report.background import NOTHING

        return Sources(*self._origin).background(self._verified) if self._origin else NOTHING

    def _repr_html_(self) -> str:
        from exact_mba.report.notebook import notebook_view

        return notebook_view(self._result(), self.bound)

    def __repr__(self) -> str:
        money = Money.of(self._outcome.ledger).brief
        return f"<{type(self).__name__} of value {money(self.value)}, bound {money(self.bound)}>"


@attrs.frozen(repr=False)
class Solution(_Result):
    """An allocation {agent: {item: copies}}; guarantee · lp_bound ≤ value ≤ optimum ≤ bound.

    A sale with rules has no guarantee.
    """

    guarantee: Fraction | None

    def forest(self) -> "networkx.Graph[tuple[str, str]]":
        """The LP's optimal forest, on nodes ("agent", name) and ("item", name).

        Nodes have `bipartite` (0 for agents), and edges have `x` and the capped `bid`. An offer
        that the LP fills to its limit is settled, and is no edge.
        """
        import networkx

        outcome = self._outcome
        ledger, problem, optimum = outcome.ledger, outcome.problem, outcome.optimum
        whole = np.flatnonzero((optimum.fixed > 0) & (optimum.fixed < problem.limit))
        shares = {edge: fmpq(int(optimum.fixed[edge])) for edge in whole.tolist()} | optimum.x
        graph: networkx.Graph[tuple[str, str]] = networkx.Graph()
        graph.add_nodes_from((("agent", name) for name in ledger.agents), bipartite=0)
        graph.add_nodes_from((("item", name) for name in ledger.items), bipartite=1)
        agents, items = outcome.numbering
        edges = sorted((agents[problem.agent[e]], items[problem.item[e]], e) for e in shares)
        for i, j, edge in edges:
            ends = ("agent", ledger.agents[i]), ("item", ledger.items[j])
            bid = Fraction(int(problem.bid[edge]), ledger.scale)
            graph.add_edge(*ends, x=to_fraction(shares[edge]), bid=bid)
        return graph

    def _result(self) -> Outcome:
        return self._outcome

    def _certificate(self) -> Sections:
        return solve_certificate(self._outcome)


@attrs.frozen(repr=False)
class Audit(_Result):
    """A feasible allocation that was made elsewhere; value ≤ optimum ≤ bound ≤ lp_bound."""

    _audited: Audited = attrs.field(eq=False)

    def _result(self) -> Audited:
        return self._audited

    def _certificate(self) -> Sections:
        return audit_certificate(self._audited)


def solution_of(outcome: Outcome, origin: object = None) -> Solution:
    value, bound, lp_bound = map(to_fraction, (outcome.value, outcome.bound, outcome.lp_bound))
    guarantee = None if outcome.rounding is None else to_fraction(outcome.rounding.guarantee)
    return Solution(_copied(outcome.allocation), value, bound, lp_bound, outcome, origin, guarantee)


def audit_of(audited: Audited, origin: object = None) -> Audit:
    outcome, value = audited.outcome, audited.appraisal.value
    bound, lp_bound = to_fraction(outcome.bound), to_fraction(outcome.lp_bound)
    return Audit(_copied(audited.allocation), value, bound, lp_bound, outcome, origin, audited)


def _copied(allocation: Allocation) -> Allocation:
    """So that a user who changes it cannot change the certificate."""
    return {agent: dict(bundle) for agent, bundle in allocation.items()}
