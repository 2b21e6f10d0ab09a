"""A certificate that the checker has accepted, with its amounts parsed."""

from collections import Counter
from functools import cached_property
from typing import Any

from checker import CheckError, Claims
from checker.certificate import load
from checker.instance import Allocation, Table, read_instance, value_of
from checker.reading import amount, amounts
from exact_mba.base.amounts import Amount
from exact_mba.base.names import printable


class Verified:
    """`instance.bids` are capped. `allocation`, `x` and `rounded` have no entries that are 0."""

    def __init__(self, document: dict[str, Any], claims: Claims) -> None:
        self.document, self.claims = document, claims
        self.audit = claims.kind == "audit"
        self.instance = read_instance(document["instance"])
        self.steps: list[dict[str, Any]] = document.get("steps", [])
        self.allocation: Allocation = {
            agent: {item: copies for item, copies in bundle.items() if copies}
            for agent, bundle in document["allocation"].items()
            if any(bundle.values())
        }
        self.alpha = dict.fromkeys(self.instance.budgets, 0) | amounts(document["dual"], ())

    @cached_property
    def x(self) -> Table:
        return {
            agent: {item: x for item, x in amounts(row, ()).items() if x}
            for agent, row in self.document["forest"]["x"].items()
        }

    @cached_property
    def rounded(self) -> Allocation:
        """The copies that the steps gave."""
        given: dict[str, Counter[str]] = {}
        for step in self.steps:
            given.setdefault(step["agent"], Counter()).update(step["copies"])
        return {agent: dict(+bundle) for agent, bundle in given.items()}

    @cached_property
    def rounded_value(self) -> Amount:
        return value_of(self.instance, self.rounded)

    def stated_bid(self, agent: str, item: str) -> Amount:
        """The bid before capping, or 0 for none."""
        text = self.document["instance"]["bids"].get(agent, {}).get(item, "0")
        return max(amount(text, ()), 0)

    def pays(self, agent: str) -> Amount:
        bids, bundle = self.instance.bids[agent], self.allocation.get(agent, {})
        won = sum(bids.get(item, 0) * copies for item, copies in bundle.items())
        return min(self.instance.budgets[agent], won)


def read_verified(path: str) -> Verified:
    try:
        return Verified(*load(path))
    except CheckError as error:
        raise type(error)(error.rule, f"{printable(path)}: {error.message}") from None
