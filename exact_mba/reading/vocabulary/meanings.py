"""The role that a header may name."""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from exact_mba.reading.plan import NAMES, OWNER
from exact_mba.reading.sources.table import Row
from exact_mba.reading.vocabulary import spellings
from exact_mba.reading.vocabulary.units import unaccented, without_units, words_of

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


# A matrix's header is gone through several times, so all of a wide one must fit.
@lru_cache(maxsize=2**18)
def meaning_of(header: str) -> Meaning:
    if len(header) > 100:
        return Meaning()
    words, bare = words_of(header), without_units(header)
    if re.search(spellings.RULES_HEADER, " ".join(words)):
        return Meaning()
    start = re.sub(r"[(\[].*", "", header)
    unbracketed = words if start == header else words_of(start)
    for some in (words, bare, unbracketed):
        if found := _meanings().get("".join(some)) or _whose_count(some):
            return found
    return Meaning()


def role_of(header: object) -> str:
    return meaning_of(str(header)).role


def plain_role(header: str) -> str:
    """The role, where a count can only be the supply."""
    return role_of(header).replace("count", "supply")


def count_headers(row: Row) -> int:
    return len(roles := {*map(role_of, row)} - {""}) + ("count" in roles and "supply" not in roles)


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
    """The names with a word that the layouts know. In a large matrix, few have."""
    known = set(words_of("\n".join(names))) & _known_words()
    texts = (unaccented(name).casefold() for name in names) if known else ()
    return [k for k, text in enumerate(texts) if any(word in text for word in known)]


@cache
def _known_words() -> set[str]:
    spelt = [headers for tiers in spellings.HEADERS.values() for headers in tiers]
    words = {*re.split("[, ]", ",".join(spelt)), *",".join(spelt).replace(" ", "").split(",")}
    words |= {word + ending for word in words for ending in ("s", *spellings.NAME_ENDINGS)}
    books = spellings.BOOKKEEPING | spellings.BOOKKEEPING_PARTS | spellings.SPENDING
    return words | books | spellings.ATTRIBUTES | spellings.COUNT_WORDS | spellings.ITEM_TERMS
