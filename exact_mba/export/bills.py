"""Bills: a row for each offer that won copies, and one for what an agent's budget takes off."""

import codecs
from decimal import Decimal
from fractions import Fraction
from typing import TypedDict

import numpy as np

from exact_mba.base.arrays import Integers, Mask
from exact_mba.base.errors import InputError
from exact_mba.base.names import quoted
from exact_mba.export.accounts import Accounts
from exact_mba.export.tables import Column, csv_bytes, numbers, workbook_bytes
from exact_mba.model.allocation import Allocation
from exact_mba.model.ledger import Ledger

BILL_SUFFIXES = (".csv", ".xlsx")
# Decimal's default precision. Longer sums would be rounded.
_DECIMAL_DIGITS = 28


class BillRow(TypedDict):
    """What a budget takes off has a negative amount, and no item, copies or bid."""

    agent: str
    item: str | None
    copies: int | None
    bid: Decimal | Fraction | None
    amount: Decimal | Fraction


def bill_rows(ledger: Ledger, allocation: Allocation) -> list[BillRow]:
    """Amounts are `Decimal`, which data frames know, unless only `Fraction` adds them exactly."""
    accounts = Accounts(ledger, allocation)
    lines, money = _Lines(accounts), accounts.money
    bids, amounts = lines.bid.tolist(), lines.amount.tolist()
    texts = {n: money.plain(n, ledger.scale) for n in {*bids, *amounts}}
    total = Fraction(sum(accounts.charges.tolist()), ledger.scale)
    places = max((len(text.partition(".")[2]) for text in texts.values()), default=0)
    fit = total * 10**places < 10**_DECIMAL_DIGITS and "/" not in "".join(texts.values())
    exact = {n: Decimal(text) if fit else Fraction(n, ledger.scale) for n, text in texts.items()}
    rows = zip(lines.agent.tolist(), lines.item.tolist(), lines.copies.tolist(), strict=True)
    return [
        BillRow(
            agent=ledger.agents[i],
            item=ledger.items[j] if copies else None,
            copies=copies or None,
            bid=exact[bids[k]] if copies else None,
            amount=exact[amounts[k]],
        )
        for k, (i, j, copies) in enumerate(rows)
    ]


def bills_bytes(ledger: Ledger, allocation: Allocation, suffix: str) -> bytes:
    """The content of a file with this suffix."""
    if suffix.lower() not in BILL_SUFFIXES:
        raise InputError(f"bills are written as .csv or .xlsx, not {quoted(suffix)}")
    accounts = Accounts(ledger, allocation)
    if suffix.lower() == ".csv":
        # Without the byte-order mark, Excel garbles names outside ASCII.
        return csv_bytes(_bills(accounts), codecs.BOM_UTF8)
    return workbook_bytes(
        {"bills": _bills(accounts), "by agent": _by_agent(accounts), "by item": _by_item(accounts)}
    )


class _Lines:
    """Each agent's awards, and then what its budget takes off, as a line of 0 copies."""

    def __init__(self, accounts: Accounts) -> None:
        awards, taken_off = accounts.awards, accounts.pays - accounts.bids_won
        capped = np.flatnonzero(taken_off)
        agent = np.concatenate([awards.agent, capped])
        order = np.argsort(np.argsort(accounts.agents)[agent], kind="stable")
        self.agent = agent[order]
        self.item, self.copies, self.bid = (
            np.concatenate([column, np.zeros_like(capped)])[order]
            for column in (awards.item, awards.copies, awards.bid)
        )
        self.amount = np.concatenate([accounts.charges, taken_off[capped]])[order]


def _bills(accounts: Accounts) -> list[Column]:
    ledger, lines = accounts.ledger, _Lines(accounts)
    blank = lines.copies == 0
    return [
        Column("agent", ledger.agents, lines.agent),
        _without(blank, Column("item", ledger.items, lines.item)),
        _without(blank, numbers("copies", lines.copies)),
        _without(blank, _amounts("bid", accounts, lines.bid)),
        _amounts("amount", accounts, lines.amount),
    ]


def _by_agent(accounts: Accounts) -> list[Column]:
    ledger, agents = accounts.ledger, accounts.agents
    blank = ledger.unlimited[agents]
    return [
        Column("agent", ledger.agents, agents),
        _without(blank, _amounts("budget", accounts, ledger.budget[agents])),
        _amounts("owed", accounts, accounts.pays[agents]),
        _without(blank, _amounts("left", accounts, accounts.left[agents])),
    ]


def _by_item(accounts: Accounts) -> list[Column]:
    ledger, items = accounts.ledger, accounts.items
    blank = accounts.sold[items] == 0
    return [
        Column("item", ledger.items, items),
        numbers("supply", ledger.supply[items]),
        numbers("sold", accounts.sold[items]),
        numbers("unsold", accounts.unsold[items]),
        _without(blank, _amounts("highest winning bid", accounts, accounts.highest[items])),
        _without(blank, _amounts("lowest winning bid", accounts, accounts.lowest[items])),
    ]


def _amounts(header: str, accounts: Accounts, amounts: Integers) -> Column:
    money, scale = accounts.money, accounts.ledger.scale
    column = numbers(header, amounts, lambda amount: money.plain(amount, scale))
    places = max((len(text.partition(".")[2]) for text in column.texts), default=0)
    return column._replace(places=places)


def _without(blank: Mask, column: Column) -> Column:
    return column._replace(codes=np.where(blank, -1, column.codes))
