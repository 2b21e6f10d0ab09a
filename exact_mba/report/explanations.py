"""One agent or one item of a verified certificate: the plain reasons first, then the stages."""

from collections.abc import Iterator, Sequence

import numpy as np

from exact_mba.base.arrays import Indices
from exact_mba.base.errors import InputError
from exact_mba.base.names import counted, quoted
from exact_mba.base.words import singular
from exact_mba.certifying.verified import Verified
from exact_mba.export.accounts import Accounts
from exact_mba.report.background import NOTHING, Background
from exact_mba.report.left_out import LeftOffer, ranked
from exact_mba.report.losses import Loss, Losses
from exact_mba.report.reasons import outcome, reason
from exact_mba.report.stages.text import agent_stages, item_stages
from exact_mba.report.ties import rule_in_words, working
from exact_mba.report.wording import (
    ROWS_SHOWN,
    Figures,
    capital,
    find,
    label,
    table,
    wrapped,
)


def explain(
    verified: Verified,
    agent: str | None = None,
    item: str | None = None,
    background: Background = NOTHING,
) -> str:
    ledger, asked = verified.ledger, item if agent is None else agent
    if asked is None or None not in (agent, item):
        raise InputError("name either an agent or an item to explain")
    kind, other = ("agent", "item") if item is None else ("item", "agent")
    names, others = (ledger.agents, ledger.items)[:: 1 if item is None else -1]
    left_out = [row for row in background.left_out if getattr(row, kind)]
    name = find(asked, kind, names + [getattr(row, kind) for row in left_out], others)
    accounts = Accounts(verified)
    figures = Figures(accounts.money, background.words)
    subject = f"{capital(singular(getattr(figures.words, kind)))} {quoted(name)}"
    own = [row for row in left_out if getattr(row, kind) == name]
    notes = list(_left_out(ranked(own, background, accounts), other, figures))
    if name not in names:
        return "\n\n".join([f"{subject} took no part in the sale.", *notes])
    k, losses = names.index(name), Losses(accounts)
    rows = np.flatnonzero(getattr(ledger, kind) == k)
    tell, stages = (_agent, agent_stages) if item is None else (_item, item_stages)
    paragraphs = [*tell(verified, losses, figures, subject, k), *notes]
    if ledger.rules is not None:
        paragraphs.append(_rule(verified))
    else:
        paragraphs.append(f"Below, a copy is {figures.one}." * (figures.words.unit != 1))
        paragraphs += stages(verified, losses, rows, k)
    return "\n\n".join(filter(None, paragraphs))


def _agent(
    verified: Verified, losses: Losses, figures: Figures, subject: str, i: int
) -> Iterator[str]:
    ledger, words = verified.ledger, figures.words
    agent, rows = ledger.agents[i], np.flatnonzero(ledger.agent == i)
    bundle = verified.allocation.get(agent, {})
    won = f"some of {words.counted(len(bundle), 'item')}" if bundle else "nothing"
    if len(bundle) == 1:
        won = f"{figures.copies(*bundle.values())} of {quoted(*bundle)}"
    gifts = [(j, n) for a, j, n in verified.appraisal.without_bid if a == agent]
    yield wrapped(
        f"{subject} bid on {words.counted(len(set(ledger.item[rows].tolist())), 'item')} "
        f"and won {won}.",
        _bill(losses.accounts, figures, i),
        *(
            f"It was given {figures.copies(n)} of {quoted(j)} without a bid that counts, and pays "
            "nothing for that."
            for j, n in gifts[:ROWS_SHOWN]
        ),
    )
    shown = list(map(losses.of, _shown(losses, rows, lowest_winners=False)))
    for loss in shown:
        said = outcome(loss, figures, f"On {quoted(loss.item)} it bid")
        yield wrapped(said, reason(loss, figures))
    yield _table("item", shown, figures, len(rows))


def _item(
    verified: Verified, losses: Losses, figures: Figures, subject: str, j: int
) -> Iterator[str]:
    ledger, accounts, words = verified.ledger, losses.accounts, figures.words
    item, rows = ledger.items[j], np.flatnonzero(ledger.item == j)
    supply, unsold = ledger.supply.item(j), accounts.unsold.item(j)
    winners = [agent for agent, bundle in verified.allocation.items() if item in bundle]
    who = f"{words.counted(len(winners), 'agent')} won some." if winners else "Nobody won it."
    if len(winners) == 1:
        winner = f"{capital(singular(words.agent))} {quoted(winners[0])}"
        who = f"{winner} won {figures.copies(supply - unsold)}."
    reserve, cut_off = (accounts.amount(c, j) for c in (ledger.reserve, accounts.lowest))
    bidders = {ledger.agents[i] for i in ledger.agent[rows].tolist()}
    yield wrapped(
        f"{subject} has {figures.copies(supply) if supply else 'no supply'} "
        f"and {counted(len(bidders), 'bidder')}.",
        who,
        f"That leaves {figures.copies(unsold)} unsold." * (unsold > 0),
        f"Its reserve is {figures.price(reserve)}." * (reserve > 0),
        f"The cut-off was {figures.price(cut_off)}{', which all pay' * accounts.rules.uniform}."
        * (ledger.by_priority and unsold < supply),
    )
    for tie in [tie for tie in losses.ties if ledger.item[tie.rows[0]] == j][-ROWS_SHOWN:]:
        yield wrapped(working(tie, losses, figures))
    shown = list(map(losses.of, _shown(losses, rows, lowest_winners=True)))
    for loss in shown:
        yield wrapped(outcome(loss, figures, f"{quoted(loss.agent)} bid"), reason(loss, figures))
    for agent in [agent for agent in winners if agent not in bidders][:ROWS_SHOWN]:
        given = figures.copies(verified.allocation[agent][item])
        yield wrapped(f"{quoted(agent)} did not bid, but was given {given}, which earns nothing.")
    yield _table("agent", shown, figures, len(rows))


