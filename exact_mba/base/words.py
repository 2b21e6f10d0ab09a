"""The sale's own words, such as bidder, lot, kg and CHF. They are for people, and no part of it."""

import re
from dataclasses import dataclass

from exact_mba.base.amounts import Amount
from exact_mba.base.decimals import Money

_COUNTS = Money()


@dataclass(frozen=True)
class Words:
    """A noun may state its plural, as in `foot|feet`."""

    title: str = ""
    date: str = ""
    currency: str = ""
    agent: str = "agent"
    item: str = "item"
    copy: str = "copy"
    # How much of what `copy` names is one copy of the certificate, as --unit states it.
    unit: Amount = 1

    def count(self, copies: int) -> str:
        """In the file's unit."""
        return f"{copies:,}" if self.unit == 1 else _COUNTS.brief(copies * self.unit)

    def copies(self, copies: int) -> str:
        """As in `12.3 tonnes`."""
        noun = singular(self.copy) if copies * self.unit == 1 else plural(self.copy)
        return f"{self.count(copies)} {noun}"

    def counted(self, count: int, kind: str) -> str:
        """As in `3 bidders`, for the kind "agent" or "item"."""
        return f"{count:,} {(singular if count == 1 else plural)(getattr(self, kind))}"


def singular(noun: str) -> str:
    return noun.partition("|")[0]


def plural(noun: str) -> str:
    """By the rules of English. A symbol, such as kg, ha or MWh, has none."""
    if "|" in noun:
        return noun.partition("|")[2]
    head, *rest = re.split("( (?:of|per) )", noun, maxsplit=1)
    last = head.rpartition(" ")[2]
    if re.fullmatch("(?=.*[aeiouy])[A-Za-z][a-z]{2,}(?<![^su]s)", last):
        if re.search("[^aeiou]y$", last):
            head = head[:-1] + "ies"
        else:
            head += "es" if last.endswith(("s", "x", "ch", "sh")) else "s"
    return "".join([head, *rest])
