"""Numbers as people write them in tables: decimal commas, thousands separators, currency signs.

A table has one decimal mark. A cell such as 2,5 or 0.125 shows which; 1,234 and 1.234 do not.
"""

import re
from collections.abc import Collection, Iterable
from typing import NamedTuple

from exact_mba.base.amounts import Amount, parse_amount
from exact_mba.base.errors import InputError
from exact_mba.base.names import quoted
from exact_mba.reading.context import Context
from exact_mba.reading.draft import checked
from exact_mba.reading.sources.cells import Cell, Stored
from exact_mba.reading.sources.table import Table
from exact_mba.reading.values.units import CURRENCY, see_currency

# What a cell holds: an amount, nothing, or (as text) the reason why it is not a number.
Value = Amount | str | None

_PLAIN = re.compile(r"[0-9]+(\.(?:[0-9]{1,2}|[0-9]{4,}))?")
_DRESSED = re.compile(
    rf"([-+]?) *+(?:({CURRENCY}) *+)?([-+]?)([0-9.,](?:[0-9.,' /]|[eE][-+]?[0-9])*+)({CURRENCY})?"
)
# Accountants' formats show zero as a dash.
_DASH = re.compile(rf"(?:(?:{CURRENCY}) *+)?[-–—] *+(?:{CURRENCY})?")
_SPELLINGS = str.maketrans(
    "０１２３４５６７８９．，－＋＄￥−’\xa0\u202f\u2009", "0123456789.,-+$¥-'   "
)


