"""The role that a header may name."""

import re
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from exact_mba.reading.plan import NAMES, OWNER
from exact_mba.reading.sources.coded import coded
from exact_mba.reading.sources.table import Row
from exact_mba.reading.vocabulary import spellings
from exact_mba.reading.vocabulary.units import unaccented, without_units, words_of

_SERIAL = re.compile(r"(?<![0-9mM^])(?!1?0*(?![0-9]))[0-9]+")
_TOTAL = rf"(?i)\b(?:{'|'.join(sorted(spellings.TOTAL))})\b"


class Meaning(NamedTuple):
    """Of two for one role, the lesser wins."""

    role: str = ""
    tier: int = 0
    ending: int = 0

    @property
    def is_outright(self) -> bool:
        return self.tier % 2 == 0

    @property
    def is_usual(self) -> bool:
        return self.tier < 2


def meaning_of(header: str) -> Meaning:
    return _meaning(shape_of(header)) if len(header) <= 100 else Meaning()


def shape_of(header: str) -> str:
    """The same for `Lot 23` and `Lot 24`: only round numbers can mean anything, as a scale."""
    return _SERIAL.sub("7", header)


@lru_cache(maxsize=2**17)
def _meaning(header: str) -> Meaning:
    words, bare = words_of(header), without_units(header)
    if re.search(spellings.RULES_HEADER, " ".join(words)):
        return Meaning()
    start = re.sub(r"[(\[].*", "", header)
    unbracketed = words if start == header else words_of(start)
    for some in (words, bare, unbracketed):
        if found := _meanings().get("".join(some)) or _whose_count(some):
            # `Lot 100` is a lot, and no column of lots in hundreds.
            is_numbered = found.role in NAMES and any(map(str.isdigit, unbracketed))
            return Meaning() if is_numbered else found
    return Meaning()


def role_of(header: object) -> str:
    return meaning_of(str(header)).role


def plain_role(header: str) -> str:
    """The role, where a count can only be the supply."""
    return role_of(header).replace("count", "supply")


def count_headers(row: Row) -> int:
    return len(roles := {*map(role_of, set(row))} - {""}) + (
        "count" in roles and "supply" not in roles
    )


@cache
def _meanings() -> dict[str, Meaning]:
    table: dict[str, Meaning] = {}
    for role, tiers in spellings.HEADERS.items():
        endings = ("", *spellings.NAME_ENDINGS) if role in NAMES else ("",)
        for tier, headers in enumerate(tiers):
            for words in map(str.split, filter(None, headers.split(","))):
                for order, ending in enumerate(endings):
                    for stem in ("".join(words), "".join(words) + "s"):
                        table[stem + ending] = Meaning(role, tier, order)
                # As in "Bid (min)".
                if len(words) == 2 and role == "reserve":
                    table.setdefault(words[1] + words[0], Meaning(role, tier))
    return table


def _whose_count(words: list[str]) -> Meaning | None:
    rest = set(words) - spellings.FILLERS
    if rest & spellings.COUNT_WORDS and (rest := rest - spellings.COUNT_WORDS):
        for role, telling in spellings.WHOSE_COUNT.items():
            if rest <= telling:
                return Meaning(role, 2)
    return None


def mentions_total(text: str) -> str:
    """The word for a total that the text has, or ""."""
    return match[0] if (match := re.search(_TOTAL, text)) else ""


def property_of(name: str) -> str:
    """The budget, supply or reserve that a row or column of this name would give, or ""."""
    role = plain_role(name)
    return role if role in OWNER else ""


def notable(names: list[str]) -> list[int]:
    """The names with a word that may mean something. In a large matrix, few have."""
    shapes = coded(list(map(shape_of, names)))
    known = set(words_of("\n".join(shapes.distinct))) & _known_words()

    def is_notable(shape: str) -> bool:
        words = (
            set(words_of(shape)) if any(w in unaccented(shape).casefold() for w in known) else set()
        )
        # An agent or an item may be called just that, with a number.
        is_numbered = "7" in words and len(words) == 2 and role_of(min(words - {"7"})) in NAMES
        return bool(words) and not is_numbered

    found: list[int] = (
        np.flatnonzero(shapes.where(map(is_notable, shapes.distinct))).tolist() if known else []
    )
    return found


@cache
def _known_words() -> set[str]:
    spelt = [headers for tiers in spellings.HEADERS.values() for headers in tiers]
    words = {*re.split("[, ]", ",".join(spelt)), *",".join(spelt).replace(" ", "").split(",")}
    words |= {word + ending for word in words for ending in ("s", *spellings.NAME_ENDINGS)}
    books = spellings.BOOKKEEPING | spellings.BOOKKEEPING_PARTS | spellings.SPENDING
    return words | books | spellings.ATTRIBUTES | spellings.COUNT_WORDS | spellings.ITEM_TERMS
