"""Numbers, names, paragraphs and tables, as explanations and the pages show them."""

import difflib
import textwrap
import unicodedata
from collections.abc import Collection

from exact_mba.base.amounts import Amount
from exact_mba.base.decimals import rounded_down, rounded_up
from exact_mba.base.errors import InputError
from exact_mba.base.names import printable, quoted, shortened
from exact_mba.model.ledger import Ledger

ROWS_SHOWN, WIDTH = 12, 96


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


def wrapped(*sentences: str) -> str:
    text = " ".join(filter(None, sentences))
    return textwrap.fill(text, WIDTH, break_long_words=False, break_on_hyphens=False)


def table(columns: dict[str, list[str]], words: Collection[str]) -> str:
    """For a terminal. The columns named in `words` stand to the left, and numbers to the right."""
    padded = [_padded([header, *cells], header in words) for header, cells in columns.items()]
    return "\n".join(("  " + "  ".join(row)).rstrip() for row in zip(*padded, strict=True))


def _padded(cells: list[str], left: bool) -> list[str]:
    """To one width on a terminal, where East Asian characters take two places."""
    widths = [sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in cell) for cell in cells]
    gaps = [" " * (max(widths) - width) for width in widths]
    return [cell + gap if left else gap + cell for cell, gap in zip(cells, gaps, strict=True)]


def find(name: str, kind: str, ledger: Ledger) -> int:
    """The number of the agent or item that the user means."""
    names, others = (ledger.agents, ledger.items)[:: 1 if kind == "agent" else -1]
    tidy = unicodedata.normalize("NFC", name.strip())
    for spelling in name, tidy:
        if spelling in names:
            return names.index(spelling)
    message = f"the certificate has no {kind} {quoted(name)}"
    if tidy in others:
        other = "item" if kind == "agent" else "agent"
        raise InputError(f"{message}, but an {other} of that name; use --{other} with explain")
    # Matching is quadratic in a name's length.
    wanted, folded = tidy[:100].casefold(), {n[:100].casefold(): n for n in names}
    near = difflib.get_close_matches(wanted, folded) or [n for n in folded if wanted in n][:3]
    if near:
        message += f"; did you mean {' or '.join(quoted(folded[n]) for n in near)}?"
    raise InputError(message)
