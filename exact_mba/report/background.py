"""What a sale's files tell beyond its certificate."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from exact_mba.base.amounts import Amount, to_amount
from exact_mba.base.names import shortened
from exact_mba.base.words import Words

if TYPE_CHECKING:
    from exact_mba.reading.context import LeftRow
    from exact_mba.reading.instances import Reading
    from exact_mba.reading.plan import Plan


class Compared(NamedTuple):
    """The files that were found to state the certificate's sale: a record's, or the auditor's."""

    # {name: SHA-256}, the file of bids first.
    files: Mapping[str, str]
    # How they were read, and any doubt about that.
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    # For the auditor's files: --against with its input options, as they were typed.
    against: str = ""
    is_record: bool = True


class Background(NamedTuple):
    words: Words = Words()
    # The rows of the file of bids that are no part of the sale.
    left_out: "Sequence[LeftRow]" = ()
    # The decimal mark of that file, and what turns a price that it states into that of a copy.
    decimal: str = "point"
    price_factor: Amount = 1


# What is known of a certificate that comes alone.
NOTHING = Background()


def background_of(reading: "Reading") -> Background:
    from exact_mba.reading.applying.finishing import money_factor

    words, rows = words_of(reading.plan), reading.left_rows()
    if not (rows and reading.bodies and reading.draft):
        return Background(words, rows)
    body = reading.bodies[0]
    factor = words.unit * money_factor(reading.draft, "bid", body.context)
    return Background(words, rows, body.plan.decimal, factor)


def words_of(plan: "Plan") -> Words:
    """A plan may come from anyone, and its nouns are repeated on every row."""
    words = {
        key: shortened(word.strip(), 200 if key == "title" else 60)
        for key, word in plan.words.items()
        if word.strip(" |")
    }
    return Words(**words, unit=to_amount(plan.options.get("unit", 1)))
