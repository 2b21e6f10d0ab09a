"""The instance that users hold."""

from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property
from types import MappingProxyType
from typing import Any

import attrs

from exact_mba.base.names import counted
from exact_mba.model.ledger import Ledger, build_ledger


@attrs.frozen(init=False, eq=False, repr=False, slots=False)
class Instance:
    """Budgets {agent: amount}, bids {agent: {item: amount}} and supply {item: copies}.

    An amount is an int, Fraction, Decimal, fmpq, text such as "0.10" or "22/7", or a float,
    which means its shortest decimal. An item missing from `supply` has one copy. Bids that are
    not positive are left out. Instances are equal when they hold the same entries, in any order.
    """

    _ledger: Ledger

    def __init__(
        self,
        budgets: Mapping[Any, Any],
        bids: Mapping[Any, Mapping[Any, Any]],
        supply: Mapping[Any, Any] | None = None,
    ) -> None:
        ledger = build_ledger(budgets, bids, {} if supply is None else supply)
        object.__setattr__(self, "_ledger", ledger)

    @cached_property
    def budgets(self) -> Mapping[str, Fraction]:
        ledger = self._ledger
        amounts = ledger.converted(ledger.budget, Fraction)
        return MappingProxyType(dict(zip(ledger.agents, amounts, strict=True)))

    @cached_property
    def bids(self) -> Mapping[str, Mapping[str, Fraction]]:
        """Every agent's positive bids, before capping."""
        ledger = self._ledger
        rows = ledger.by_agent(ledger.agent, ledger.item, ledger.converted(ledger.bid, Fraction))
        return MappingProxyType({a: MappingProxyType(rows.get(a, {})) for a in ledger.agents})

    @cached_property
    def supply(self) -> Mapping[str, int]:
        """The copies of every item."""
        ledger = self._ledger
        return MappingProxyType(dict(zip(ledger.items, ledger.supply.tolist(), strict=True)))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        return (self.budgets, self.bids, self.supply) == (other.budgets, other.bids, other.supply)

    def __hash__(self) -> int:
        return hash(frozenset(self.budgets.items()))

    def __getstate__(self) -> dict[str, Ledger]:
        return {"_ledger": self._ledger}

    def __repr__(self) -> str:
        return f"<Instance of {dimensions(self._ledger)}>"


def ledger_of(instance: Instance) -> Ledger:
    """The columns behind an instance, for use inside this package."""
    return instance._ledger


def instance_of(ledger: Ledger) -> Instance:
    """The instance of columns that are known to be valid."""
    instance = object.__new__(Instance)
    object.__setattr__(instance, "_ledger", ledger)
    return instance


def dimensions(ledger: Ledger) -> str:
    sizes = {"agent": len(ledger.agents), "item": len(ledger.items), "bid": len(ledger.bid)}
    return ", ".join(counted(size, noun) for noun, size in sizes.items())
