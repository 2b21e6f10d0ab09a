"""An offer's outcome in plain sentences, with figures that the tables beside them bear out."""

from exact_mba.base.decimals import Money
from exact_mba.base.names import counted, quoted
from exact_mba.report.losses import Cause, Loss
from exact_mba.report.wording import copies

_IT = {"It": "It", "Its": "Its", "its": "its", "has": "has", "pays": "pays"}
_YOU = {"It": "You", "Its": "Your", "its": "your", "has": "have", "pays": "pay"}
_CAUSES = {
    Cause.FILLED: "{It} asked for {won} and got {won}.",
    Cause.ZERO_BUDGET: "{Its} budget is 0, so {its} bid counts for nothing.",
    Cause.UNDER_RESERVE: "The offer is under the reserve of {reserve}, so it is void.",
    Cause.OVER_HARD_BUDGET: "One copy costs more than {its} hard budget of {budget}, so the offer "
    "is void.",
    Cause.BUDGET_UNDER_RESERVE: "{Its} whole budget of {budget} is under the reserve of {reserve}, "
    "so the offer is void.",
    Cause.NO_COPIES: "There is no copy to win.",
    Cause.HOLDS_ALL: "{It} won every copy of this item.",
    Cause.BEHIND_OWN_OFFER: "{Its} higher offer on this item comes first, and was not filled.",
    Cause.DOES_NOT_FIT: "{It} {has} only {left} left of {its} hard budget of {budget}, which does "
    "not pay for {copy}.",
    Cause.BUDGET_SPENT: "{It} already {pays} {its} whole budget of {budget}, so {copy} would have "
    "added nothing to {its} bill.",
    Cause.BUDGET_SHORT: "{It} {has} only {left} left of {its} budget of {budget}, so {copy} would "
    "have added only {left} to {its} bill.",
    Cause.AFFORDABLE: "{Copy} would have added the full {bid} to {its} bill.",
}
_BRIEFLY = {
    Cause.FILLED: "got all it asked for",
    Cause.ZERO_BUDGET: "a budget of 0",
    Cause.UNDER_RESERVE: "under the reserve",
    Cause.OVER_HARD_BUDGET: "over its hard budget",
    Cause.BUDGET_UNDER_RESERVE: "a budget under the reserve",
    Cause.NO_COPIES: "no copy to win",
    Cause.HOLDS_ALL: "won every copy",
    Cause.BEHIND_OWN_OFFER: "behind its own higher offer",
    Cause.DOES_NOT_FIT: "too little hard budget left",
    Cause.BUDGET_SPENT: "no budget left",
    Cause.BUDGET_SHORT: "too little budget left",
    Cause.AFFORDABLE: "could have paid in full",
}


def briefly(cause: Cause) -> str:
    return _BRIEFLY[cause]


def outcome(loss: Loss, money: Money, subject: str) -> str:
    """What `subject`, which ends in "bid" or so, came to, and against whom."""
    text = f"{subject} {money.brief(loss.bid)}"
    if loss.asked is not None:
        text += f" for {'up to ' * (loss.asked > 1)}{copies(loss.asked)}"
    if loss.cause is Cause.FILLED:
        return f"{text}."
    text += f" and won {copies(loss.won)}"
    if loss.cause is Cause.HOLDS_ALL:
        return f"{text}."
    if loss.rival and loss.rival[1] < loss.bid:
        return f"{text}, though {quoted(loss.rival[0])} won at {money.brief(loss.rival[1])}."
    if loss.unsold and loss.cause >= Cause.DOES_NOT_FIT:
        return f"{text}, though {counted(loss.unsold, 'copy', 'copies')} stayed unsold."
    return f"{text}."


def reason(loss: Loss, money: Money) -> str:
    """For the seller and the auditor."""
    if loss.cause < Cause.DOES_NOT_FIT or loss.unsold or not loss.rival or loss.rival[1] < loss.bid:
        return f"{_cause(loss, money, _IT)} {_move(loss, money)}".rstrip()
    name, bid = quoted(loss.rival[0]), money.brief(loss.rival[1])
    if loss.rival[1] == loss.bid:
        budget = "" if loss.cause is Cause.AFFORDABLE else f" {_cause(loss, money, _IT)}"
        return (
            f"It tied with {name}, who won at the same bid.{budget} {_move(loss, money)}".rstrip()
        )
    own = f"its own higher offers took {copies(loss.won_higher)}, and " * (loss.won_higher > 0)
    rest = " for the rest" * (loss.won > 0)
    text = f"It was outbid{rest}: {own}all other agents that won bid {bid} or more."
    if loss.move and loss.move.change >= 0:
        text += f" {_cause(loss, money, _IT)} {_move(loss, money)}"
    return text


def own_reason(loss: Loss, money: Money) -> str:
    """For the bidder. Of its rivals it tells only the sign of a move's change."""
    text = _cause(loss, money, _YOU)
    if loss.move is None:
        return text
    change = loss.move.change
    effect = "rise" if change > 0 else "fall" if change else "stay the same"
    return f"{text} If it went to you, the sale's revenue would {effect}."


def _cause(loss: Loss, money: Money, voice: dict[str, str]) -> str:
    budget = loss.budget or 0
    amounts = {"bid": loss.bid, "reserve": loss.reserve, "budget": budget}
    amounts["left"] = budget - loss.pays
    copy = "one more copy" if loss.won else "a copy"
    words = voice | {"won": f"{loss.won:,}", "copy": copy, "Copy": copy.capitalize()}
    return _CAUSES[loss.cause].format_map(words | {k: money.brief(n) for k, n in amounts.items()})


def _move(loss: Loss, money: Money) -> str:
    if loss.move is None:
        return ""
    source, change = loss.move
    move = "Giving it an unsold copy"
    if source is not None:
        move = f"Moving one copy to it from {quoted(source)}"
    if change > 0:
        return f"{move} would raise the revenue by {money.brief(change)}: that would be better."
    if change < 0:
        return f"{move} would lower the revenue by {money.brief(-change)}."
    return f"{move} would leave the revenue the same: the choice was a tie."
