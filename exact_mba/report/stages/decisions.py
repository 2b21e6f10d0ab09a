"""Which stage settled how many copies of an item an agent has, and why.

The stages give it `x` (the LP), the rounding's copies and the allocation's copies.
The last stage to change the number decided it.
"""

from collections.abc import Iterator
from enum import StrEnum
from fractions import Fraction
from functools import cached_property

import numpy as np

from exact_mba.base.amounts import Amount, to_fmpq, to_fraction
from exact_mba.base.decimals import rounded_down, rounded_up
from exact_mba.base.names import quoted
from exact_mba.certifying.verified import amount, item_price
from exact_mba.model.ledger import NO_LIMIT
from exact_mba.report.stages.rounding import Rounding, path_edges
from exact_mba.report.wording import about, copies


class Stage(StrEnum):
    INPUT = "the input"
    LP = "the LP"
    ROUNDING = "the rounding"
    TRIMMING = "the hard budget"
    IMPROVEMENT = "a later improvement"
    CHANGE = "a later change"


class Decision:
    """`stated` is the bid's highest offer, and `bid` its highest live one, capped; or 0."""

    def __init__(self, rounding: Rounding, i: int, j: int, stated: Amount, bid: Amount) -> None:
        self.rounding, self.verified = rounding, (verified := rounding.verified)
        self.agent, self.item = agent, item = verified.ledger.agents[i], verified.ledger.items[j]
        self.stated, self.bid, self.j = stated, bid, j
        self.supply: int = verified.ledger.supply.item(j)
        self.x = amount(verified.document["forest"]["x"].get(agent, {}).get(item, "0"))
        self.rounded = rounding.allocation.get(agent, {}).get(item, 0)
        self.won = verified.allocation.get(agent, {}).get(item, 0)

    @cached_property
    def stage(self) -> Stage:
        """Only for kind "solve": an audited allocation came through none of the stages."""
        if self.won != self.rounded:
            if self.verified.claims.value > self.rounding.value:
                return Stage.IMPROVEMENT
            dropped = self.won < self.rounded and self.agent in self.rounding.overspent
            return Stage.TRIMMING if dropped else Stage.CHANGE
        if not self.bid or not self.supply:
            return Stage.INPUT
        return Stage.LP if self.rounded == self.x else Stage.ROUNDING

    def reason(self) -> str:
        if self.stage is Stage.INPUT:
            return "Its bid is void." if self.supply else "There is no copy to win."
        if self.stage is Stage.ROUNDING:
            history = "; ".join(self._history())
            full = self.rounding.settled.get(self.agent, {}).get(self.item)
            share = copies(self.x) + (f", {full:,} of them for good" if full else "")
            return f"A rounding step decided. The LP gave it {share}; {history}."
        if self.stage is not Stage.LP:
            earlier = f"The LP gave it {copies(self.x)}, and the rounding {copies(self.rounded)}."
            if self.agent in self.rounding.overspent:
                earlier += " In all, the rounding gave it more than its hard budget pays for."
            return f"{self.stage.capitalize()} decided. {earlier}"
        if self.x:
            return f"The LP decided, and gave it exactly {copies(self.x)}."
        return f"The LP decided, and gave it no share. {self._why_no_share()}"

    def _why_no_share(self) -> str:
        """By complementary slackness: α > 0 means a full budget, and x = 0 no offer above price."""
        alpha = self.verified.alpha
        offer, price = self._offer_and_price(alpha)
        full = "The LP fills its budget with other items"
        if offer < price:
            under = f"{rounded_down(offer)}, under the item's price of {rounded_up(price)}"
            if alpha[self.agent]:
                return f"{full}, and at that budget's price its bid counts as {under}."
            return f"Its bid counts as {under}."
        if price:
            tie = f"In the proof its bid counts as {about(price)}, which ties with the item's price"
        else:
            tie = f"{full}, so in the proof its bid counts as 0, which is also the item's price"
        forest = self.verified.document["forest"]
        second = alpha | {agent: amount(text) for agent, text in forest["dual"].items()}
        offer, price = self._offer_and_price(second)
        if offer < max(price, amount(forest["epsilon"])):
            return (
                f"{tie}. Phase 2 settled the tie: no LP optimum that uses the fewest copies "
                "gives it a share."
            )
        return f"{tie}. The proof does not say whether another LP optimum would give it a share."

    def _offer_and_price(self, alpha: dict[str, Amount]) -> tuple[Amount, Amount]:
        live = self.rounding.live
        rows = live.with_rows(live.item == self.j)
        limits = np.where(rows.quantity == NO_LIMIT, live.supply[rows.item], rows.quantity)
        columns = (column.tolist() for column in (rows.agent, rows.bid, limits))
        offers = [
            (to_fmpq(1 - alpha[live.agents[i]]) * to_fmpq(bid), limit)
            for i, bid, limit in zip(*columns, strict=True)
        ]
        price = Fraction(to_fraction(item_price(offers, self.supply)), live.scale)
        return (1 - alpha[self.agent]) * self.bid, price

    def _history(self) -> Iterator[str]:
        """What the steps did to this edge. A run of shifts is told by its last step."""
        moved, edge = "", (self.agent, self.item)
        for number, step in enumerate(self.verified.steps, 1):
            lie = step.get("lie", {})
            if step["agent"] == self.agent:
                given, lies = step["copies"].get(self.item, 0), lie.get("item") == self.item
                if moved and (given or lies):
                    yield f"solving the LP again changed its share, last in {moved}"
                    moved = ""
                if lies:
                    whole = copies(given) if given else "no whole copy"
                    yield f"step {number:,} gave it {whole} and left it a fraction"
                elif given:
                    yield f"step {number:,} gave it {copies(given)}"
            paths = (shift["path"] for shift in lie.get("shifts", ()) if shift["amount"] != "0")
            if any(self.item in path and edge in path_edges(step["agent"], path) for path in paths):
                moved = f"step {number:,} (agent {quoted(step['agent'])})"
        # Every edge ends. One that its agent's step did not end was shifted to 0 or to its limit.
        if moved and edge in self.rounding.filled:
            yield f"solving the LP again in {moved} filled its offer"
        elif moved:
            yield f"solving the LP again in {moved} took away what was left of its share"
