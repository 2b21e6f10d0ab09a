"""The stated sale in columns: names numbered, amounts as integers over one common denominator."""

from collections.abc import Callable
from typing import TypeVar

import attrs
import numpy as np

from exact_mba.base.arrays import Indices, Integers, Mask, run_starts, runs
from exact_mba.model.rules import Rules

T = TypeVar("T")
NO_LIMIT = -1


def _zeros(ledger: "Ledger") -> Integers:
    return np.broadcast_to(np.int64(0), len(ledger.bid))


@attrs.frozen(eq=False)
class Ledger:
    """Row `e` is an offer of `bid[e] / scale` by `agents[agent[e]]`, for each of up to
    `quantity[e]` copies of `items[item[e]]`. A plain bid is one offer with `NO_LIMIT`.

    Rows are sorted by agent, and the offers of one bid stand together, by falling price. Prices
    are positive and as stated: none is capped, and void offers are kept.

    In a sale with `rules`, offers stand alone: none is merged with another, a price may be 0, and
    those of one bid are in the order of `offer_order`.
    """

    agents: list[str]
    items: list[str]
    scale: int
    # An agent that is `unlimited` has no budget, and 0 here.
    budget: Integers
    unlimited: Mask
    supply: Integers
    # 0 for an item without one.
    reserve: Integers
    hard_budgets: bool
    agent: Indices
    item: Indices
    bid: Integers
    quantity: Integers
    # None exactly if the sale has no rules. An offer's minimum is one of them.
    rules: Rules | None = None
    # Each offer's minimum, or 0, and its place under the tie rule `order`, or 0.
    minimum: Integers = attrs.field(default=attrs.Factory(_zeros, takes_self=True))
    order: Integers = attrs.field(default=attrs.Factory(_zeros, takes_self=True))

    @property
    def by_priority(self) -> bool:
        return self.rules is not None and self.rules.priority

    @property
    def has_schedules(self) -> bool:
        """Whether any bid is more than one offer without a limit."""
        return bool((self.quantity != NO_LIMIT).any() or not self.bid_starts().all())

    @property
    def has_terms(self) -> bool:
        on_nodes = self.hard_budgets or self.unlimited.any() or self.reserve.any()
        return bool(on_nodes) or self.rules is not None or self.has_schedules

    def pairs(self) -> Indices:
        """For each row, a number that only the offers of its bid have."""
        return self.agent * len(self.items) + self.item

    def bid_starts(self) -> Mask:
        """The rows that hold the highest offer of their bid."""
        return run_starts(self.agent, self.item)

    def with_rows(self, rows: Mask | Indices) -> "Ledger":
        columns = {name: getattr(self, name)[rows] for name in ("agent", "item", "bid", "quantity")}
        for name in "minimum", "order":
            column = getattr(self, name)
            is_stated = column.any()
            columns[name] = column[rows] if is_stated else np.broadcast_to(0, len(columns["bid"]))
        return attrs.evolve(self, **columns)

    def converted(self, amounts: Integers, convert: Callable[[int, int], T]) -> list[T]:
        """`convert(amount, scale)` for each amount, worked out once for equal ones."""
        if (
            amounts.dtype != object
            and len(amounts) > amounts.max(initial=0) >= amounts.min(initial=0) >= 0
        ):
            values, index = np.arange(amounts.max() + 1), amounts
        else:
            values, index = np.unique(amounts, return_inverse=True)
        distinct = np.empty(len(values), dtype=object)
        distinct[:] = [convert(value, self.scale) for value in values.tolist()]
        results: list[T] = distinct[index].tolist()
        return results

    def by_agent(self, agent: Indices, item: Indices, values: list[T]) -> dict[str, dict[str, T]]:
        """Entries that are sorted by agent, as {agent: {item: value}}."""
        names = list(map(self.items.__getitem__, item.tolist()))
        return {
            name: dict(zip(names[run], values[run], strict=True))
            for name, run in zip(self.agents, runs(agent, len(self.agents)), strict=True)
            if run.start < run.stop
        }

    def listed_supply(self) -> dict[str, int]:
        """The supply of every item but those that go without saying: one copy, and a bid."""
        has_bids = np.bincount(self.item, minlength=len(self.items)) > 0
        listed = np.flatnonzero((self.supply != 1) | ~has_bids).tolist()
        return {self.items[j]: int(self.supply[j]) for j in listed}
