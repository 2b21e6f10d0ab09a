"""The instance that users hold: a read-only face on a ledger."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from types import MappingProxyType
from typing import Any, SupportsFloat

import attrs
import numpy as np
from flint import fmpq

from exact_mba.base.names import counted
from exact_mba.model.canonical import Canonical, canonical
from exact_mba.model.ledger import NO_LIMIT, Ledger
from exact_mba.model.mappings import build_ledger

Number = int | float | str | Fraction | Decimal | fmpq | SupportsFloat
# {"bid": amount}, and those of "copies", "min" and "order" that it has.
Offer = Mapping[str, Fraction | int]


@attrs.frozen(init=False, eq=False, repr=False, slots=False)
class Instance:
    """Budgets {agent: amount}, bids {agent: {item: amount}} and supply {item: copies}.

    An amount is an int, Fraction, Decimal, fmpq, text such as "0.10" or "22/7", or a float,
    which means its shortest decimal. An item missing from `supply` has one copy. Bids that are
    not positive are left out. Instances are equal when they hold the same entries, in any order.

    A budget of None is no budget. A bid may be a list of offers {"bid": amount, "copies": count},
    where one without "copies" has no limit. `reserves` is {item: amount}. Under `hard_budgets`, no
    agent wins more than it can pay.

    `rules` may have "award", "ties", "payment", "multiples" and "limits", and an offer may have
    "min" and "order", as docs/terms.md says. In a sale with rules a bid of 0 is kept.
    """

    _ledger: Ledger

    def __init__(
        self,
        budgets: Mapping[Any, Number | None],
        bids: Mapping[Any, Mapping[Any, Number | Sequence[Mapping[str, Number | None]]]],
        supply: Mapping[Any, Number] | None = None,
        *,
        reserves: Mapping[Any, Number] | None = None,
        hard_budgets: bool = False,
        rules: Mapping[str, Any] | None = None,
    ) -> None:
        supply, reserves = ({} if given is None else given for given in (supply, reserves))
        ledger = build_ledger(budgets, bids, supply, reserves, hard_budgets, rules=rules)
        object.__setattr__(self, "_ledger", ledger)

    @cached_property
    def budgets(self) -> Mapping[str, Fraction | None]:
        ledger = self._ledger
        amounts = ledger.converted(ledger.budget, Fraction)
        columns = zip(ledger.agents, amounts, ledger.unlimited.tolist(), strict=True)
        return MappingProxyType({a: None if unlimited else b for a, b, unlimited in columns})

    @cached_property
    def bids(self) -> Mapping[str, Mapping[str, Fraction | tuple[Offer, ...]]]:
        """Every agent's bids, before capping. A schedule's highest offer is first."""
        ledger, starts = self._ledger, np.flatnonzero(self._ledger.bid_starts())
        prices, quantities = ledger.converted(ledger.bid, Fraction), ledger.quantity.tolist()
        has_order = ledger.rules is not None and ledger.rules.ties == "order"
        minimums = ledger.minimum.tolist()
        orders = ledger.order.tolist() if has_order else [None] * len(prices)
        columns = prices, quantities, minimums, orders
        ends = [*starts[1:].tolist(), len(prices)]
        bids = [
            prices[start]
            if end == start + 1
            and quantities[start] == NO_LIMIT
            and not (minimums[start] or has_order)
            else tuple(map(_offer, *(column[start:end] for column in columns)))
            for start, end in zip(starts.tolist(), ends, strict=False)
        ]
        rows = ledger.by_agent(ledger.agent[starts], ledger.item[starts], bids)
        return MappingProxyType({a: MappingProxyType(rows.get(a, {})) for a in ledger.agents})

    @cached_property
    def supply(self) -> Mapping[str, int]:
        """The copies of every item."""
        ledger = self._ledger
        return MappingProxyType(dict(zip(ledger.items, ledger.supply.tolist(), strict=True)))

    @cached_property
    def reserves(self) -> Mapping[str, Fraction]:
        """The reserve of every item that has one above 0."""
        ledger = self._ledger
        pairs = zip(ledger.items, ledger.converted(ledger.reserve, Fraction), strict=True)
        return MappingProxyType({item: reserve for item, reserve in pairs if reserve})

    @property
    def hard_budgets(self) -> bool:
        return self._ledger.hard_budgets

    @property
    def rules(self) -> dict[str, Any] | None:
        """A copy of the rules without their defaults, or None if the sale has none."""
        rules = self._ledger.rules
        return None if rules is None else rules.as_json(Fraction)

    @cached_property
    def _canonical(self) -> Canonical:
        return canonical(self._ledger)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        return self._canonical.text == other._canonical.text

    def __hash__(self) -> int:
        return hash(self._canonical.fingerprint)

    def __getstate__(self) -> dict[str, Ledger]:
        return {"_ledger": self._ledger}

    def __repr__(self) -> str:
        return f"<Instance of {dimensions(self._ledger)}>"


def _offer(price: Fraction, quantity: int, minimum: int, order: int | None) -> Offer:
    counts = {"copies": None if quantity == NO_LIMIT else quantity, "min": minimum or None}
    stated = {key: n for key, n in (counts | {"order": order}).items() if n is not None}
    return MappingProxyType({"bid": price, **stated})


def ledger_of(instance: Instance) -> Ledger:
    """The columns behind an instance, in the order of its input, for use inside this package."""
    return instance._ledger


def canonical_of(instance: Instance) -> Canonical:
    """The instance in the order of its names, as text, and its fingerprint. It is made once."""
    return instance._canonical


def origin_of(instance: Instance) -> Any:
    """What `instance_of` was given, or None. A copy of an instance has none."""
    return vars(instance).get("_origin")


def instance_of(ledger: Ledger, origin: object = None) -> Instance:
    """The instance of columns that are known to be valid. The reader gives its plan and its files
    as the `origin`, for the pages and the record of a result."""
    instance = object.__new__(Instance)
    object.__setattr__(instance, "_ledger", ledger)
    object.__setattr__(instance, "_origin", origin)
    return instance


def dimensions(ledger: Ledger) -> str:
    bids = int(ledger.bid_starts().sum())
    sizes = {"agent": len(ledger.agents), "item": len(ledger.items), "bid": bids}
    text = ", ".join(counted(size, noun) for noun, size in sizes.items())
    return f"{text} in {counted(len(ledger.bid), 'offer')}" if bids < len(ledger.bid) else text
