"""Numbers, names, paragraphs and tables, as explanations and the pages show them."""

import difflib
import textwrap
import unicodedata
from collections.abc import Collection
from fractions import Fraction

from exact_mba.base.amounts import Amount
from exact_mba.base.decimals import Money, rounded_down, rounded_up
from exact_mba.base.errors import InputError
from exact_mba.base.names import printable, quoted, shortened
from exact_mba.base.words import Words, plural, singular
from exact_mba.model.rules import Limit

ROWS_SHOWN, WIDTH = 12, 96
QUEUES = {"order": "in the order of the offers", "largest": "by size", "draw": "in the draw"}
_ORDINALS = "first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth"


class Figures:
    """Amounts, prices and quantities in the sale's own words and in the unit of its files."""

    def __init__(self, money: Money | None = None, words: Words | None = None) -> None:
        self.money, self.words = money or Money(), (words := words or Words())
        self.amount, self.agents = self.money.brief, plural(words.agent)
        self.one = f"one {singular(words.copy)}" if words.unit == 1 else words.copies(1)
        self.currency = words.currency + " " * words.currency[-1:].isalpha()
        self._prices = self.money.of_prices(words.unit)
        # The same cut-offs and limits stand in many notices.
        self._sizes: dict[str, str] = {}
        self._written: dict[tuple[int, int], str] = {}

    def owed(self, amount: Amount) -> str:
        """Exact, and with the currency."""
        return self.currency + self.money(amount)

    def price(self, of_a_copy: Amount) -> str:
        if (text := self._written.get(key := of_a_copy.as_integer_ratio())) is None:
            text = self._written[key] = self._prices.brief(self._per_unit(of_a_copy))
        return text

    def exact_price(self, of_a_copy: Amount) -> str:
        return self._prices(self._per_unit(of_a_copy))

    def copies(self, count: int) -> str:
        return self.words.copies(count) if count else "none"

    def size(self, limit: Limit) -> str:
        if limit.name not in self._sizes:
            size = (
                self.amount(limit.size) if limit.is_amount else self.words.copies(int(limit.size))
            )
            self._sizes[limit.name] = size
        return self._sizes[limit.name]

    def _per_unit(self, price: Amount) -> Amount:
        return price if self.words.unit == 1 else Fraction(price) / self.words.unit


def ordinal(place: int) -> str:
    return _ORDINALS[place - 1] if 0 < place <= len(_ORDINALS) else f"number {place:,}"


def percent(share: Fraction) -> str:
    """As in `84%` or `about 84.21%`."""
    hundredths, rest = divmod(share * 10_000, 1)
    if rest and hundredths < 100:
        return about(100 * share) + "%"
    return f"{'about ' * bool(rest)}{rounded_down(Fraction(hundredths, 100))}%"


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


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


def find(name: str, kind: str, names: list[str], others: list[str]) -> str:
    """Which of the `names` of agents or items the user means. `others` are of the other kind."""
    tidy = unicodedata.normalize("NFC", name.strip())
    for spelling in name, tidy:
        if spelling in names:
            return spelling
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
