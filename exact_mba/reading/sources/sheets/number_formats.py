"""A stored number under its format: the cell that it is, and what a person sees of it."""

import datetime
import re
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from exact_mba.reading.sources.table import DISGUISED, Cell, Stored

# The formats that a workbook may use by their number alone, as far as they differ in effect.
# Those for money show the local currency, whichever that is.
BUILT_IN = {
    **dict.fromkeys((1, 3, 5, 6, 37, 38, 41, 42, 59, 61), "#"),
    **dict.fromkeys((2, 4, 7, 8, 39, 40, 43, 44, 60, 62), "0.00"),
    **dict.fromkeys(
        (*range(14, 23), *range(27, 37), 45, 47, *range(50, 59), *range(71, 82)), "yyyy-mm-dd"
    ),
    **{9: "0%", 10: "0.00%", 11: "0.00E+00", 12: "# ?/?", 13: "# ??/??", 46: "[h]:mm:ss"},
}
_LITERAL = r'"[^"]*"|[\\_*].|\[[^\]]*\]'
# Each comma after the digits shows the number in thousands.
_THOUSANDS = "(?<=[0#?]),+(?![,0#?])"
# The general format shows no more digits than this, however wide the column.
_GENERAL_DIGITS = 11
# No spreadsheet takes a longer format.
_LONGEST = 512
_WIDE = Context(prec=1000, rounding=ROUND_HALF_UP)


class _Section(NamedTuple):
    """One of a format's parts: for positive numbers, negative ones, zero and text."""

    # Its codes, and the text that it adds, such as a currency.
    codes: str
    literals: str
    is_date: bool
    has_digits: bool
    is_signed: bool
    is_white: bool
    # The text that it puts between digits, unless that only sets off thousands.
    inserted: str


@lru_cache(maxsize=2**16, typed=True)
def number_cell(number: int | float, style: str, is_1904: bool) -> tuple[Cell, str | None]:
    """The cell, and what it shows if that is not its number."""
    if style in ("", "General") and len(text := str(number).removesuffix(".0")) <= _GENERAL_DIGITS:
        return Stored(text), None
    if len(style) > _LONGEST:
        return Stored(str(number).removesuffix(".0")), DISGUISED
    sections = _sections(style or "General")
    if sections[0].is_date:
        return _date(number, style, is_1904), None
    text = str(number).removesuffix(".0")
    own = 2 if number == 0 and len(sections) > 2 else int(number < 0 and len(sections) > 1)
    # Under conditions, any part may be the one that applies.
    possible = sections[:3] if re.search(r"\[[<>=]", style) else [sections[own]]
    shown = next((s for part in possible if (s := _shown(Decimal(text), part)) is not None), None)
    # The format 000 shows 7 as 007, which is then the name that the user sees.
    if text.isdigit() and not style.strip("0"):
        text = text.zfill(len(style))
    codes, decimals = sections[0].codes, text.partition(".")[2]
    zeros = max(codes.partition(".")[2].count("0") - len(decimals), 0) if decimals else 0
    return Stored(text, sections[0].literals, "", "%" in codes, zeros), shown


@lru_cache(maxsize=256)
def shown_text(style: str) -> str | None:
    """What a format shows in the place of any text, if it does."""
    if len(style) > _LONGEST:
        return DISGUISED
    sections = _sections(style or "General")
    section = sections[min(len(sections), 4) - 1]
    if "@" in section.codes and "general" not in style.lower():
        # "Jo"@ shows Joann for ann, but "Lot "@ only labels a name.
        if section.has_digits or re.search(r'[^\W_]"?@|@["\\]?[^\W_]', style):
            return DISGUISED
        if any(map(str.isalpha, section.literals)):
            return f"itself with {section.literals}"
        return "" if section.is_white else None
    if len(sections) < 4 or "@" in section.codes:
        return None
    return DISGUISED if section.literals else ""


