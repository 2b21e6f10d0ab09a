"""Numbers and names as explanations and the page show them."""

from exact_mba.base.amounts import Amount
from exact_mba.base.decimals import rounded_down, rounded_up
from exact_mba.base.names import printable, shortened


def about(amount: Amount, mark: str = "about ") -> str:
    """A decimal that is marked if digits were cut off."""
    text = rounded_down(amount)
    return text if text == rounded_up(amount) else mark + text


def copies(count: Amount) -> str:
    if 0 < count < 1:
        return f"{about(count)} of a copy"
    return f"{about(count)} {'copy' if count == 1 else 'copies'}" if count else "none"


def label(name: str, width: int = 60) -> str:
    """At most `width` characters, counted after control characters are spelled out."""
    return shortened(printable(name[: width + 1]), width)
