"""The notice for one bidder: its own offers, awards, bill and reasons, and the fingerprint.

The template is given text made from the bidder's own figures and the seller's terms, and nothing
else. Even the number of decimals comes from these alone, since the sale's would tell of rivals.
"""

from typing import NamedTuple

import numpy as np

from exact_mba.base.decimals import Money
from exact_mba.certifying.verified import Verified
from exact_mba.export.accounts import Accounts
from exact_mba.report.losses import Losses
from exact_mba.report.reasons import own_reason
from exact_mba.report.rendering import render
from exact_mba.report.results import agent_row, awards_of
from exact_mba.report.wording import find


class OfferRow(NamedTuple):
    item: str
    bid: str
    asked: int | None
    won: int
    reason: str


def notice(verified: Verified, agent: str) -> str:
    ledger = verified.ledger
    i = find(agent, "agent", ledger)
    accounts = Accounts(ledger, verified.allocation)
    rows = np.flatnonzero(ledger.agent == i)
    rows = rows[np.argsort(np.argsort(accounts.items)[ledger.item[rows]], kind="stable")]
    offers, bill = list(map(Losses(accounts).of, rows.tolist())), agent_row(accounts, i)
    amounts = [bill.budget or 0, *(n for offer in offers for n in (offer.bid, offer.reserve))]
    money = Money(*{amount.denominator for amount in amounts})
    return render(
        "notice.html",
        money,
        fingerprint=verified.claims.fingerprint,
        hard=ledger.hard_budgets,
        bill=bill,
        awards=awards_of(accounts, i),
        offers=[
            OfferRow(o.item, money.brief(o.bid), o.asked, o.won, own_reason(o, money))
            for o in offers
        ],
    )
