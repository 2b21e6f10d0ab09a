"""The rounding earns its guaranteed share of the LP bound, and the allocation no less."""

from collections.abc import Iterable
from typing import Any

from checker.claims.allocation import Allocation, value_of
from checker.claims.lp import LpSolution
from checker.errors import Rejected
from checker.rounding.steps import replayed
from checker.sale import Sale, top_price
from checker.values import Amount, quotient, show


def conclusion_floor(lp: LpSolution, guarantee: Amount, rounded: Amount, value: Amount) -> None:
    least, money = guarantee * lp.value, lp.sale.money.show
    # The steps imply rounded ≥ least. It is tested too, so the guarantee does not rest on them.
    if not value >= rounded >= least:
        message = (
            f"the value {money(value)}, the rounded value {money(rounded)} and guarantee · LP "
            f"bound = {money(least)} must each be at least the next"
        )
        raise Rejected("conclusion.floor", message)


def conclusion_guarantee(sale: Sale, guarantee: Amount) -> Amount:
    """Returns ρ."""
    divide, most = sale.money.divide, beta(sale)
    kept = max(divide(1, 2), 1 - most) if sale.hard else 1
    allowed = kept * divide(3, 4), kept * (1 - divide(most, 4))
    if guarantee not in allowed:
        either = " or ".join(map(show, allowed))
        message = f"claims.guarantee is {show(guarantee)}, but must be {either}"
        raise Rejected("conclusion.guarantee", message)
    return divide(guarantee, kept)


def beta(sale: Sale) -> Amount:
    """The largest b / B over the offers of agents with a budget."""
    steepest: tuple[Amount, Amount] = 0, 1
    for agent, budget in sale.budgets.items():
        top = top_price(sale.bids[agent])
        if agent not in sale.no_budget and top * steepest[1] > steepest[0] * budget:
            steepest = top, budget
    return sale.money.divide(*steepest)


def rounded_value(lp: LpSolution, steps: Iterable[Any], guarantee: Amount) -> Amount:
    return kept_value(lp.sale, replayed(lp, steps, conclusion_guarantee(lp.sale, guarantee)))


def kept_value(sale: Sale, allocation: Allocation) -> Amount:
    won = {agent: sale.bids_won(agent, bundle) for agent, bundle in allocation.items()}
    for agent, bundle in allocation.items() if sale.hard else ():
        if won[agent] > sale.budgets[agent]:
            won[agent] = trimmed(sale, agent, bundle)
    return value_of(sale, won)


def trimmed(sale: Sale, agent: str, bundle: dict[str, int]) -> Amount:
    """The bids won, once the cheapest copies are dropped until the rest fits."""
    won = []
    for item, copies in bundle.items():
        for offer in sale.bids[agent][item]:
            won.append((offer.price, min(copies, offer.copies)))
            copies = max(copies - offer.copies, 0)
    kept: Amount = 0
    for price, copies in sorted(won, reverse=True):
        fitting = quotient(sale.budgets[agent] - kept, price)
        kept += price * min(copies, fitting)
        if fitting < copies:
            break
    return kept
