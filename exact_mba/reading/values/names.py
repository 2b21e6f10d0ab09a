"""Names in cells, and names that a person would take for the same."""

import re
import unicodedata
from collections.abc import Callable, Collection
from contextlib import suppress

from exact_mba.base.errors import InputError
from exact_mba.base.names import counted, quoted, to_name
from exact_mba.reading.coded import Coded, united
from exact_mba.reading.context import Context

_ALIKE = str.maketrans(
    "’‘ʼ`´′“”„″–—‐−" + "аеорсухіјѕ" + "αοειν" + "øłđı",
    "''''''\"\"\"\"----" + "aeopcyxijs" + "aoeiv" + "oldi",
)
# Accents, commas and full stops that end a word, a footnote's mark, and the end of 1001.0.
_SLIGHT = "[\u0300-\u036f]|[.,]+(?= |$)|(?<=.)[*†]+$|(?<=[0-9])[.]0$"
_SIGNS = "  ", ". ", ", ", ".|", ",|", "`", "&", "*|", ".0|"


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
            names[code] = names[code] and to_name(names[code])
        except InputError as error:
            context.fault(f"{place(code)}: {error}")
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
    text = unicodedata.normalize("NFKD", name.casefold().translate(_ALIKE)).casefold()
    words = " ".join(re.sub(_SLIGHT, "", text).split())
    return words if words.isprintable() else "".join(filter(str.isprintable, words))


def warn_of_lookalikes(names: Collection[str], kind: str, label: str, context: Context) -> None:
    joined = "|".join(names) + "|"
    is_plain = joined.isascii() and joined.isprintable()
    if is_plain and not any(sign in joined for sign in _SIGNS):
        if joined.lower() == joined:
            return
        keys = list(map(str.lower, names))
    else:
        keys = list(map(likeness, names))
    if len(set(keys)) == len(keys):
        return
    first: dict[str, str] = {}
    pairs = [(first[k], n) for k, n in zip(keys, names, strict=True) if first.setdefault(k, n) != n]
    more = f" (and {counted(len(pairs) - 1, 'more such pair')})" if len(pairs) > 1 else ""
    context.warn(
        f"{label}: {quoted(pairs[0][0])} and {quoted(pairs[0][1])} differ only in case, spacing, "
        f"accents or signs that look alike, and are read as two {kind}s{more}"
    )
