"""An offer's outcome in words: a phrase for tables, sentences for the seller, and sentences for
the bidder. Their figures are those that the tables beside them bear out."""

from exact_mba.base.names import quoted
from exact_mba.base.words import singular
from exact_mba.report.causes import Cause
from exact_mba.report.losses import Loss
from exact_mba.report.wording import QUEUES, Figures, capital, ordinal, percent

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


def phrase(loss: Loss) -> str:
    """The same for all offers with one headline and one detail. It has none of the sale's words."""
    return _TEXTS[loss.headline][0].format_map(_Sentences(loss, Figures()))


def general_phrase(cause: Cause) -> str:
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
    if winner := lower_winner(loss, figures):
        return f"{text}, though {winner}."
    if loss.unsold and loss.cause >= Cause.DOES_NOT_FIT:
        return f"{text}, though {figures.copies(loss.unsold)} stayed unsold."
    return f"{text}."


def lower_winner(loss: Loss, figures: Figures) -> str:
    """Who won some of the item with a lower bid, if anyone did."""
    if loss.rival is None or loss.rival[1] >= loss.bid:
        return ""
    return f"{quoted(loss.rival[0])} won at {figures.price(loss.rival[1])}"


def reason(loss: Loss, figures: Figures) -> str:
    """For the seller and the auditor."""
    cause = _Sentences(loss, figures).of(loss.cause)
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
    sentences = _Sentences(loss, figures, _YOU)
    text = sentences.of(loss.headline)
    if loss.move is None or (loss.headline is not loss.cause and loss.move.change < 0):
        return text
    change = loss.move.change
    effect = "rise" if change > 0 else "fall" if change else "stay the same"
    return f"{text} If {sentences.more()} went to you, the sale's revenue would {effect}."


class _Sentences:
    """The texts about one offer. Each field of a text is worked out only if it is used, since a
    sale's notices have many sentences. One that is written with a capital gets one."""

    def __init__(self, loss: Loss, figures: Figures, voice: dict[str, str] = _IT) -> None:
        self.loss, self.figures, self.voice = loss, figures, voice

    def of(self, cause: Cause) -> str:
        return _TEXTS[cause][1].format_map(self)

    def __getitem__(self, key: str) -> str:
        text = self.voice.get(name := key.lower()) or self._field(name)
        return capital(text) if key[0].isupper() else text

    def _field(self, name: str) -> str:
        loss, figures = self.loss, self.figures
        match name:
            case "copy" | "item":
                return singular(getattr(figures.words, name))
            case "bid" | "budget" | "left":
                return figures.amount(getattr(loss, name))
            case "price" | "reserve":
                return figures.price(loss.bid if name == "price" else loss.reserve)
            case "one":
                return figures.one
            case "won":
                return figures.words.count(loss.won)
            case "step":
                return figures.copies(loss.step)
            case "by_cut_off" if loss.cut_off is not None:
                return f": the cut-off was {figures.price(loss.cut_off)}"
            case "in_multiples" if loss.minimum % loss.step:
                return ", in whole multiples,"
            case "place" if loss.ties:
                return f"{ordinal(loss.place)} {QUEUES[loss.ties]}"
            case "limit_name" if loss.limit:
                return quoted(loss.limit.name)
            case "rate" if loss.share:
                return percent(loss.share.rate)
            case "rounded" if loss.share and (over := loss.won - loss.share.copies):
                return f", rounded {'up' if over > 0 else 'down'}"
            case "more" | "limit" | "claim":
                return str(getattr(self, name)())
        # The field does not apply to this offer.
        return ""

    def more(self) -> str:
        """The least that the offer could be given beyond its award."""
        loss, figures = self.loss, self.figures
        if not loss.won and loss.minimum:
            return f"{self['its']} minimum of {figures.copies(loss.minimum)}"
        if loss.step * figures.words.unit != 1:
            return figures.copies(loss.step) + " more" * (loss.won > 0)
        return f"one {'more ' * (loss.won > 0)}{self['copy']}"

    def limit(self) -> str:
        """A limit that some bidders share may bear a rival's name, or be its budget."""
        if (limit := self.loss.limit) is None:
            return f"{self['its']} budget"
        if self.voice is _YOU and limit.agents not in (None, (self.loss.agent,)):
            return f"a limit that you share with other {self.figures.agents}"
        return f"the limit {quoted(limit.name)} of {self.figures.size(limit)}"

    def claim(self) -> str:
        """What the offer's share is reckoned from."""
        claim, _, cap = self.loss.share or (0, 0, -1)
        text = f"the {self.figures.words.copies(claim)}"
        if claim == self.loss.asked:
            return f"{text} asked for"
        return f"{text} that {self.limit() if cap >= 0 else 'the terms'} allowed"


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
