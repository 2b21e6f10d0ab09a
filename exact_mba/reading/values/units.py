"""Currencies and multiples. Nothing is converted, so all amounts must be in one unit."""

import re

from exact_mba.base.names import quoted
from exact_mba.reading.context import Context

# What each sign may stand for. Any other mark stands for itself.
_SIGNS = {
    "$": "USD CAD AUD NZD SGD HKD MXN ARS CLP COP TWD",
    "US$": "USD",
    "C$": "CAD",
    "CA$": "CAD",
    "A$": "AUD",
    "AU$": "AUD",
    "NZ$": "NZD",
    "HK$": "HKD",
    "R$": "BRL",
    "€": "EUR",
    "£": "GBP",
    "¥": "JPY CNY",
    "円": "JPY",
    "元": "CNY",
    "₹": "INR",
    "₩": "KRW",
    "₽": "RUB",
    "₺": "TRY",
    "₪": "ILS",
    "₴": "UAH",
    "₦": "NGN",
    "₱": "PHP",
    "₫": "VND",
    "฿": "THB",
    "zł": "PLN",
    "Kč": "CZK",
    "kr": "SEK NOK DKK ISK",
}
_CODES = {"CHF", "ZAR", "HUF", "RON", "AED", "IDR", *" ".join(_SIGNS.values()).split()}
CURRENCY = "|".join(map(re.escape, sorted({*_SIGNS, *_CODES}, key=lambda m: (-len(m), m))))

_MARK = re.compile(rf"(?<![^\W\d_kKmM])(?:{CURRENCY})(?![^\W\d_kKmM])")
_MULTIPLES = {
    "thousands": r"k|000s?|1,?000s?|thousands?|tsd|[kt](?:usd|eur|gbp)",
    "millions": r"m|mm|mn|mio|millions?|m(?:usd|eur|gbp)",
    "cents": r"cents?|ct|pence|¢",
    "micros": r"micros?",
}


def currency_in(text: str) -> str:
    """The currency that a header or a number format mentions, or ""."""
    match = _MARK.search(text)
    return match[0] if match else ""


def multiple_in(header: str) -> str:
    words = re.findall(r"[a-z]+|[0-9][0-9,]*s?|¢", header.casefold())
    for multiple, spellings in _MULTIPLES.items():
        if any(re.fullmatch(spellings, word) for word in words):
            return multiple
    return "whole units"


def see_currency(mark: str, place: str, context: Context) -> None:
    for other, first in context.currencies.items():
        if not _meanings(mark) & _meanings(other):
            context.stop(
                f"{place}: mixed currencies: {quoted(mark)} here, but {quoted(other)} at {first}; "
                "convert all amounts to one currency"
            )
    context.currencies.setdefault(mark, place)


def see_header(header: str, place: str, context: Context) -> None:
    """Take in the unit of a column of bids or budgets, as in `Bid ($)` or `Budget (k€)`."""
    if mark := currency_in(header):
        see_currency(mark, place, context)
    multiple = multiple_in(header)
    for other, first in context.multiples.items():
        if other != multiple:
            context.stop(
                f"{place}: mixed units: {quoted(header)} is in {multiple}, but {first} is in "
                f"{other}; give both in one unit, and head them alike"
            )
    context.multiples.setdefault(multiple, f"{quoted(header)} at {place}")


def _meanings(mark: str) -> set[str]:
    return set(_SIGNS.get(mark, mark.upper()).split())