def _grammar(mark: str, separator: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?P<by>[{separator} '])[0-9]{{3}}(?:(?P=by)[0-9]{{3}})*"
    lakhs = rf"[1-9][0-9]?(?:[{separator}][0-9]{{2}})+[{separator}][0-9]{{3}}"
    exponent = "(?:[eE][-+]?[0-9]+)?"
    whole = f"{grouped}|{lakhs}" if separator == "," else grouped
    return re.compile(
        rf"(?:{whole})(?:[{mark}][0-9]+)?"
        rf"|(?:[0-9]+(?:[{mark}][0-9]*)?|[{mark}][0-9]+){exponent}|[0-9]+ */ *[0-9]+"
    )


_POINT, _COMMA = _grammar(".", ","), _grammar(",", ".")
_FROM_POINT, _FROM_COMMA = str.maketrans("", "", ", '"), str.maketrans(",", ".", ". '")


class Spelling(NamedTuple):
    """A cell's number in plain notation under each decimal mark, or None where it is not one."""

    point: str | None
    comma: str | None
    currency: str = ""


def spelling_of(cell: Cell) -> Spelling | None:
    """None for a cell that is blank."""
    if isinstance(cell, Stored):
        text = None if cell.fault else cell.text
        return Spelling(text, text, cell.currency)
    if plain := _PLAIN.fullmatch(cell):
        return Spelling(cell, None if plain[1] else cell)
    text = cell.translate(_SPELLINGS).strip()
    if not text or _DASH.fullmatch(text):
        return None
    if text[0] == "(" and text[-1] == ")":
        text = "-" + text[1:-1].strip()
    match = _DRESSED.fullmatch(text)
    if not match or (match[1] and match[3]) or (match[2] and match[5]):
        return Spelling(None, None)
    sign, digits = match[1] + match[3], match[4].rstrip()
    return Spelling(
        sign + digits.translate(_FROM_POINT) if _POINT.fullmatch(digits) else None,
        sign + digits.translate(_FROM_COMMA) if _COMMA.fullmatch(digits) else None,
        match[2] or match[5] or "",
    )


def is_number(cell: Cell) -> bool:
    spelling = spelling_of(cell)
    return spelling is not None and bool(spelling.point or spelling.comma)


def read_numbers(
    table: Table, cells: Iterable[Cell], columns: Collection[int], start: int, context: Context
) -> dict[Cell, Value]:
    """The value of each distinct one of `cells`, which lie in `columns` from row `start` down."""
    values: dict[Cell, Value] = dict.fromkeys(cells)
    spellings = {cell: spelling for cell in values if (spelling := spelling_of(cell))}
    # The first cell of each kind: "point" or "comma" if it shows that mark, "." or "," if it
    # holds that sign and could be read either way.
    first: dict[str, Cell] = {}
    for cell, (point, comma, currency) in spellings.items():
        if point != comma:
            either = "," if "," in str(cell) else "."
            first.setdefault(either if point and comma else "point" if point else "comma", cell)
        if currency and currency not in context.currencies:
            see_currency(currency, table.find(cell, columns, start), context)
    places = {kind: table.find(cell, columns, start) for kind, cell in first.items()}
    mark = context.options.decimal or _decimal_mark(table, first, places, context)
    for cell, spelling in spellings.items():
        values[cell] = _value(cell, spelling, mark)
    return values


def amount_in(cell: Cell, value: Value, role: str) -> Amount:
    """A cell's value, checked for its role. Raises InputError, which starts with the cell."""
    if value is None or isinstance(value, str):
        raise InputError(value or "is empty")
    return checked(role, value, cell)


def option_amount(text: str, option: str, context: Context) -> Value:
    """One amount as it is typed after an option."""
    spelling = spelling_of(text) or Spelling(None, None)
    point, comma, currency = spelling
    if currency:
        see_currency(currency, option, context)
    if not (point and comma):
        return _value(text, spelling, "comma" if comma else "point")
    if point != comma and "," in text and not context.options.decimal:
        return f"{quoted(text)} could be {point} or {comma}; write it so, or use --decimal"
    return _value(text, spelling, context.options.decimal or "point")


def _value(cell: Cell, spelling: Spelling, mark: str) -> Value:
    text = spelling.point if mark == "point" else spelling.comma
    if text is not None:
        try:
            return parse_amount(text)
        except InputError as error:
            return str(error)
    if isinstance(cell, Stored):
        return f"{quoted(cell)} {cell.fault}"
    condition = f" with a decimal {mark}" if spelling.point or spelling.comma else ""
    return f"{quoted(cell.strip())} is not a number{condition}"


def _decimal_mark(
    table: Table, first: dict[str, Cell], places: dict[str, str], context: Context
) -> str:
    shown = [mark for mark in ("point", "comma") if mark in first]
    if len(shown) == 2:
        context.stop(
            f"{places['comma']}: {quoted(first['comma'])} needs a decimal comma, but "
            f"{quoted(first['point'])} at {places['point']} needs a decimal point; write them "
            "alike (--decimal point or --decimal comma lists the cells that differ)"
        )
    if shown:
        mark = shown[0]
        context.decimal = mark, f"{quoted(first[mark])} at {places[mark]}"
        if mark == "comma" or "," in first or ("." in first and table.delimiter != ","):
            context.note(f"decimal {mark}, as in {context.decimal[1]}")
        return mark
    sign = "," if "," in first else "."
    if sign not in first:
        return "point"
    cell, spelling = first[sign], spelling_of(first[sign]) or Spelling(None, None)
    # Where the decimal mark is a comma, programs separate cells with something else.
    plain = sign == "." and not spelling.currency and (table.delimiter == "," or table.is_frame)
    if plain and (context.decimal is None or context.decimal[0] == "point"):
        return "point"
    if context.decimal and not plain:
        context.note(f"{table.label}: decimal {context.decimal[0]}, as in {context.decimal[1]}")
        return context.decimal[0]
    doubt = f"{places[sign]}: {quoted(cell)} could be {spelling.point} or {spelling.comma}"
    remedy = f"use --decimal point for {spelling.point} or --decimal comma for {spelling.comma}"
    if not context.takes_options:
        remedy = "write whole numbers with digits alone"
    if plain or sign == "," or table.delimiter == ";" or spelling.currency not in ("", "$", "£"):
        context.stop(f"{doubt}, and no other cell shows which; {remedy}")
    context.warn(f"{doubt}, and is read as {spelling.point}; {remedy}")
    return "point"
