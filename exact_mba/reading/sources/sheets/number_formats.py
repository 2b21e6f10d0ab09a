"""A stored number under its format: the cell that it is, and what a person sees of it."""

import datetime
import re
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from exact_mba.reading.sources.table import Cell, Stored

# The formats that a workbook may use by their number alone, as far as they differ in effect.
BUILT_IN = {
    **dict.fromkeys((1, 3, 37, 38, 41), "#"),
    **dict.fromkeys((2, 4, 39, 40, 43), "0.00"),
    **dict.fromkeys((5, 6, 42), '"$"#'),
    **dict.fromkeys((7, 8, 44), '"$"0.00'),
    **dict.fromkeys((*range(14, 23), 45, 47), "yyyy-mm-dd"),
    **{9: "0%", 10: "0.00%", 11: "0.00E+00", 12: "# ?/?", 13: "# ??/??", 46: "[h]:mm:ss"},
}
_LITERAL = r'"[^"]*"|[\\_*].|\[[^\]]*\]'
# The general format shows no more digits than this, however wide the column.
_GENERAL_DIGITS = 11
_WIDE = Context(prec=1000, rounding=ROUND_HALF_UP)


class _Style(NamedTuple):
    is_date: bool
    # The text that the format adds, such as a currency.
    literals: str
    # The part for a positive number without that text.
    digits: str


def number_cell(number: int | float, style: str, is_1904: bool) -> tuple[Cell, str | None]:
    """The cell, and what it shows if that is another number."""
    parsed = _parsed(style)
    if parsed.is_date:
        return _date(number, style, is_1904), None
    text = str(number).removesuffix(".0")
    shown = _shown(Decimal(text), parsed) if number > 0 else None
    # The format 000 shows 7 as 007, which is then the name that the user sees.
    if text.isdigit() and not style.strip("0"):
        text = text.zfill(len(style))
    return Stored(text, parsed.literals), shown


def shown_text(style: str) -> str | None:
    """What a format shows in the place of any text, if it does."""
    sections = re.findall(rf"((?:{_LITERAL}|[^;])*);", style + ";") if ";" in style else []
    return sections[3].strip('"') if len(sections) > 3 and "@" not in sections[3] else None


def plain_text(value: Any) -> str:
    """A date, a time or a truth value as a name."""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return str(value)


@lru_cache(maxsize=256)
def _parsed(style: str) -> _Style:
    positive = re.match(rf"(?:{_LITERAL}|[^;])*", style or "General")
    section = positive[0] if positive else ""
    # [$€-407] is the euro in a German locale, and [$-407] is the locale alone.
    literals = re.sub(r"\[\$([^\]-]*)[^\]]*\]", r" \1 ", section)
    literals = re.sub(r"(?i)\[[^\]]*\]|[_*].|general|e[-+]", "", literals).replace("\\", "")
    digits = re.sub(_LITERAL, "", section).lower().replace("general", "@")
    is_date = bool(re.search("[dmhys]", digits) or re.search(r"(?i)\[[hms]+\]", section))
    added = "".join(re.findall(r'"[^"]*"|\\.', section))
    if re.search("[0-9]", added) or re.search("[1-9]", digits.partition("/")[0]):
        digits = ""
    return _Style(is_date, " ".join(re.sub('[0#?@,"]|(?<=[0#])\\.', " ", literals).split()), digits)


def _shown(number: Decimal, style: _Style) -> str | None:
    digits = style.digits
    if not re.search("[0#?@]", digits):
        return style.literals
    if "/" in digits or ("@" in digits and number == number.to_integral_value()):
        return None
    decimals = len(re.sub("[^0#?]", "", digits.partition("e")[0].partition(".")[2]))
    if "@" in digits:
        decimals = _GENERAL_DIGITS - 1 - number.adjusted()
    elif "e" in digits:
        decimals -= number.adjusted()
    # Each comma after the digits shows the number in thousands.
    thousands = sum(map(len, re.findall("(?<=[0#?]),+(?![,0#?])", digits)))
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