def plain_text(value: Any) -> str:
    """A date, a time or a truth value as a name."""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return str(value)


@lru_cache(maxsize=256)
def _sections(style: str) -> list[_Section]:
    return list(map(_section, re.findall(rf"((?:{_LITERAL}|[^;])*+);", style + ";")))


def _section(text: str) -> _Section:
    codes = re.sub(_LITERAL, "", text).lower().replace("general", "@")
    is_date = bool(re.search("[dmhys]", codes) or re.search(r"(?i)\[[hms]+\]", text))
    # [$€-407] is the euro in a German locale, and [$-407] is the locale alone.
    parts = re.findall(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|(.)', text)
    added = "".join(quoted + escaped + currency for quoted, escaped, currency, _ in parts)
    literals = "".join(
        quoted + escaped + currency + re.sub('[0-9#?@,.%"]', " ", bare)
        for quoted, escaped, currency, bare in parts
    )
    literals = " ".join(re.sub("(?i)general|e[-+]", " ", literals).split())
    has_digits = bool(re.search("[0-9]", added) or re.search("[1-9]", codes.partition("/")[0]))
    has_digits |= bool(re.search(r"\*[0-9]", text))
    is_signed = bool(re.match(r'(?:\[[^\]]*\]|[_*].|[\\" $€£])*+[-−(]', text))
    is_white = bool(re.search(r"(?i)\[(?:white|colou?r ?2)\]", text))
    # Where commas show the number in thousands, a word for that adds nothing.
    if re.search(_THOUSANDS, codes):
        literals = re.sub(r"(?i)(?<![a-z])(?:k|m|mn|mio|bn|tsd)\b", "", literals)
    # The format in its order, with 0 for a digit, ¤ for its own marks, and the text that it adds.
    outline = "".join(
        quoted + escaped + currency + re.sub("[#?]", "0", re.sub("[.,/Ee+]", "¤", bare))
        for quoted, escaped, currency, bare in parts
    )
    between = re.sub(
        r"¤-?|[\s'’]|[.,](?=000(?:[^0]|$)|00[.,]0)",
        "",
        outline[outline.find("0") : outline.rfind("0") + 1],
    )
    return _Section(
        codes, literals, is_date, has_digits, is_signed, is_white, between.replace("0", "")
    )


def _shown(number: Decimal, section: _Section) -> str | None:
    digits = section.codes
    if section.has_digits or (number > 0 and section.is_signed):
        return DISGUISED
    if number <= 0:
        return None
    if section.inserted:
        return (
            DISGUISED
            if re.search("[.,·]", section.inserted)
            else f"its digits with {section.inserted} among them"
        )
    if section.is_white:
        return ""
    if not re.search("[0#?@]", digits):
        return DISGUISED if section.literals else ""
    if "/" in digits or ("@" in digits and number == number.to_integral_value()):
        return None
    decimals = len(re.sub("[^0#?]", "", digits.partition("e")[0].partition(".")[2]))
    if "@" in digits:
        decimals = _GENERAL_DIGITS - 1 - number.adjusted()
    elif "e" in digits:
        decimals -= number.adjusted()
    thousands = sum(map(len, re.findall(_THOUSANDS, digits)))
    scaled = number.scaleb(-3 * thousands, _WIDE)
    rounded = scaled.quantize(Decimal(1).scaleb(-decimals - 2 * digits.count("%")), context=_WIDE)
    return None if rounded == number else f"{rounded.normalize(_WIDE):f}"


def _date(number: int | float, style: str, is_1904: bool) -> Cell:
    from openpyxl.styles.numbers import is_timedelta_format
    from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

    epoch = MAC_EPOCH if is_1904 else WINDOWS_EPOCH
    try:
        return plain_text(from_excel(number, epoch, timedelta=is_timedelta_format(style)))
    except (OverflowError, ValueError):
        return Stored(str(number), fault="is formatted as a date")
