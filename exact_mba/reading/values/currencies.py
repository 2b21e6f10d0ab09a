"""The signs and codes of currencies. None is converted."""

import re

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
CODES = {"CHF", "ZAR", "HUF", "RON", "AED", "IDR", *" ".join(_SIGNS.values()).split()}
CURRENCY = "|".join(map(re.escape, sorted({*_SIGNS, *CODES}, key=lambda m: (-len(m), m))))
_MARK = rf"(?<![^\W\d_kKmM])(?:{CURRENCY})(?![^\W\d_kKmM])"


def currency_in(text: str) -> str:
    """The currency that a header or a number format mentions, or ""."""
    if not text or (text.isascii() and text.isalpha() and text[1:].islower()):
        return ""
    match = re.search(_MARK, text)
    return match[0] if match else ""


def may_be_one(mark: str, other: str) -> bool:
    """Whether two marks may stand for the same currency."""
    first, second = (set(_SIGNS.get(m, m.upper()).split()) for m in (mark, other))
    return bool(first & second)
