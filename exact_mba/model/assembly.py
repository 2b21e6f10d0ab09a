"""Checked names and amounts, from any source, put on one scale and into a ledger's order."""

import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import attrs
import numpy as np

from exact_mba.base.amounts import Amount
from exact_mba.base.arrays import (
    Indices,
    Integers,
    Mask,
    integers,
    run_starts,
    stable_order,
    sum_of_runs,
    wide_enough,
)
from exact_mba.base.errors import EntryError, InputError, InputWarning
from exact_mba.base.limits import MAX_COUNT_DIGITS, MAX_SCALE_DIGITS, MAX_SCALED_DIGITS
from exact_mba.base.names import counted, quoted
from exact_mba.model.ledger import NO_LIMIT, Ledger
from exact_mba.model.rules import Rules, to_rules

# Takes a warning, in place of the `warnings` module.
Warn = Callable[[str], None]
NO_ORDER = -1


class Offers(NamedTuple):
    """Row `e` is an offer of `prices[price[e]]`, by agent `agent[e]` on item `item[e]`."""

    agent: Indices
    item: Indices
    prices: Sequence[Amount]
    price: Indices
    # Each row's copies, or NO_LIMIT. None says that all rows are plain bids, with no pair twice.
    quantity: Integers | None = None
    # Each row's minimum or 0, and its order or NO_ORDER. None says that no row states one.
    minimum: Integers | None = None
    order: Integers | None = None


def assemble(
    budgets: Mapping[str, Amount | None],
    supply: Mapping[str, int],
    offers: Offers,
    reserves: Mapping[str, Amount],
    hard_budgets: bool,
    warn: Warn | None = None,
    rules: object = None,
) -> Ledger:
    """`budgets` and `supply` list every agent and item, in the order that numbers them.

    Offers may come in any order. Those for no copies or at a negative price are left out, and so
    are those at 0 unless the sale has rules. `rules` is as in JSON, and is checked here.
    """
    agents, items = list(budgets), list(supply)
    stated = [budget or 0 for budget in budgets.values()]
    scale, scaled = _on_one_scale([*stated, *reserves.values(), *offers.prices], len(offers.price))
    budget, listed, prices = np.split(scaled, [len(agents), len(agents) + len(reserves)])
    reserve = np.zeros(len(items), dtype=scaled.dtype)
    if reserves:
        number = {item: j for j, item in enumerate(items)}
        reserve[[number[item] for item in reserves]] = listed
    bid = prices[offers.price]
    ledger = Ledger(
        agents=agents,
        items=items,
        scale=scale,
        budget=budget,
        unlimited=np.array([budget is None for budget in budgets.values()], dtype=bool),
        supply=integers(list(supply.values())),
        reserve=reserve,
        hard_budgets=hard_budgets,
        agent=offers.agent,
        item=offers.item,
        bid=bid,
        quantity=np.full(len(bid), NO_LIMIT) if offers.quantity is None else offers.quantity,
    )
    _warn_of_negative_bids(ledger, warn)
    stated_rules, kept = to_rules(rules, budgets, supply), (bid >= 0) & (ledger.quantity != 0)
    if stated_rules != Rules() or (offers.minimum is not None and (offers.minimum[kept] > 1).any()):
        return _with_rules(ledger, stated_rules, offers, kept)
    if not (kept := (bid > 0) & (ledger.quantity != 0)).all():
        ledger = ledger.with_rows(kept)
    if offers.quantity is not None:
        return _checked(merged(ledger.with_rows(_schedule_order(ledger))))
    if (ledger.agent[1:] < ledger.agent[:-1]).any():
        return ledger.with_rows(stable_order(ledger.agent))
    return ledger


def offer_order(
    pair: Indices, price: Integers, order: Integers, quantity: Integers, minimum: Integers
) -> Indices:
    """Rows by `pair`, and the offers of one in canonical order: by falling price, rising order,
    falling quantity with NO_LIMIT first, and rising minimum."""
    rows = stable_order(pair)
    if run_starts(pair[rows]).all():
        return rows
    rows = np.arange(len(pair))
    for key in minimum, -quantity, quantity != NO_LIMIT, order, -price:
        if (key != key[0]).any():
            rows = rows[np.argsort(key[rows], kind="stable")]
    return rows[stable_order(pair[rows])]


