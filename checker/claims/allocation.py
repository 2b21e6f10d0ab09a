"""An allocation of a sale without rules is feasible, and has a value."""

from collections.abc import Mapping
from typing import Any

from checker.errors import Rejected, pair, quote
from checker.sale import Sale, total_copies
from checker.values import Amount, counts, typed

# {agent: {item: copies}}
Allocation = dict[str, dict[str, int]]


def feasible_value(sale: Sale, section: Any) -> Amount:
    for agent, bundle in typed(section, dict, ("allocation",)).items():
        counts(bundle, ("allocation", agent))
    allocation_names(sale, section)
    allocation_offers(sale, section)
    allocation_supply(sale, section)
    won = {agent: sale.bids_won(agent, bundle) for agent, bundle in section.items()}
    allocation_budget(sale, won)
    return value_of(sale, won)


def value_of(sale: Sale, won: Mapping[str, Amount]) -> Amount:
    """Σ min(budget, bids won)."""
    return sum(min(sale.budgets[agent], amount) for agent, amount in won.items())


def allocation_names(sale: Sale, allocation: Mapping[str, Mapping[str, Any]]) -> None:
    for agent, bundle in allocation.items():
        if agent not in sale.budgets:
            raise Rejected("allocation.names", f"agent {quote(agent)} is not in the instance")
        for item in bundle:
            if item not in sale.supply:
                raise Rejected("allocation.names", f"item {quote(item)} is not in the instance")


def allocation_offers(sale: Sale, allocation: Allocation) -> None:
    for agent, bundle in allocation.items() if sale.has_terms else ():
        for item, copies in bundle.items():
            if copies > (most := total_copies(sale.bids[agent].get(item, ()))):
                told = f"{copies} copies are given, but the offers that are not void are for {most}"
                raise Rejected("allocation.offers", f"{pair(agent, item)}: {told}")


def allocation_supply(sale: Sale, allocation: Allocation) -> None:
    given = dict.fromkeys(sale.supply, 0)
    for bundle in allocation.values():
        for item, copies in bundle.items():
            given[item] += copies
    for item, supply in sale.supply.items():
        if given[item] > supply:
            message = f"{given[item]} copies are given, but the supply is {supply}"
            raise Rejected("allocation.supply", f"item {quote(item)}: {message}")


def allocation_budget(sale: Sale, won: Mapping[str, Amount]) -> None:
    show = sale.money.show
    for agent, amount in won.items() if sale.hard else ():
        if amount > (budget := sale.budgets[agent]):
            message = f"its bids won are {show(amount)}, but its hard budget is {show(budget)}"
            raise Rejected("allocation.budget", f"agent {quote(agent)}: {message}")
