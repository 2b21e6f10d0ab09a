"""Numbers as people write them in tables: decimal commas, thousands separators, currency signs.

A table has one decimal mark. A cell such as 2,5 or 0.125 shows which; 1,234 and 1.234 do not.
"""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from fractions import Fraction
from functools import cache
from itertools import repeat
from typing import NamedTuple

import numpy as np

from exact_mba.base.amounts import Amount, parse_amount
from exact_mba.base.arrays import Indices, Mask
from exact_mba.base.errors import InputError
from exact_mba.base.names import quoted
from exact_mba.reading.context import Context
from exact_mba.reading.plan import MONEY
from exact_mba.reading.sources.coded import Coded
from exact_mba.reading.sources.files import exponent_digits
from exact_mba.reading.sources.table import Cell, Stored
from exact_mba.reading.values.amounts import (
    TICK_DIGITS,
    TICKS,
    Word,
    checked,
    times,
    without_ticks,
    word_in,
)
from exact_mba.reading.values.currencies import IN_CELL, currency_in

# What a cell holds: an amount in ticks, a word, nothing, or (as text) why it is not a number.
Value = Amount | Word | str | None

# Digits that can be read in one way only. Most cells are such, and need none of the rest.
_PLAIN = re.compile(r"[0-9]{1,14}+(?:([.,])(?:[0-9]{1,2}|[0-9]{4}))?")
# The same for a number that is stored, and so has a point.
_SHORT = re.compile(r"[0-9]{1,14}+(?:\.[0-9]{1,4})?")
_MARKS = {".": "point", ",": "comma"}
_DRESSED = (
    rf"([-+]?) *+(?:({IN_CELL}) *+)?([-+]?)([0-9.,](?:[0-9.,' /]|[eE][-+]?[0-9])*+)({IN_CELL})?"
)
# Accountants' formats show zero as a dash.
_DASH = rf"(?:(?:{IN_CELL}) *+)?[-–—]{{1,3}} *+(?:{IN_CELL})?"
_SPELLINGS = str.maketrans(
    "０１２３４５６７８９．，－＋＄￥−’\xa0\u202f\u2009", "0123456789.,-+$¥-'   "
)