def _with_rules(ledger: Ledger, rules: Rules, offers: Offers, kept: Mask) -> Ledger:
    ledger = attrs.evolve(ledger, rules=rules, hard_budgets=ledger.hard_budgets or rules.priority)
    if offers.minimum is not None:
        ledger = attrs.evolve(ledger, minimum=np.where(offers.minimum > 1, offers.minimum, 0))
    if rules.ties == "order":
        unstated = np.full(len(kept), NO_ORDER)
        ledger = attrs.evolve(ledger, order=unstated if offers.order is None else offers.order)
    ledger = ledger.with_rows(kept)
    for row in np.flatnonzero(
        (ledger.quantity != NO_LIMIT) & (ledger.minimum > ledger.quantity)
    ).tolist():
        fault = (
            f"a minimum of {ledger.minimum[row]:,}, above its quantity of {ledger.quantity[row]:,}"
        )
        raise _bad_offer(ledger, row, fault)
    for row in np.flatnonzero(ledger.order == NO_ORDER).tolist():
        raise _bad_offer(ledger, row, 'no order, which the tie rule "order" needs of every offer')
    columns = ledger.bid, ledger.order, ledger.quantity, ledger.minimum
    return ledger.with_rows(offer_order(ledger.pairs(), *columns))


def _bad_offer(ledger: Ledger, row: int, fault: str) -> EntryError:
    keys = "bids", ledger.agents[ledger.agent[row]], ledger.items[ledger.item[row]]
    return EntryError(f"an offer has {fault} ({_whose(ledger, row)})", keys)


def merged(ledger: Ledger) -> Ledger:
    """One offer for each price of a bid. Quantities add up, and no limit absorbs any limit."""
    starts = run_starts(ledger.agent, ledger.item, ledger.bid)
    if starts.all():
        return ledger
    quantity = wide_enough(ledger.quantity, int(ledger.quantity.max()) * len(starts))
    is_open = sum_of_runs(quantity == NO_LIMIT, starts) > 0
    total = np.where(is_open, NO_LIMIT, sum_of_runs(quantity, starts))
    return attrs.evolve(ledger.with_rows(starts), quantity=total)


def _schedule_order(ledger: Ledger) -> Indices:
    by_price = np.argsort(-ledger.bid, kind="stable")
    return by_price[stable_order(ledger.pairs()[by_price])]


def _checked(ledger: Ledger) -> Ledger:
    if int(ledger.quantity.max(initial=0)) >= 10**MAX_COUNT_DIGITS:
        whose = _whose(ledger, int(ledger.quantity.argmax()))
        raise InputError(
            f"offers at one price add up to more than {MAX_COUNT_DIGITS} digits, the limit for "
            f"copies ({whose})"
        )
    return ledger


def _warn_of_negative_bids(ledger: Ledger, warn: Warn | None) -> None:
    if len(negative := np.flatnonzero(ledger.bid < 0)):
        whose = _whose(ledger, negative[0]) + ", and more" * (len(negative) > 1)
        message = f"left out {counted(len(negative), 'negative bid')} ({whose})"
        if warn:
            warn(message)
        else:
            warnings.warn(message, InputWarning, stacklevel=5)


def _whose(ledger: Ledger, row: int) -> str:
    agent, item = ledger.agents[ledger.agent[row]], ledger.items[ledger.item[row]]
    return f"agent {quoted(agent)}, item {quoted(item)}"


def _on_one_scale(amounts: list[Amount], rows: int) -> tuple[int, Integers]:
    if Fraction not in set(map(type, amounts)):
        return 1, integers(amounts)  # type: ignore[arg-type]
    size = max(len(amounts), rows)
    limit = min(MAX_SCALE_DIGITS, MAX_SCALED_DIGITS // size)
    denominators = [amount.denominator for amount in amounts]
    scale = 1
    for denominator in set(denominators):
        scale = math.lcm(scale, denominator)
        if scale.bit_length() > limit * math.log2(10):
            raise InputError(
                f"the common denominator of the amounts has more than {limit:,} digits, the limit "
                f"for {size:,} amounts; round them to a fixed number of decimals"
            )
    factor = {denominator: scale // denominator for denominator in set(denominators)}
    pairs = zip(amounts, denominators, strict=True)
    return scale, integers([amount.numerator * factor[d] for amount, d in pairs])
