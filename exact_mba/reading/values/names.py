"""Names in cells, and names that a person would take for the same."""

import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal

from exact_mba.base.errors import InputError
from exact_mba.base.names import quoted, to_name
from exact_mba.reading.context import Context
from exact_mba.reading.sources.coded import Coded, united

_ALIKE = str.maketrans(
    "’‘ʼ`´′“”„″–—‐−" + "аеорсухіјѕ" + "αοειν" + "øłđı",
    "''''''\"\"\"\"----" + "aeopcyxijs" + "aoeiv" + "oldi",
)
# Accents, commas and full stops that end a word, a footnote's mark, and the end of 1001.0.
_SLIGHT = "[\u0300-\u036f]|[.,]+(?= |$)|(?<=.)[*†]+$|(?<=[0-9])[.]0$"


def names_of(cells: Coded[object], place: Callable[[int], str], context: Context) -> Coded[str]:
    """A blank cell gives "". `place` tells where the cell of a code first stands."""
    texts = list(map(str, cells.distinct))
    joined = "".join(texts)
    is_plain = joined.isascii() and set(map(type, cells.distinct)) <= {str}
    names = list(map(str.strip, texts))
    for code, cell in enumerate(() if is_plain else cells.distinct):
        try:
            if fault := getattr(cell, "fault", ""):
                raise InputError(f"{quoted(cell)} {fault}")
            if not isinstance(cell, str) and re.fullmatch(r"[0-9.]+e\+[0-9]{2}", names[code]):
                names[code] = f"{Decimal(names[code]):f}"
            names[code] = names[code] and to_name(names[code])
        except InputError as error:
            context.fault(f"{error}", place(code))
    # Cells that differ only in padding, in Unicode form or in their type hold one name.
    column = cells.recoded(names)
    return column if is_plain and names == texts else united(column)


def likeness(name: str) -> str:
    """The same for names that differ only in case, spacing, accents or the form of a sign."""
    # Damage that a name takes on its way through programs: another encoding, or markup.
    with suppress(UnicodeError):
        name = name.encode("cp1252").decode()
    if "&" in name:
        from html import unescape

        name = unescape(name)
    # A spreadsheet shows 007, '007 and ="007" alike, and may have saved any of them as 7.
    if number := re.fullmatch(r"""(?:'|=")?0*([0-9]+)"?""", name):
        return number[1]
    text = unicodedata.normalize("NFKD", name.casefold().translate(_ALIKE)).casefold()
    words = " ".join(re.sub(_SLIGHT, "", text).split())
    return words if words.isprintable() else "".join(filter(str.isprintable, words))
