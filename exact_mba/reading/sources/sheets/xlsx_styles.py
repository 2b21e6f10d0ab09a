"""The styles of an .xlsx workbook, as far as they change what a cell shows."""

import re
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from exact_mba.reading.sources.sheets.number_formats import BUILT_IN

TRUE = ("1", "true")
_BLACK = Element("color", rgb="000000")
_COLOURS = {
    **{(pair,): "FFFFFF" for pair in (("theme", "0"), ("indexed", "1"), ("indexed", "9"))},
    **{(pair,): "000000" for pair in (("theme", "1"), ("indexed", "0"), ("indexed", "8"))},
}


class Style(NamedTuple):
    number_format: str = "General"
    is_struck: bool = False
    # In the colour of its fill, or too small to read.
    is_invisible: bool = False


def cell_styles(root: Any) -> list[Style]:
    formats = BUILT_IN | {
        int(entry.get("numFmtId")): entry.get("formatCode")
        for entry in root.iterfind("numFmts/numFmt")
    }
    fonts = root.findall("fonts//font")
    fills = dict(enumerate(root.iterfind("fills//fill")))
    styles = []
    for entry in root.iterfind("cellXfs//xf"):
        number_format = formats.get(int(entry.get("numFmtId", 0)), "General")
        font = fonts[number] if (number := int(entry.get("fontId", 0))) < len(fonts) else entry
        fill = fills.get(int(entry.get("fillId", 0)), entry)
        solid = fill.find("patternFill[@patternType='solid']")
        ground = None if solid is None else [*solid.iterfind("fgColor"), _BLACK][0]
        is_invisible = fill.find("gradientFill") is None and _is_invisible(font, ground)
        styles.append(Style(number_format, has_strike(font), is_invisible))
    return styles


def _is_invisible(font: Any, ground: Any) -> bool:
    ink, paper = _rgb(font.find("color"), "000000"), _rgb(ground, "FFFFFF")
    is_faint = ink and paper and all(abs(a - b) < 20 for a, b in zip(ink, paper, strict=True))
    return bool(is_faint) or any(float(size.get("val", 9)) < 3 for size in font.iterfind("sz"))


def _rgb(colour: Any, default: str) -> bytes:
    """Empty for a colour of the theme or the palette, unless it is black or white."""
    if colour is None:
        return bytes.fromhex(default)
    text = colour.get("rgb", "")[-6:] or _COLOURS.get(tuple(colour.attrib.items()), "")
    return bytes.fromhex(text) if re.fullmatch("[0-9A-Fa-f]{6}", text) else b""


def has_strike(font: Any) -> bool:
    strike = None if font is None else font.find("strike")
    return strike is not None and strike.get("val", "1") in TRUE


def alters(entry: Any) -> bool:
    """Whether a conditional format may strike a cell through, hide it, or show another number."""
    font, ground = entry.find("font"), entry.find("fill/patternFill/bgColor")
    is_hidden = font is not None and _is_invisible(font, ground)
    return has_strike(font) or entry.find("numFmt") is not None or is_hidden
