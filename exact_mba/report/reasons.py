"""An offer's outcome in words: a phrase for tables, sentences for the seller, and sentences for
the bidder. Their figures are those that the tables beside them bear out."""

from collections.abc import Callable
from fractions import Fraction

from exact_mba.base.names import quoted
from exact_mba.base.words import singular
from exact_mba.report.causes import Cause
from exact_mba.report.losses import Loss
from exact_mba.report.wording import QUEUES, Figures, ordinal, percent

_IT = {"it": "it", "its": "its", "has": "has", "pays": "pays", "was": "was"}
_YOU = {"it": "you", "its": "your", "has": "have", "pays": "pay", "was": "were"}
# For each cause, its phrase and its sentence. Neither tells anything of a rival but the cut-off.
_TEXTS = {
    Cause.FILLED: ("won in full", "{It} asked for {won} and got {won}."),
    Cause.ZERO_BUDGET: ("a budget of 0", "{Its} budget is 0, so {its} bid counts for nothing."),
    Cause.UNDER_RESERVE: (
        "under the reserve",
        "The offer is under the reserve of {reserve}, so it is void.",
    ),
    Cause.OVER_HARD_BUDGET: (
        "over its hard budget",
        "{One} costs more than {its} hard budget of {budget}, so the offer is void.",
    ),
    Cause.BUDGET_UNDER_RESERVE: (
        "a budget under the reserve",
        "{Its} whole budget of {budget} is under the reserve of {reserve}, so the offer is void.",
    ),
    Cause.NO_COPIES: ("no supply", "There is no {copy} to win."),
    Cause.HOLDS_ALL: ("won the whole supply", "{It} won every {copy} of this {item}."),
    Cause.BEHIND_OWN_OFFER: (
        "behind its own higher offer",
        "{Its} higher offer on this {item} comes first, and was not filled.",
    ),
    Cause.DOES_NOT_FIT: (
        "too little hard budget left",
        "{It} {has} only {left} left of {its} hard budget of {budget}, which does not pay for "
        "{more}.",
    ),
    Cause.BUDGET_SPENT: (
        "no budget left",
        "{It} already {pays} {its} whole budget of {budget}, so {more} would have added nothing "
        "to {its} bill.",
    ),
    Cause.BUDGET_SHORT: (
        "too little budget left",
        "{It} {has} only {left} left of {its} budget of {budget}, so {more} would have added only "
        "{left} to {its} bill.",
    ),
    Cause.AFFORDABLE: (
        "could have paid in full",
        "{More} would have added the full {bid} to {its} bill.",
    ),
    Cause.OUTBID: ("outbid", "{It} {was} outbid{by_cut_off}."),
    Cause.OUTBID_FOR_REST: (
        "outbid for the rest",
        "{It} got what the higher offers left of the supply.",
    ),
    Cause.TIED: (
        "tied with a winning bid",
        "{It} tied with a winning bid, and the supply was not enough for both.",
    ),
    Cause.LIMIT: ("the limit {limit_name}", "{Limit} left no room for {more}."),
    Cause.MINIMUM: (
        "less than its minimum was left",
        "What was left of the supply was less than {more}.",
    ),
    Cause.MULTIPLE: (
        "no further whole multiple fits",
        "This {item} is awarded in multiples of {step}, and no larger award fits both the offer "
        "and the supply.",
    ),
    Cause.PASSED_OVER: (
        "other awards were preferred",
        "No rule barred {more} at this price, but the awards aim at the highest revenue of the "
        "whole sale, and not at the highest bid for each {item}.",
    ),
    Cause.SHARED: (
        "pro rata at the cut-off ({rate})",
        "The offers at the cut-off of {price} had to share what was left. {Its} share was {rate} "
        "of {claim}{rounded}.",
    ),
    Cause.DROPPED: (
        "its share was under its minimum",
        "The offers at {price} had to share what was left. {Its} share{in_multiples} would have "
        "been under {more}, so the offer dropped out, and the others shared without it.",
    ),
    Cause.QUEUED: (
        "{place} at the cut-off",
        "The cut-off was {price}, and the supply ran out among the offers at that price. {It} "
        "{was} {place}.",
    ),
    Cause.OPEN_TIE: (
        "tied at the cut-off",
        "The offers at {price} asked for more than was left. The sale has no rule for ties, so "
        "any choice among them was allowed.",
    ),
}


def briefly(loss: Loss) -> str:
    """The same for all offers with one headline and one detail. It has none of the sale's words."""
    return _TEXTS[loss.headline][0].format_map(_Fields(loss, Figures(), _IT))


def tallied(cause: Cause) -> str:
    """A phrase for all offers with one headline."""
    general = {Cause.LIMIT: "a limit", Cause.SHARED: "pro rata", Cause.QUEUED: "too late in a tie"}
    return general.get(cause, _TEXTS[cause][0])


def outcome(loss: Loss, figures: Figures, subject: str) -> str:
    """What `subject`, which ends in "bid" or so, came to, and against whom."""
    text = f"{subject} {figures.price(loss.bid)}"
    if loss.asked is not None:
        text += f" for {'up to ' * (loss.asked > max(loss.minimum, 1))}{figures.copies(loss.asked)}"
    if loss.cause is Cause.FILLED:
        return f"{text}."
    text += f" and won {figures.copies(loss.won)}"
    if loss.cause is Cause.HOLDS_ALL:
        return f"{text}."
    if loss.rival and loss.rival[1] < loss.bid:
        return f"{text}, though {quoted(loss.rival[0])} won at {figures.price(loss.rival[1])}."
    if loss.unsold and loss.cause >= Cause.DOES_NOT_FIT:
        return f"{text}, though {figures.copies(loss.unsold)} stayed unsold."
    return f"{text}."