@cache
def _grammar(mark: str, separator: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?P<by>[{separator} '])[0-9]{{3}}(?:(?P=by)[0-9]{{3}})*"
    lakhs = rf"[1-9][0-9]?(?:[{separator}][0-9]{{2}})+[{separator}][0-9]{{3}}"
    exponent = "(?:[eE][-+]?[0-9]+)?"
    whole = f"{grouped}|{lakhs}" if separator == "," else grouped
    return re.compile(
        rf"(?:{whole})(?:[{mark}][0-9]+)?"
        rf"|(?:[0-9]+(?:[{mark}][0-9]*)?|[{mark}][0-9]+){exponent}|[0-9]+ */ *[0-9]+"
    )


_FROM_POINT, _FROM_COMMA = str.maketrans("", "", ", '"), str.maketrans(",", ".", ". '")


class Spelling(NamedTuple):
    """A cell's number in plain notation under each decimal mark, or None where it is not one."""

    point: str | None
    comma: str | None
    currency: str = ""


def spelling_of(cell: Cell) -> Spelling | None:
    """None for a cell that is blank, or says that it holds nothing."""
    if isinstance(cell, Stored):
        text = None if cell.fault else cell.text
        return Spelling(text, text, currency_in(cell.beside))
    if plain := _PLAIN.fullmatch(cell):
        text = cell.replace(",", ".")
        return Spelling(None if plain[1] == "," else text, None if plain[1] == "." else text)
    text = cell.translate(_SPELLINGS).strip()
    if not text or word_in(text) is Word.NOTHING:
        return None
    if text[0].islower() and not text.startswith(("kr", "zł", "sFr", "руб", "lei")):
        return Spelling(None, None)
    if not any(map(str.isdigit, text)):
        is_dash = any(dash in text for dash in "-–—") and re.fullmatch(_DASH, text)
        return None if is_dash else Spelling(None, None)
    if text[0] == "(" and text[-1] == ")":
        text = "-" + text[1:-1].strip()
    # "12,-" and "12.–" are twelve and no cents.
    match = re.fullmatch(_DRESSED, re.sub("(?<=[0-9][.,])[-–—]{1,2}(?![0-9])", "00", text))
    if not match or (match[1] and match[3]) or (match[2] and match[5]):
        return Spelling(None, None)
    sign, digits = match[1] + match[3], match[4].rstrip()
    return Spelling(
        sign + digits.translate(_FROM_POINT) if _grammar(".", ",").fullmatch(digits) else None,
        sign + digits.translate(_FROM_COMMA) if _grammar(",", ".").fullmatch(digits) else None,
        match[2] or match[5] or "",
    )


def is_number(cell: Cell) -> bool:
    spelling = spelling_of(cell)
    return spelling is not None and bool(spelling.point or spelling.comma)


def loosely(cells: Coded[Cell]) -> Coded[Amount | None]:
    """The amounts of a column that is only compared, and so cannot stop the reading."""

    def amount(text: str | None) -> Amount | None:
        with suppress(InputError):
            return parse_amount(text or "")
        return None

    return cells.recoded(map(amount, _likeliest(cells)))


def _likeliest(cells: Coded[Cell]) -> list[str | None]:
    spelt = list(map(spelling_of, cells.distinct))
    has_comma = any(s and s.comma and not s.point for s in spelt)
    return [s and (s.comma if has_comma else s.point) for s in spelt]


def roughly(cells: Coded[Cell], rows: Indices | slice) -> list[float]:
    """Doubles, to judge a column that has no role by. What is no decimal is infinite."""
    texts = _likeliest(cells)
    return cells.recoded(float(t if t and "/" not in t else "inf") for t in texts).entries(rows)


class Survey:
    """The distinct cells of a table's numbers, before the decimal mark need be known."""

    def __init__(self, cells: Iterable[Cell], decimal: str) -> None:
        self._values: dict[Cell, Value] = dict.fromkeys(cells)
        self.spellings: dict[Cell, Spelling] = {}
        # The first cell of each kind: "point" or "comma" if it shows that mark, "." or "," if it
        # holds that sign and could be read either way, and "$" if it starts with that or with £.
        self.first: dict[str, Cell] = {}
        # The first cell with each currency.
        self.currencies: dict[str, Cell] = {}
        plain = _plain_cells(self._values, self.first, decimal or None)
        self._values.update(zip(plain, _plain_ticks(plain), strict=True))
        stored = [
            c
            for c in self._values
            if type(c) is Stored and not (c.beside or c.fault) and _SHORT.fullmatch(c.text)
        ]
        self._values.update(zip(stored, _plain_ticks([cell.text for cell in stored]), strict=True))
        for cell in [cell for cell, value in self._values.items() if value is None]:
            if spelling := spelling_of(cell):
                self.spellings[cell] = spelling
                _classify(cell, spelling, self.first)
                if spelling.currency:
                    self.currencies.setdefault(spelling.currency, cell)
            elif str(cell).strip():
                self._values[cell] = Word.NOTHING

    def shown_mark(self, place: Callable[[Cell], str], context: Context) -> str:
        """The mark that some cell can only be read with, or ""."""
        shown = [mark for mark in ("point", "comma") if mark in self.first]
        if len(shown) == 2:
            point, comma = self.first["point"], self.first["comma"]
            context.stop(
                f"{quoted(comma)} needs a decimal comma, but {quoted(point)} at {place(point)} "
                "needs a decimal point; write them alike (--decimal point or --decimal comma lists "
                "the cells that differ)",
                place(comma),
            )
        return "".join(shown)

    def open_cell(self) -> Cell | None:
        """A cell that is another number under each mark."""
        return self.first.get(",", self.first.get("."))

    def long_cells(self) -> dict[Cell, int]:
        """The cells that stand for hundreds of digits or more, and for how many."""
        texts = ((cell, str(cell)) for cell in self.spellings)
        sizes = (
            (cell, len(text) + (exponent_digits(text) if "e" in text.lower() else 0))
            for cell, text in texts
        )
        return {cell: size for cell, size in sizes if size >= 100}

    def values(self, mark: str) -> dict[Cell, Value]:
        for cell, spelling in self.spellings.items():
            self._values[cell] = word_in(cell) or _value(cell, spelling, mark)
        return self._values


def two_readings(cell: Cell, context: Context, is_refused: bool = True) -> str:
    """What to say of a number that is open to either mark."""
    point, comma, _ = spelling_of(cell) or Spelling(None, None)
    remedy = f"use --decimal point for {point} or --decimal comma for {comma}"
    if context.columns_option != "--columns":
        remedy = "write whole numbers with digits alone"
    outcome = "no other cell shows which" if is_refused else f"is read as {point}"
    return f"{quoted(cell)} could be {point} or {comma}, and {outcome}; {remedy}"


def are_amounts(values: Coded[Value]) -> Mask:
    return values.where(map({int, Fraction}.__contains__, map(type, values.distinct)))


def amount_in(cell: Cell, value: Value, role: str, factor: Amount = 1) -> Amount | None:
    """A cell's value, checked for its role. None is no limit. A message starts with the cell."""
    if value is Word.UNLIMITED and role in ("budget", "quantity"):
        return None
    if isinstance(value, Word):
        raise InputError(f"{quoted(str(cell).strip())} is not a number")
    if value is None or isinstance(value, str):
        raise InputError(value or "is empty")
    if role in MONEY and value >= 0:
        return value if factor == 1 else times(value, factor)
    return checked(role, without_ticks(value), factor, cell)


def option_amount(text: str, context: Context) -> Value:
    """One amount as it is typed after an option."""
    spelling = spelling_of(text) or Spelling(None, None)
    point, comma, _ = spelling
    if not (point and comma):
        return word_in(text) or _value(text, spelling, "comma" if comma else "point")
    if point != comma and "," in text and not (context.options.decimal or _is_dollars(text)):
        return f"{quoted(text)} could be {point} or {comma}; write it so, or use --decimal"
    return _value(text, spelling, context.options.decimal or "point")


def _plain_cells(cells: Iterable[Cell], first: dict[str, Cell], decimal: str | None) -> list[str]:
    """The cells that can be read in bulk. `first` gets the first of them that shows each mark."""
    plain = list(filter(_PLAIN.fullmatch, [cell for cell in cells if type(cell) is str]))
    joined = "".join(plain)
    for sign, mark in (pair for pair in _MARKS.items() if pair[0] in joined):
        if decimal in (None, mark):
            first[mark] = next(cell for cell in plain if sign in cell)
        else:
            plain = [cell for cell in plain if sign not in cell]
    return plain


def _plain_ticks(cells: list[str]) -> list[int]:
    joined = " ".join(cells).replace(",", ".")
    digits = np.fromiter(map(int, joined.replace(".", "").split()), np.int64, len(cells))
    point = np.fromiter(map(str.find, joined.split(), repeat(".")), np.int64, len(cells))
    decimals = np.where(point < 0, 0, np.fromiter(map(len, cells), np.int64) - point - 1)
    ticks: list[int] = (digits * 10 ** (TICK_DIGITS - decimals)).tolist()
    return ticks


def _classify(cell: Cell, spelling: Spelling, first: dict[str, Cell]) -> None:
    point, comma, currency = spelling
    if point != comma:
        either = "," if "," in str(cell) else "."
        first.setdefault(either if point and comma else "point" if point else "comma", cell)
    if currency and _is_dollars(str(cell)):
        first.setdefault("$", cell)


def _is_dollars(text: str) -> bool:
    """Those who put these signs before a number write its thousands with commas."""
    return bool(re.match(r"[-( ]*(?:[A-QS-Z][A-Z]?)?[$£]", text))


def _value(cell: Cell, spelling: Spelling, mark: str) -> Value:
    text = spelling.point if mark == "point" else spelling.comma
    if text is not None:
        try:
            return times(parse_amount(text), TICKS)
        except InputError as error:
            return str(error)
    if isinstance(cell, Stored):
        return f"{quoted(cell)} {cell.fault}"
    condition = f" with a decimal {mark}" if spelling.point or spelling.comma else ""
    return f"{quoted(cell.strip())} is not a number{condition}"
