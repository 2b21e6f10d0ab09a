"""What a sale's files tell beyond its certificate."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from exact_mba.base.amounts import to_amount
from exact_mba.base.names import shortened
from exact_mba.base.words import Words

if TYPE_CHECKING:
    from exact_mba.reading.context import LeftRow
    from exact_mba.reading.instances import Reading
    from exact_mba.reading.plan import Plan


class Compared(NamedTuple):
    """The auditor's own files, which were found to state the certificate's sale."""

    # {name: SHA-256}, the file of bids first.
    files: Mapping[str, str]
    # How they were read, and any doubt about that.
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()


class Background(NamedTuple):
    words: Words = Words()
    # The rows of the file of bids that are no part of the sale.
    left_out: "Sequence[LeftRow]" = ()


# What is known of a certificate that comes alone.
NOTHING = Background()


def background_of(reading: "Reading") -> Background:
    return Background(words_of(reading.plan), reading.left_rows())


def words_of(plan: "Plan") -> Words:
    """A plan may come from anyone, and its nouns are repeated on every row."""
    words = {
        key: shortened(word.strip(), 200 if key == "title" else 60)
        for key, word in plan.words.items()
        if word.strip(" |")
    }
    return Words(**words, unit=to_amount(plan.options.get("unit", 1)))