def _left_out(rows: Sequence[LeftOffer], other: str, figures: Figures) -> Iterator[str]:
    for row in rows[:ROWS_SHOWN]:
        name = getattr(row, other)
        whose = f" {'on' if other == 'item' else 'of'} {quoted(name)}" if name else ""
        whose += f" at {row.bid(figures)}" * bool(row.written)
        yield wrapped(f"An offer{whose} was not considered, because {row.why}.", row.standing)
    if rows[ROWS_SHOWN:]:
        yield f"That also happened to {counted(len(rows) - ROWS_SHOWN, 'more offer')}."


def _rule(verified: Verified) -> str:
    """In place of the stages, which keep no rules."""
    return wrapped(rule_in_words(verified)) or wrapped(
        "Each reason holds with all other awards as they are.",
        "No allocation that keeps the rules earns more."
        if verified.claims.optimal
        else "Another allocation that keeps the rules may earn more.",
    )


def _bill(accounts: Accounts, figures: Figures, i: int) -> str:
    ledger, money = accounts.ledger, figures.amount
    columns = ledger.budget, accounts.charged, accounts.pays, accounts.appraisal.won
    budget, won, pays, at_bids = (accounts.amount(column, i) for column in columns)
    text = f"It pays {figures.currency}{money(pays)}"
    if accounts.rules.uniform and at_bids:
        text = f"Its bids on that come to {money(at_bids)}. At the cut-off, it{text[2:]}"
    if ledger.unlimited[i]:
        return f"{text}, and has no budget to limit that."
    text += f" of its {'hard ' * ledger.hard_budgets}budget of {money(budget)}."
    if not budget or accounts.rules.uniform:
        return text
    if won > budget:
        return f"{text} The budget binds: its bids on what it won come to {money(won)}."
    if won == budget:
        return f"{text} The budget binds: its bids on what it won use it up exactly."
    return f"{text} The budget does not cap what it pays: {money(budget - won)} is left."


def _shown(losses: Losses, rows: Indices, lowest_winners: bool) -> list[int]:
    """Offers that need a reason come first. Winners and other losers share the remaining rows."""
    rows, third = losses.by_bid(rows), ROWS_SHOWN // 3
    notable = losses.by_concern(rows[losses.notable[rows]]).tolist()
    winners = rows[losses.won[rows] > 0][:: -1 if lowest_winners else 1].tolist()
    losers = rows[losses.lost[rows] & ~losses.notable[rows]].tolist()
    first = notable[:third] + winners[:third] + losers[:third]
    chosen = set(list(dict.fromkeys(first + notable + rows.tolist()))[:ROWS_SHOWN])
    return [row for row in dict.fromkeys(notable + rows.tolist()) if row in chosen]


def _table(kind: str, shown: list[Loss], figures: Figures, offers: int) -> str:
    if not shown:
        return ""
    money, price, count = figures.amount, figures.price, figures.words.count
    rows, noun = sorted(shown, key=lambda loss: -loss.bid), singular(getattr(figures.words, kind))
    columns = {"bid": [price(loss.bid) for loss in rows]}
    if any(loss.asked for loss in rows):
        columns["asked"] = [count(loss.asked) if loss.asked else "any" for loss in rows]
    if any(loss.minimum for loss in rows):
        columns["minimum"] = [count(loss.minimum) if loss.minimum else "-" for loss in rows]
    columns["won"] = [count(loss.won) for loss in rows]
    if kind == "agent" and any(loss.budget is not None for loss in rows):
        columns["budget"] = ["none" if r.budget is None else money(r.budget) for r in rows]
        columns["pays in all"] = [money(loss.pays) for loss in rows]
    if kind == "item":
        if any(loss.reserve for loss in rows):
            columns["reserve"] = [price(loss.reserve) for loss in rows]
        columns["others won from"] = [price(r.rival[1]) if r.rival else "-" for r in rows]
        columns["unsold"] = [count(loss.unsold) for loss in rows]
    # The sale's word may be one of the other headings, such as "bid".
    heading = kind if noun in columns else noun
    text = table({heading: [label(getattr(r, kind), 30) for r in rows]} | columns, words=[heading])
    if offers > len(rows):
        more = counted(offers - len(rows), "more offer")
        text += f"\n  and {more}; the table of awards has the reason for each"
    return text