def reason(loss: Loss, figures: Figures) -> str:
    """For the seller and the auditor."""
    cause = _sentence(loss.cause, loss, figures, _IT)
    if loss.headline is loss.cause or not loss.rival:
        return f"{cause} {_move(loss, figures)}".rstrip()
    name, bid = quoted(loss.rival[0]), figures.price(loss.rival[1])
    if loss.headline is Cause.TIED:
        budget = "" if loss.cause is Cause.AFFORDABLE else f" {cause}"
        tie = f"It tied with {name}, who won at the same bid."
        return f"{tie}{budget} {_move(loss, figures)}".rstrip()
    own = f"its own higher offers took {figures.copies(loss.won_higher)}, and "
    text = (
        f"It was outbid{' for the rest' * (loss.won > 0)}: {own * (loss.won_higher > 0)}all other "
        f"{figures.agents} that won bid {bid} or more."
    )
    if loss.move and loss.move.change >= 0:
        text += f" {cause} {_move(loss, figures)}"
    return text


def own_reason(loss: Loss, figures: Figures) -> str:
    """For the bidder. Of its rivals it tells the cut-off, and the sign of a move's change."""
    text = _sentence(loss.headline, loss, figures, _YOU)
    if loss.move is None or (loss.headline is not loss.cause and loss.move.change < 0):
        return text
    change = loss.move.change
    effect = "rise" if change > 0 else "fall" if change else "stay the same"
    more = _more(loss, figures, "your")
    return f"{text} If {more} went to you, the sale's revenue would {effect}."


def _sentence(cause: Cause, loss: Loss, figures: Figures, voice: dict[str, str]) -> str:
    return _TEXTS[cause][1].format_map(_Fields(loss, figures, voice))


class _Fields:
    """The fields of the texts. A notice has many sentences, so only those in use are worked out."""

    def __init__(self, loss: Loss, figures: Figures, voice: dict[str, str]) -> None:
        self.loss, self.figures, self.voice = loss, figures, voice

    def __getitem__(self, key: str) -> str:
        name, its = key.lower(), self.voice["its"]
        text = self.voice.get(name) or _FIELDS[name](self.loss, self.figures, its)
        return text[0].upper() + text[1:] if key[0].isupper() else text


def _more(loss: Loss, figures: Figures, its: str) -> str:
    """The least that the offer could be given beyond its award."""
    if not loss.won and loss.minimum:
        return f"{its} minimum of {figures.copies(loss.minimum)}"
    if loss.step * figures.words.unit != 1:
        return figures.copies(loss.step) + " more" * (loss.won > 0)
    return f"one {'more ' * (loss.won > 0)}{singular(figures.words.copy)}"


def _limit(loss: Loss, figures: Figures, its: str) -> str:
    """A limit that some bidders share may bear a rival's name, or be its budget."""
    if loss.limit is None:
        return f"{its} budget"
    if its == "your" and loss.limit.agents not in (None, (loss.agent,)):
        return f"a limit that you share with other {figures.agents}"
    return f"the limit {quoted(loss.limit.name)} of {figures.size(loss.limit)}"


def _claim(loss: Loss, figures: Figures, its: str) -> str:
    """What an offer's share is reckoned from."""
    claim, _, cap = loss.share or (0, 0, -1)
    text = f"the {figures.words.copies(claim)}"
    if claim == loss.asked:
        return f"{text} asked for"
    return f"{text} that {_limit(loss, figures, its) if cap >= 0 else 'the terms'} allowed"


def _rounded(loss: Loss, figures: Figures, _: str) -> str:
    share = loss.share.rate * loss.share.claim if loss.share else loss.won
    return "" if share == loss.won else f", rounded {'up' if share < loss.won else 'down'}"


_FIELDS: dict[str, Callable[[Loss, Figures, str], str]] = {
    "copy": lambda _, figures, __: singular(figures.words.copy),
    "item": lambda _, figures, __: singular(figures.words.item),
    "one": lambda _, figures, __: figures.one,
    "won": lambda loss, figures, _: figures.words.count(loss.won),
    "step": lambda loss, figures, _: figures.copies(loss.step),
    "bid": lambda loss, figures, _: figures.amount(loss.bid),
    "price": lambda loss, figures, _: figures.price(loss.bid),
    "reserve": lambda loss, figures, _: figures.price(loss.reserve),
    "budget": lambda loss, figures, _: figures.amount(loss.budget or 0),
    "left": lambda loss, figures, _: figures.amount(loss.left),
    "by_cut_off": lambda loss, figures, _: (
        "" if loss.cut_off is None else f": the cut-off was {figures.price(loss.cut_off)}"
    ),
    "rate": lambda loss, *_: percent(loss.share.rate if loss.share else Fraction(1)),
    "place": lambda loss, *_: f"{ordinal(loss.place)} {QUEUES[loss.ties or 'draw']}",
    "limit_name": lambda loss, *_: quoted(loss.limit and loss.limit.name),
    "more": _more,
    "limit": _limit,
    "claim": _claim,
    "rounded": _rounded,
    "in_multiples": lambda loss, *_: ", in whole multiples," * (loss.minimum % loss.step > 0),
}


def _move(loss: Loss, figures: Figures) -> str:
    if loss.move is None:
        return ""
    source, change = loss.move
    move = f"Giving it {figures.one} of what is unsold"
    if source is not None:
        move = f"Moving {figures.one} to it from {quoted(source)}"
    if change > 0:
        return f"{move} would raise the revenue by {figures.amount(change)}: that would be better."
    if change < 0:
        return f"{move} would lower the revenue by {figures.amount(-change)}."
    return f"{move} would leave the revenue the same: the choice was a tie."
