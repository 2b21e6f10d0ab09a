"""The table of awards: a row for each offer, with what it won, at what price, and why."""

import codecs
from decimal import Decimal
from fractions import Fraction
from typing import TypedDict

import numpy as np

from exact_mba.base.amounts import Amount, to_amount
from exact_mba.base.arrays import Integers, integers
from exact_mba.base.decimals import Money
from exact_mba.export.accounts import Accounts, Result
from exact_mba.export.tables import Column, csv_bytes, numbers, require_table_suffix, workbook_bytes
from exact_mba.model.ledger import NO_LIMIT
from exact_mba.report.causes import Cause
from exact_mba.report.losses import Losses
from exact_mba.report.reasons import phrase

WITHOUT_BID = "given without a bid that counts"


class AwardRow(TypedDict):
    """`asked` is None for an offer of any quantity, and `price` for one that won nothing."""

    agent: str
    item: str
    bid: Decimal | Fraction
    asked: int | None
    won: int
    price: Decimal | Fraction | None
    reason: str


def award_rows(result: Result) -> list[AwardRow]:
    accounts = Accounts(result)
    lines, agents, items = _Lines(accounts), result.ledger.agents, result.ledger.items
    exact = accounts.for_python(lines.bid, lines.price)
    columns = lines.agent, lines.item, lines.bid, lines.asked, lines.won, lines.price, lines.reason
    return [
        AwardRow(
            agent=agents[i],
            item=items[j],
            bid=exact[bid],
            asked=None if asked == NO_LIMIT else asked,
            won=won,
            price=exact[price] if won else None,
            reason=lines.reasons[k],
        )
        for i, j, bid, asked, won, price, k in zip(*(c.tolist() for c in columns), strict=True)
    ]


def awards_bytes(result: Result, suffix: str, unit: Amount | str = 1) -> bytes:
    """The content of a file with this suffix. One copy is `unit` of the table's quantities."""
    require_table_suffix(suffix, "awards")
    accounts = Accounts(result)
    lines, ledger, counts = _Lines(accounts), result.ledger, Money()
    size = to_amount(unit)
    money = accounts.money.of_prices(size)

    def prices(header: str, amounts: Integers) -> Column:
        per = ledger.scale * size
        return numbers(header, amounts, lambda n: money.plain(n * per.denominator, per.numerator))

    def quantities(header: str, copies: Integers) -> Column:
        return numbers(header, copies, lambda n: counts.plain(n * size))

    columns = [
        Column("agent", ledger.agents, lines.agent),
        Column("item", ledger.items, lines.item),
        prices("bid", lines.bid),
        quantities("asked", lines.asked).without(lines.asked == NO_LIMIT),
        quantities("won", lines.won),
        prices("price", lines.price).without(lines.won == 0),
        Column("reason", lines.reasons, lines.reason),
    ]
    if suffix.lower() == ".csv":
        return csv_bytes(columns, codecs.BOM_UTF8)
    return workbook_bytes({"awards": columns})


class _Lines:
    """The offers, and then copies that an audited allocation gave without one, at a bid of 0."""

    def __init__(self, accounts: Accounts) -> None:
        ledger, losses, appraisal = accounts.ledger, Losses(accounts), accounts.appraisal
        keys = losses.detail * (len(Cause) + 1) + losses.headline
        _, examples, reason = np.unique(keys, return_index=True, return_inverse=True)
        self.reasons = [phrase(losses.of(row)) for row in examples.tolist()]
        columns = [ledger.agent, ledger.item, ledger.bid, ledger.quantity]
        columns += [appraisal.copies, appraisal.price, reason]
        if appraisal.without_bid:
            gifts = accounts.gifts
            none = integers([0] * len(gifts.agent))
            rows = [gifts.agent, gifts.item, none, none + NO_LIMIT, gifts.copies, none]
            rows.append(none + len(self.reasons))
            columns = list(map(np.concatenate, zip(columns, rows, strict=True)))
            self.reasons.append(WITHOUT_BID)
        order = accounts.in_order(columns[0], columns[1])
        self.agent, self.item, self.bid, self.asked, self.won, self.price, self.reason = (
            column[order] for column in columns
        )
