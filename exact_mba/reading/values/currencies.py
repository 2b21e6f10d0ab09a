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
# Beside a number these are currencies too. In a header they might be anything.
_IN_CELLS = {
    **dict.fromkeys(("Rs", "Rs.", "Re."), "INR PKR LKR NPR MUR"),
    **dict.fromkeys(("Fr", "Fr.", "SFr.", "sFr."), "CHF"),
    **dict.fromkeys(("kr.", "Kr", "Kr."), _SIGNS["kr"]),
    **dict.fromkeys(("руб", "руб.", "р."), "RUB"),
    **dict.fromkeys(("Rp", "Rp."), "IDR"),
    **{"R": "ZAR", "Ft": "HUF", "lei": "RON", "원": "KRW", "грн": "UAH", "лв.": "BGN"},
    **{"RM": "MYR", "TL": "TRY", "KSh": "KES", "S/": "PEN", "đ": "VND", "NT$": "TWD", "S$": "SGD"},
}
# Any of those, any sign of Unicode's block of currencies, and any country's dollar. R1 is a name.
IN_CELL = "|".join(
    [r"[A-Z]{1,3}\$"]
    + [
        re.escape(mark) + r"(?![0-9]+$)" * (mark in ("R", "RM", "TL", "S/", "Fr", "Kr"))
        for mark in sorted({*_SIGNS, *CODES, *_IN_CELLS}, key=lambda mark: (-len(mark), mark))
    ]
    + ["[\u20a0-\u20c0]"]
)

_MARK = rf"(?<![^\W\d_kKmM])(?:{CURRENCY})(?![^\W\d_kKmM])"


def currency_in(text: str) -> str:
    """The currency that a header or a number format mentions, or ""."""
    if not text or (text.isascii() and text.isalpha() and text[1:].islower()):
        return ""
    match = re.search(_MARK, text)
    return match[0] if match else ""


def may_be_one(mark: str, other: str) -> bool:
    """Whether two marks may stand for the same currency."""
    first, second = (set((_SIGNS | _IN_CELLS).get(m, m.upper()).split()) for m in (mark, other))
    return bool(first & second)
