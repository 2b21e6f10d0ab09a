"""A sale by priority in words: its rule for ties, and the working of each tie that did not fit."""

from collections.abc import Iterator

from exact_mba.base.names import counted, quoted
from exact_mba.certifying.verified import Verified
from exact_mba.report.losses import Losses
from exact_mba.report.wording import QUEUES, Figures, label, percent
from exact_mba.solver.priority import Sharing, Tie

# So many of the offers that dropped out of one tie are named.
_NAMED = 5
_RULES = {
    "order": "Equal offers were served in their stated order.",
    "largest": "Of equal offers the largest was served first.",
    "draw": "Equal offers that did not all fit were to be served by a draw.",
    "pro-rata": "Equal offers that did not all fit shared what was left, in proportion to size.",
    None: "There was no rule for choosing among equal offers.",
}


def rule_in_words(verified: Verified) -> str:
    """Empty under award by revenue. It tells nothing of any bidder, so a notice may have it."""
    if (priority := verified.claims.priority) is None:
        return ""
    text = f"Offers were served from the highest price down. {_RULES[priority.ties]}"
    if priority.ties is None:
        return text
    if not priority.drawn:
        return f"{text} No draw was needed."
    seed = f"the seed “{label(verified.seed, 200)}”" if verified.seed else "no seed"
    where = "" if priority.ties == "draw" else " where that rule left offers level"
    return f"{text} A draw with {seed} decided{where}."


def working(tie: Tie, losses: Losses, figures: Figures) -> str:
    """What was left, what was claimed and what came of it. It names bidders: not for a notice."""
    offers = f"{counted(len(tie.rows), 'offer')} at {figures.price(losses.of(tie.rows[0]).bid)}"
    text = f"{figures.copies(tie.supply)} remained for the {offers}."
    asked = sum(losses.terms.asked[tie.rows].tolist())
    text += f" These asked for {figures.copies(asked)}"
    if tie.sharing is None:
        rule, winners = losses.accounts.rules.ties, int((losses.won[tie.rows] > 0).sum())
        served = f"Each was served in its turn {QUEUES[rule]}" if rule else "The seller chose"
        return f"{text}. {served}, and {winners:,} won something."
    if (claimed := sum(tie.sharing.claims)) < asked:
        text += f", of which the terms let them claim {figures.copies(claimed)}"
    return " ".join([f"{text}.", *_sharing(tie.rows, tie.sharing, losses, figures)])


def _sharing(rows: list[int], sharing: Sharing, losses: Losses, figures: Figures) -> Iterator[str]:
    claimed, step = sum(sharing.claims), losses.terms.step.item(rows[0])
    if step > 1:
        yield f"Awards go in multiples of {figures.copies(step)}."
    for place in sharing.dropped[:_NAMED]:
        loss, claim = losses.of(rows[place]), sharing.claims[place]
        share, rest = divmod(sharing.supply * claim, claimed)
        size = (
            "about " * (rest > 0) + figures.copies(share) if share else f"less than {figures.one}"
        )
        yield (
            f"The share of {quoted(loss.agent)} would have been {size}, "
            f"{'which rounds to ' * (share >= loss.minimum)}"
            f"under its minimum of {figures.copies(loss.minimum)}, so it dropped out."
        )
        if loss.won:
            yield f"Afterwards it got {figures.copies(loss.won)} that the others left."
        claimed -= claim
    if more := len(sharing.dropped[_NAMED:]):
        yield f"{counted(more, 'more offer')} dropped out in the same way."
    if not sharing.claimed:
        return
    got = f"{percent(sharing.rate)} of its claim" if sharing.rate < 1 else "its whole claim"
    if sharing.dropped:
        yield f"The rest claimed {figures.copies(sharing.claimed)}, and each got {got}."
    else:
        yield f"Each got {got}."
    shares = zip(losses.won[rows].tolist(), sharing.shares(), strict=True)
    if sharing.rate < 1 and any(won != share > 0 for won, share in shares):
        yield "The shares were then rounded."
