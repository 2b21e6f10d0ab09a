"""The notice for one bidder: each of its offers with award, price and reason, and then its bill.

The template is given text made from the bidder's own figures, the seller's terms and the cut-offs
of its items, and nothing else. Even the number of decimals comes from these alone, since the
sale's would tell of rivals.
"""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from exact_mba.base.arrays import runs
from exact_mba.base.decimals import Money
from exact_mba.certifying.verified import Verified
from exact_mba.export.accounts import Accounts
from exact_mba.report.background import NOTHING, Background
from exact_mba.report.left_out import LeftOffer, ranked
from exact_mba.report.losses import Losses
from exact_mba.report.reasons import own_reason
from exact_mba.report.rendering import render
from exact_mba.report.results import AgentRow, agent_row, awards_of
from exact_mba.report.ties import rule_in_words
from exact_mba.report.wording import Figures, find

_NAME_CHARACTERS = 50


class OfferRow(NamedTuple):
    item: str
    bid: str
    asked: str
    minimum: str
    won: str
    price: str
    cut_off: str
    reason: str


def notice(verified: Verified, agent: str, background: Background = NOTHING) -> str:
    writer = _Writer(verified, background)
    return writer.notice(find(agent, "agent", writer.agents, verified.ledger.items))


def notices(
    verified: Verified,
    background: Background = NOTHING,
    is_wanted: Callable[[int], bool] = lambda _: True,
) -> Iterator[tuple[str, str]]:
    """A file name and a page for each agent, also for one whose rows were all left out.

    Those whose places among the `addressees` are not wanted are passed over.
    """
    writer = _Writer(verified, background)
    named = enumerate(zip(file_names(writer.agents), writer.agents, strict=True))
    return ((name, writer.notice(agent)) for k, (name, agent) in named if is_wanted(k))


def addressees(verified: Verified, background: Background) -> list[str]:
    """The agents of the sale, and then those whose rows were all left out."""
    agents = verified.ledger.agents
    return [*agents, *sorted({row.agent for row in background.left_out if row.agent} - {*agents})]


def file_names(agents: Iterable[str]) -> Iterator[str]:
    """`notice-NAME.html`, with only the name's letters and digits, and Latin ones without accents.
    Where a file system could take two for one, the later have a number, as in `.2.html`."""
    uses: Counter[str] = Counter()
    for agent in agents:
        bare = re.sub(
            "(?<=[A-Za-z])[\u0300-\u036f]+", "", unicodedata.normalize("NFKD", agent[:200])
        )
        letters = unicodedata.normalize("NFC", bare)
        kept = "".join(
            c if unicodedata.category(c)[0] in "LN" or unicodedata.category(c) == "Mc" else " "
            for c in letters
        )
        stem = "-".join(["notice", *kept.split()])[:_NAME_CHARACTERS].rstrip("-")
        uses[key := unicodedata.normalize("NFKD", stem.upper().casefold())] += 1
        yield f"{stem}.html" if uses[key] == 1 else f"{stem}.{uses[key]}.html"


class _Writer:
    """What all notices of a sale share is worked out once."""

    def __init__(self, verified: Verified, background: Background) -> None:
        verified.require_room(verified.repeated_names(), "the names in the notices")
        self.ledger, self.words = verified.ledger, background.words
        self.accounts = accounts = Accounts(verified)
        self.rule, self.losses = rule_in_words(verified), Losses(accounts)
        self.number = {agent: i for i, agent in enumerate(self.ledger.agents)}
        self.left_out: defaultdict[str, list[LeftOffer]] = defaultdict(list)
        for row in ranked(background.left_out, background, accounts):
            self.left_out[row.agent].append(row)
        self.agents = addressees(verified, background)
        self.rows = accounts.in_order(self.ledger.agent, self.ledger.item, by_number=True)
        self.figures: dict[int, Figures] = {}
        self.runs = runs(self.ledger.agent, len(self.number))

    def notice(self, agent: str) -> str:
        offers, awards, bill = [], [], AgentRow(agent, None, Fraction(0), Fraction(0))
        if (i := self.number.get(agent)) is not None:
            offers = list(map(self.losses.of, self.rows[self.runs[i]].tolist()))
            awards, bill = awards_of(self.accounts, i), agent_row(self.accounts, i)
        left_out = sorted(self.left_out.get(agent, ()), key=lambda row: row.item)
        shown = [bill.budget, *(row.price for row in left_out)]
        shown += [n for offer in offers for n in (offer.bid, offer.reserve, offer.cut_off)]
        money = Money(*{n.denominator for n in shown if n is not None})
        figures = self.figures.setdefault(money.places, Figures(money, self.words))
        price, count = figures.price, self.words.count
        rows = [
            OfferRow(
                item=offer.item,
                bid=price(offer.bid),
                asked="any" if offer.asked is None else count(offer.asked),
                minimum=count(offer.minimum) if offer.minimum else "",
                won=count(offer.won),
                price=price(offer.price) if offer.won else "–",
                cut_off="–" if offer.cut_off is None else price(offer.cut_off),
                reason=own_reason(offer, figures),
            )
            for offer in offers
        ]
        return render(
            "notice.html",
            figures,
            rules=self.accounts.rules,
            hard=self.ledger.hard_budgets,
            rule=self.rule,
            bill=bill,
            awards=awards,
            offers=rows,
            left_out=left_out,
        )
