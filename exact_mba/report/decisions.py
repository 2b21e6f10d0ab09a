"""Which stage settled how many copies of an item an agent has, and why.

The stages give it `x` (the LP), the steps' copies (the rounding) and the allocation's copies.
The last stage to change the number decided it.
"""

from collections.abc import Iterator
from enum import StrEnum
from functools import cached_property
from itertools import chain
from typing import Any

from exact_mba.base.amounts import Amount
from exact_mba.base.decimals import rounded_down, rounded_up
from exact_mba.base.names import quoted
from exact_mba.certifying.verified import Verified, amount
from exact_mba.report.wording import about, copies


class Stage(StrEnum):
    INPUT = "the input"
    LP = "the LP"
    ROUNDING = "the rounding"
    IMPROVEMENT = "a later improvement"
    CHANGE = "a later change"


class Decision:
    def __init__(self, verified: Verified, agent: str, item: str) -> None:
        self.verified, self.agent, self.item = verified, agent, item
        self.stated = verified.stated_bid(agent, item)
        self.bid = verified.instance.bids[agent].get(item, 0)
        self.x = verified.x.get(agent, {}).get(item, 0)
        self.rounded = verified.rounded.get(agent, {}).get(item, 0)
        self.won = verified.allocation.get(agent, {}).get(item, 0)

    @cached_property
    def stage(self) -> Stage:
        """Only for kind "solve": an audited allocation came through none of the stages."""
        if self.won != self.rounded:
            better = self.verified.claims.value > self.verified.rounded_value
            return Stage.IMPROVEMENT if better else Stage.CHANGE
        if not self.bid or not self.verified.instance.supply[self.item]:
            return Stage.INPUT
        return Stage.LP if self.rounded == self.x else Stage.ROUNDING

    def reason(self) -> str:
        if self.stage is Stage.INPUT:
            if not self.verified.instance.supply[self.item]:
                return "There is no copy to win."
            return "Its budget is 0, so its bid counts for nothing."
        if self.stage is Stage.ROUNDING:
            history = "; ".join(self._history())
            return f"A rounding step decided. The LP gave it {copies(self.x)}; {history}."
        if self.stage is not Stage.LP:
            earlier = f"The LP gave it {copies(self.x)}, and the rounding {copies(self.rounded)}."
            return f"{self.stage.capitalize()} decided. {earlier}"
        if self.x:
            return f"The LP decided, and gave it exactly {copies(self.x)}."
        return f"The LP decided, and gave it no share. {self._why_no_share()}"

    def _why_no_share(self) -> str:
        """By complementary slackness: α > 0 means a full budget, and x > 0 the highest offer."""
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
        offer, price = self._offer_and_price(
            alpha | {a: amount(t) for a, t in forest["dual"].items()}
        )
        if offer < max(price, amount(forest["epsilon"])):
            return (
                f"{tie}. Phase 2 settled the tie: no LP optimum that uses the fewest copies "
                "gives it a share."
            )
        return f"{tie}. The proof does not say whether another LP optimum would give it a share."

    def _offer_and_price(self, alpha: dict[str, Amount]) -> tuple[Amount, Amount]:
        offers = {
            agent: (1 - alpha[agent]) * bids[self.item]
            for agent, bids in self.verified.instance.bids.items()
            if self.item in bids
        }
        return offers[self.agent], max(offers.values())

    def _history(self) -> Iterator[str]:
        """What the steps did to this edge. A run of shifts is told by its last step."""
        moved = ""
        for number, step in enumerate(self.verified.steps, 1):
            lie = step.get("lie", {})
            if step["agent"] == self.agent:
                given, lies = step["copies"].get(self.item, 0), lie.get("item") == self.item
                if moved and (given or lies):
                    yield f"solving the LP again changed its share, last in {moved}"
                    moved = ""
                if lies:
                    whole = copies(given) if given else "no whole copy"
                    yield f"step {number:,} gave it {whole} and left it a fraction as a lying agent"
                elif given:
                    yield f"step {number:,} gave it {copies(given)}"
            if any(self._is_on(shift, step["agent"]) for shift in lie.get("shifts", ())):
                moved = f"step {number:,} (agent {quoted(step['agent'])})"
        # Every edge ends. One that its agent's step did not end was shifted to 0.
        if moved:
            yield f"solving the LP again in {moved} took away what was left of its share"

    def _is_on(self, shift: dict[str, Any], first: str) -> bool:
        # The path alternates, and an item may have an agent's name.
        items, agents = shift["path"][::2], [first, *shift["path"][1::2]]
        edges = chain(zip(agents, items, strict=False), zip(agents[1:], items, strict=False))
        return shift["amount"] != "0" and (self.agent, self.item) in edges
