"""Names of agents and items, and users' text on its way to a terminal."""

import re
import unicodedata
from numbers import Integral

from exact_mba.base.errors import InputError

# A name that a spreadsheet would run gets an apostrophe. So does one that looks as if it had
# been given one, which makes the rule reversible.
FORMULA = re.compile("'*[=+\\-@＝＋－＠]")


def to_name(value: object) -> str:
    """A name is text, trimmed and in Unicode form NFC. A whole number stands for its digits."""
    if isinstance(value, str):
        name = str(value).strip()
    elif isinstance(value, Integral) and not isinstance(value, bool) and abs(int(value)) < 10**100:
        name = str(value)
    else:
        raise InputError(f"a name must be text or a whole number, not {type(value).__name__}")
    if not name:
        raise InputError("a name is empty")
    if name.isascii():
        return name
    try:
        name.encode()
    except UnicodeEncodeError:
        raise InputError(f"the name {quoted(name)} is not valid Unicode") from None
    return unicodedata.normalize("NFC", name)


def printable(text: str) -> str:
    """Spell out control characters, so that they cannot act on a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def shortened(text: str, width: int = 60) -> str:
    return printable(text if len(text) <= width else text[: width - 3] + "...")


def quoted(text: object) -> str:
    """Users' text as a message shows it."""
    bare = str(text) if len(str(text)) <= 60 else str(text)[:57] + "..."
    return '"' + printable(bare.replace("\\", "\\\\").replace('"', '\\"')) + '"'


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
