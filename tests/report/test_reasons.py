"""Every figure and verdict in a plain reason is worked out again from the sale as stated."""

import re
from collections import Counter
from fractions import Fraction
from itertools import pairwise

import pytest

from exact_mba.export.accounts import Accounts
from exact_mba.report.causes import Cause
from exact_mba.report.explanations import explain
from exact_mba.report.losses import Losses
from exact_mba.report.reasons import outcome, own_reason, reason
from exact_mba.report.wording import Figures
from tests.oracles import value_with_terms
from tests.report import support
from tests.report.support import BEST, WITH_TERMS

AMOUNT, NAME = r"([\d,./]*\d)", r'"(\w+)"'


def figure(text):
    return Fraction(text.replace(",", ""))


class Facts:
    """About one stated offer, by counting copies one at a time."""

    def __init__(self, sale, allocation, agent, item, bid):
        self.sale, self.allocation, self.agent, self.item = sale, allocation, agent, item
        self.bid, self.budget = bid, sale["budgets"][agent]
        self.reserve = sale["reserves"].get(item, 0)
        self.pays = value_with_terms(sale, {agent: allocation.get(agent, {})})
        self.held = {a: bundle[item] for a, bundle in allocation.items() if item in bundle}
        self.supply = sale["supply"].get(item, 1)
        self.unsold = self.supply - sum(self.held.values())
        self.won = self.copies_won(agent).count(bid)
        self.asked = self.copies_asked(agent).count(bid)
        self.rivals = {a: min(self.copies_won(a)) for a in self.held if a != agent}

    def copies_asked(self, agent):
        bid = self.sale["bids"][agent][self.item]
        offers = bid if isinstance(bid, list) else [{"bid": bid}]
        return sorted((o["bid"] for o in offers for _ in range(o.get("copies", 99))), reverse=True)

    def copies_won(self, agent):
        budget, hard = self.sale["budgets"][agent], self.sale["hard_budgets"]
        asked = [b for b in self.copies_asked(agent) if not hard or budget is None or b <= budget]
        return asked[: self.held.get(agent, 0)]

    def change(self, source):
        """Of the revenue, if the agent gets one more copy from `source`, or an unsold one."""
        moved = {a: Counter(self.allocation.get(a)) for a in self.sale["budgets"]}
        moved[self.agent][self.item] += 1
        if source:
            moved[source][self.item] -= 1
        return value_with_terms(self.sale, moved) - value_with_terms(self.sale, self.allocation)

    def best_change(self):
        return max(map(self.change, [*self.rivals, *[None] * (self.unsold > 0)]))

    def gain(self):
        bundle = Counter(self.allocation.get(self.agent)) + Counter([self.item])
        pays = value_with_terms(self.sale, {self.agent: bundle})
        return None if pays is None else pays - self.pays

    def claims(self):
        """For each phrase, whether what it says is true."""
        hard, left = self.sale["hard_budgets"], (self.budget or 0) - self.pays
        lowest = min(self.rivals.values(), default=None)
        move = rf"(?:Giving it one copy of what is unsold|Moving one copy to it from {NAME}) would"
        return {
            rf"^X bid {AMOUNT}": lambda bid: figure(bid) == self.bid,
            r"for (?:up to )?(\d+) cop(?:y|ies)": lambda n: int(n) == self.asked,
            r"and won (\d+|none)": lambda n: int(n.replace("none", "0")) == self.won,
            r"asked for (\d+) and got (\d+)": lambda a, b: (
                int(a) == int(b) == self.won == self.asked
            ),
            rf"though {NAME} won at {AMOUNT}": lambda a, b: self.rivals[a] == figure(b) < self.bid,
            r"though (\d+) cop\w+ stayed unsold": lambda n: int(n) == self.unsold,
            rf"tied with {NAME}": lambda a: self.rivals[a] == self.bid == lowest,
            rf"agents that won bid {AMOUNT} or more": lambda b: self.bid < figure(b) == lowest,
            r"own higher offers took (\d+)": lambda n: (
                int(n) == sum(b > self.bid for b in self.copies_won(self.agent))
            ),
            r"budget is 0": lambda: self.budget == 0,
            rf"offer is under the reserve of {AMOUNT}": lambda r: (
                self.bid < figure(r) == self.reserve
            ),
            rf"budget of {AMOUNT} is under the reserve of {AMOUNT}": lambda b, r: (
                figure(b) == self.budget < figure(r) == self.reserve
            ),
            rf"costs more than its hard budget of {AMOUNT}": lambda b: (
                hard and self.bid > figure(b) == self.budget
            ),
            r"no copy to win": lambda: not self.supply,
            r"won every copy": lambda: self.held == {self.agent: self.supply},
            r"higher offer on this item comes first": lambda: (
                sum(b > self.bid for b in self.copies_asked(self.agent))
                > self.held.get(self.agent, 0)
            ),
            rf"{AMOUNT} left of its hard budget of {AMOUNT}, which does not pay": lambda x, b: (
                (figure(x), figure(b), self.gain()) == (left, self.budget, None)
            ),
            rf"whole budget of {AMOUNT}, so .* added nothing": lambda b: (
                figure(b) == self.budget == self.pays and self.gain() == 0
            ),
            rf"{AMOUNT} left of its budget of {AMOUNT}, so .* only {AMOUNT}": lambda x, b, g: (
                figure(x) == figure(g) == left == self.gain() < self.bid
                and figure(b) == self.budget
            ),
            rf"added the full {AMOUNT}": lambda g: figure(g) == self.gain() == self.bid,
            rf"{move} raise the revenue by {AMOUNT}": lambda a, n: self.change(a) == figure(n) > 0,
            rf"{move} lower the revenue by {AMOUNT}": lambda a, n: (
                self.change(a) == -figure(n) and self.best_change() < 0
            ),
            rf"{move} leave the revenue the same": lambda a: (
                self.change(a) == self.best_change() == 0
            ),
        }


