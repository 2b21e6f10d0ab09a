"""The cells and strings of an .xlsx workbook in bulk, with each distinct one parsed once.

It gives just what an XML parser gives, or else declines and leaves the part to that.
"""

import re
from functools import cache
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError, fromstring

import numpy as np

from exact_mba.base.arrays import Indices
from exact_mba.reading.sources.coded import Coded, coded
from exact_mba.reading.sources.sheets.package import elements

_DECLARATION = re.compile(
    rb"(?:\xef\xbb\xbf)?(?:<\?xml version=.1\.0.(?: encoding=.(?i:utf-8).)?"
    rb"(?: standalone=.\w+.)? ?\?>)?"
)
# A row's start with its attributes, or a cell with all that follows its reference.
_TOKEN = re.compile(
    r'<(?:c r="([A-Z]{1,3})|row r=")([0-9]{1,7})"'
    r"((?(1)[^<>]*+>(?:(?<=/>)|(?:[^<]++|<(?!/?c[ >]))*+</c>)|[^<>]*+>))"
)
_SAFE = r"([^<>&\x00-\x1f]*)"
_VALUE = re.compile(rf'(?: s="([0-9]+)")?(?: t="(n|s|str|b|e)")?(?: ?/>|><v>{_SAFE}</v></c>)')
_INLINE = re.compile(rf'(?: s="([0-9]+)")? t="(inlineStr)"><is><t>{_SAFE}</t></is></c>')
_STRING = re.compile(rf'<si><t(?: xml:space="preserve")?>{_SAFE}</t>')
# An attribute that only tells a program how high to draw a row.
_DESCENT = re.compile(r' x14ac:dyDescent="[0-9.]*"')


class PlainCells(NamedTuple):
    # The sheet without its rows.
    rest: bytes
    # Each cell's place, and either its style, type and value, or its element.
    rows: Indices
    columns: Indices
    cells: Coded[tuple[str, str, str] | Element]
    row_numbers: Indices
    row_attributes: Coded[Element]


def plain_cells(xml: bytes) -> PlainCells | None:
    if (cut := _inside(xml, b"<sheetData>", b"</sheetData>", ("worksheet", "sheetData"))) is None:
        return None
    pieces = _TOKEN.split(cut[1])
    gaps, letters, tails = coded(pieces[::4]), coded(pieces[1::4]), coded(pieces[3::4])
    numbers = np.fromiter(map(int, pieces[2::4]), np.intp, len(letters.codes)) - 1
    del pieces
    is_row = letters.where(text is None for text in letters.distinct)
    # Between two tokens a row may end, and nothing else may stand.
    opens = is_row & ~tails.where(tail.endswith("/>") for tail in tails.distinct)
    depth = np.cumsum(np.append(0, opens) - gaps.where(gaps.distinct))
    if {*gaps.distinct} - {"", "</row>"} or depth[-1] or (depth[:-1] != ~is_row).any():
        return None
    if (numbers[is_row][np.cumsum(is_row) - 1] != numbers).any():
        return None
    cells, rows = tails.only(~is_row), tails.only(is_row)
    columns = np.array([column_number(text or "A") for text in letters.distinct], dtype=np.intp)
    try:
        parsed = cells.recoded(map(_cell, cells.distinct))
        starts = (
            f"<row{_DESCENT.sub('', tail).removesuffix('>').removesuffix('/')}/>"
            for tail in rows.distinct
        )
        attributes = rows.recoded(map(fromstring, starts))
    except ParseError:
        return None
    return PlainCells(
        cut[0],
        numbers[~is_row],
        columns[letters.codes[~is_row]],
        parsed,
        numbers[is_row],
        attributes,
    )


def plain_strings(xml: bytes) -> list[str | Element] | None:
    if (cut := _inside(xml, b"<si>", b"</si>", ("sst", "si"))) is None:
        return None
    strings: list[str | Element] = []
    try:
        for entry in f"<si>{cut[1]}".split("</si>"):
            match = _STRING.fullmatch(entry)
            strings.append(match[1] if match else fromstring(f"{entry}</si>"))
    except ParseError:
        return None
    return strings


@cache
def column_number(letters: str) -> int:
    if not (match := re.fullmatch(r"\$?([A-Z]{1,3})\$?", letters.upper())):
        raise ValueError(f"{letters} is not a column")
    return sum(26**k * (ord(letter) - ord("@")) for k, letter in enumerate(match[1][::-1])) - 1


def _cell(tail: str) -> tuple[str, str, str] | Element:
    match = _VALUE.fullmatch(tail) or _INLINE.fullmatch(tail)
    return (match[1], match[2], match[3]) if match else fromstring(f"<c{tail}")


def _inside(
    xml: bytes, start: bytes, end: bytes, tags: tuple[str, str]
) -> tuple[bytes, str] | None:
    """The part without what stands from the first `start` to the last `end`, and that text.

    None unless the root and its child there have these tags, and a tag cannot hide in a comment
    or change its namespace.
    """
    first, last, declared = xml.find(start), xml.rfind(end), _DECLARATION.match(xml)
    if (
        not 0 <= first < last
        or b"<!" in xml
        or xml.find(b"<?", declared.end() if declared else 0) >= 0
    ):
        return None
    inside, rest = xml[first + len(start) : last], xml[: first + len(start)] + xml[last:]
    # A mark shows which element that is.
    marked = xml[:first] + start[:-1] + b' exact-mba="">' + xml[last:]
    try:
        found = [
            (*path, e.tag)
            for path, e in elements(marked)
            if "exact-mba" in e.attrib or e.tag == tags[1]
        ]
        return (rest, inside.decode()) if found == [tags] and b"xmlns" not in inside else None
    except (ParseError, UnicodeDecodeError):
        return None
