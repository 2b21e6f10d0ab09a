"""An allocation is feasible, and has a value."""

from collections.abc import Mapping

from checker.arithmetic import Amount, divide, floor
from checker.errors import Rejected, pair, quote
from checker.instance import Allocation, Instance, filled, total_limit


def value_of(instance: Instance, allocation: Allocation, trim: bool = False) -> Amount:
    """Σ min(budget, bids won). With `trim`, an agent drops what its hard budget does not cover."""
    left = instance.supply.copy()
    value: Amount = 0
    for agent, bundle in allocation.items():
        if agent not in instance.budgets:
            raise Rejected("allocation.names", f"agent {quote(agent)} is not in the instance")
        for item, copies in bundle.items():
            if item not in left:
                raise Rejected("allocation.names", f"item {quote(item)} is not in the instance")
            left[item] -= copies
        if instance.has_terms:
            check_offers(instance, agent, bundle)
        won, budget = instance.bids_won(agent, bundle), instance.budgets[agent]
        if won <= budget:
            value += won
        elif not instance.hard:
            value += budget
        elif trim:
            value += trimmed(instance, agent, bundle)
        else:
            show = instance.money.show
            message = f"its bids won are {show(won)}, but its hard budget is {show(budget)}"
            raise Rejected("allocation.budget", f"agent {quote(agent)}: {message}")
    for item in overdrawn(left):
        supply = instance.supply[item]
        message = f"{supply - left[item]} copies are given, but the supply is {supply}"
        raise Rejected("allocation.supply", f"item {quote(item)}: {message}")
    return value


def overdrawn(left: Mapping[str, Amount]) -> list[str]:
    return sorted(name for name, rest in left.items() if rest.numerator < 0)


def check_offers(instance: Instance, agent: str, bundle: dict[str, int]) -> None:
    for item, copies in bundle.items():
        if copies > (most := total_limit(instance.offers(agent, item))):
            message = f"{copies} copies are given, but the offers that are not void are for {most}"
            raise Rejected("allocation.offers", f"{pair(agent, item)}: {message}")


def trimmed(instance: Instance, agent: str, bundle: dict[str, int]) -> Amount:
    """The bids won, once the cheapest copies are dropped until the rest fits."""
    won = [offer for j, n in bundle.items() for offer in filled(instance.offers(agent, j), n)]
    kept: Amount = 0
    for price, copies in sorted(won, reverse=True):
        fitting = floor(divide(instance.budgets[agent] - kept, price))
        kept += price * min(copies, fitting)
        if fitting < copies:
            break
    return kept