def test_every_figure_in_a_reason_is_true():
    seen, causes, phrases = set(), set(), set()
    schedule = [{"bid": 9, "copies": 2}, {"bid": 3, "copies": 2}]
    bids = {"ann": {"lamp": schedule}, "bo": {"lamp": [{"bid": 5, "copies": 3}]}}
    outbid = WITH_TERMS | {"bids": bids, "hard_budgets": False}
    for sale, verified in [*support.samples(), (outbid, support.verified(outbid))]:
        losses = Losses(accounts := Accounts(verified))
        figures = Figures(accounts.money)
        for row in range(len(verified.ledger.bid)):
            loss = losses.of(row)
            facts = Facts(sale, verified.allocation, loss.agent, loss.item, loss.bid)
            text = f"{outcome(loss, figures, 'X bid')} {reason(loss, figures)}"
            unchecked = text
            for phrase, is_true in facts.claims().items():
                phrases.add(phrase)
                if match := re.search(phrase, text):
                    assert is_true(*match.groups()), (phrase, text)
                    unchecked = re.sub(phrase, "", unchecked)
                    seen.add(phrase)
            assert not re.search(r"\d", unchecked), text
            if loss.move:
                best = facts.best_change()
                assert losses.rises[row] == (best > 0) == ("would raise" in text)
                effect = "rise" if best > 0 else "fall" if best else "stay the same"
                told = own_reason(loss, figures)
                was_beaten = best < 0 and min(facts.rivals.values()) >= loss.bid
                assert told.endswith(f"revenue would {effect}.") != was_beaten
            lower_won = any(bid < loss.bid for bid in facts.rivals.values())
            if lower_won and facts.won < facts.asked and loss.cause is not Cause.BEHIND_OWN_OFFER:
                assert losses.notable[row]
            causes.add(loss.cause)
    assert (seen, causes) == (phrases, {cause for cause in Cause if cause <= Cause.AFFORDABLE})


def test_the_plain_reason_comes_first():
    text = " ".join(explain(support.verified(WITH_TERMS), item="lamp").split())
    parts = [
        '"ann" bid 12.00 for up to 5 copies and won',
        'though "bo" won at 5.50',
        "agent bid asked won budget pays in all ann 12.00 5",
        "How the solver got there",
    ]
    assert all(text.index(a) < text.index(b) for a, b in pairwise(parts))
    assert text.index("LP") > text.index(parts[-1])


@pytest.mark.parametrize(
    ("subject", "expected"),
    [
        ({"agent": "ann"}, "already pays its whole budget of 30.00, so one more copy would have"),
        ({"agent": "bo"}, "It pays 22.50, and has no budget to limit that."),
        ({"agent": "bo"}, "It asked for 2 and got 2."),
        ({"item": "pen"}, "The offer is under the reserve of 2.00, so it is void."),
        ({"item": "lamp"}, 'Moving one copy to it from "bo" would lower the revenue by 5.50.'),
    ],
)
def test_a_term_is_given_as_the_reason(subject, expected):
    assert expected in " ".join(explain(support.verified(WITH_TERMS, BEST), **subject).split())
