"""The rows of the file of bids that took no part in the sale, held against the winning bids."""

from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from exact_mba.base.amounts import Amount, parse_amount
from exact_mba.base.errors import InputError
from exact_mba.export.accounts import Accounts
from exact_mba.reading.context import LeftRow
from exact_mba.reading.values.numbers import spelling_of
from exact_mba.report.background import Background
from exact_mba.report.wording import Figures, label


class LeftOffer(NamedTuple):
    agent: str
    item: str
    # Its price as the file has it, and that of a copy if this is a number.
    written: str
    price: Amount | None
    # The reader's reason, and a clause with it that can follow "because".
    reason: str
    why: str
    cut_off: Fraction | None
    # A sentence, if its price is at or above the cut-off. It tells of rivals: not for a notice.
    standing: str

    def bid(self, figures: Figures) -> str:
        return label(self.written) if self.price is None else figures.price(self.price)


def ranked(rows: Iterable[LeftRow], background: Background, accounts: Accounts) -> list[LeftOffer]:
    """First those at or above the cut-off, and then by falling price."""
    sold = {item: j for j, item in enumerate(accounts.ledger.items) if accounts.sold[j]}

    @cache
    def price_in(text: str, has_comma: bool) -> Amount | None:
        if spelling := spelling_of(text):
            plain = spelling.comma if has_comma else spelling.point or spelling.comma
            with suppress(InputError):
                return parse_amount(plain or "") * background.price_factor
        return None

    def offer(row: LeftRow) -> LeftOffer:
        price = price_in(row.bid, background.decimal == "comma" and not row.is_replaced)
        cut_off, standing = None, ""
        if (j := sold.get(row.item)) is not None:
            cut_off = accounts.amount(accounts.lowest, j)
            if price is not None and price > accounts.amount(accounts.highest, j):
                standing = "It is higher than every winning bid."
            elif price is not None and price >= cut_off:
                standing = f"It is {'at' if price == cut_off else 'above'} the cut-off."
        why = "the seller recorded that its " * (not row.is_replaced) + label(row.reason, 200)
        return LeftOffer(row.agent, row.item, row.bid, price, row.reason, why, cut_off, standing)

    return sorted(map(offer, rows), key=lambda row: (not row.standing, -(row.price or 0)))
