"""Bills: a row for each offer that won copies, and one for what an agent's budget takes off."""

import codecs
from decimal import Decimal
from fractions import Fraction
from typing import NotRequired, TypedDict

import numpy as np

from exact_mba.base.arrays import Integers
from exact_mba.export.accounts import Accounts, Result
from exact_mba.export.tables import Column, csv_bytes, numbers, require_table_suffix, workbook_bytes


class BillRow(TypedDict):
    """What a budget takes off has a negative amount, and no item, copies or bid."""

    agent: str
    item: str | None
    copies: int | None
    bid: Decimal | Fraction | None
    amount: Decimal | Fraction
    # Only under a uniform price.
    price: NotRequired[Decimal | Fraction]


def bill_rows(result: Result) -> list[BillRow]:
    accounts, ledger = Accounts(result), result.ledger
    lines = _Lines(accounts)
    exact = accounts.for_python(lines.bid, lines.amount)
    columns = lines.agent, lines.item, lines.copies, lines.bid, lines.amount
    rows = [
        BillRow(
            agent=ledger.agents[i],
            item=ledger.items[j] if copies else None,
            copies=copies or None,
            bid=exact[bid] if copies else None,
            amount=exact[amount],
        )
        for i, j, copies, bid, amount in zip(*(c.tolist() for c in columns), strict=True)
    ]
    # A uniform price is one of the winning bids.
    for row, price in (
        zip(rows, lines.price.tolist(), strict=True) if accounts.rules.uniform else ()
    ):
        row["price"] = exact[price]
    return rows


def bills_bytes(result: Result, suffix: str) -> bytes:
    """The content of a file with this suffix."""
    require_table_suffix(suffix, "bills")
    accounts = Accounts(result)
    if suffix.lower() == ".csv":
        # Without the byte-order mark, Excel garbles names outside ASCII.
        return csv_bytes(_bills(accounts), codecs.BOM_UTF8)
    return workbook_bytes(
        {"bills": _bills(accounts), "by agent": _by_agent(accounts), "by item": _by_item(accounts)}
    )


class _Lines:
    """Each agent's awards, and then what its budget takes off, as a line of 0 copies."""

    def __init__(self, accounts: Accounts) -> None:
        awards, taken_off = accounts.awards, accounts.pays - accounts.charged
        capped = np.flatnonzero(taken_off)
        agent = np.concatenate([awards.agent, capped])
        order = np.argsort(np.argsort(accounts.agents)[agent], kind="stable")
        self.agent = agent[order]
        self.item, self.copies, self.bid, self.price = (
            np.concatenate([column, np.zeros_like(capped)])[order]
            for column in (awards.item, awards.copies, awards.bid, awards.price)
        )
        self.amount = np.concatenate([accounts.charges, taken_off[capped]])[order]


def _bills(accounts: Accounts) -> list[Column]:
    ledger, lines = accounts.ledger, _Lines(accounts)
    blank = lines.copies == 0
    return [
        Column("agent", ledger.agents, lines.agent),
        Column("item", ledger.items, lines.item).without(blank),
        numbers("copies", lines.copies).without(blank),
        _amounts("bid", accounts, lines.bid).without(blank),
        _amounts("amount", accounts, lines.amount),
        *([_amounts("price", accounts, lines.price)] if accounts.rules.uniform else []),
    ]


def _by_agent(accounts: Accounts) -> list[Column]:
    ledger, agents = accounts.ledger, accounts.agents
    blank = ledger.unlimited[agents]
    return [
        Column("agent", ledger.agents, agents),
        _amounts("budget", accounts, ledger.budget[agents]).without(blank),
        _amounts("owed", accounts, accounts.pays[agents]),
        _amounts("left", accounts, accounts.left[agents]).without(blank),
    ]


def _by_item(accounts: Accounts) -> list[Column]:
    ledger, items = accounts.ledger, accounts.items
    blank = accounts.sold[items] == 0
    return [
        Column("item", ledger.items, items),
        numbers("supply", ledger.supply[items]),
        numbers("sold", accounts.sold[items]),
        numbers("unsold", accounts.unsold[items]),
        _amounts("highest winning bid", accounts, accounts.highest[items]).without(blank),
        _amounts("lowest winning bid", accounts, accounts.lowest[items]).without(blank),
    ]


def _amounts(header: str, accounts: Accounts, amounts: Integers) -> Column:
    money, scale = accounts.money, accounts.ledger.scale
    return numbers(header, amounts, lambda amount: money.plain(amount, scale))
