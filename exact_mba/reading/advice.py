"""A doubt, and the options that its message offers.

A message spells its remedies as they are typed. A page's buttons and Python's keywords are both
read from that text, so they cannot say anything else.
"""

import re
import shlex
from collections.abc import Iterator
from dataclasses import fields
from typing import Any, NamedTuple

from exact_mba.base.names import printable
from exact_mba.reading.options import Options

_DECLARED = {option.name: option for option in fields(Options)}
_ARGUMENT = r"""(?:"[^"]*"|'[^']*'|[^\s"';:,)]|,(?=\S))+"""
# Users' text stands in quotes, and is passed over.
_FLAG = r'"(?:[^"\\]|\\.)*"|(?<![\w-])--([a-z][a-z-]*)'
# What stands for an argument that only the user knows.
_BLANKS = r"(?:^|=)(?:[XYZN]|FILE|AMOUNT|HEADER|NAME|SHEET|FACTOR|TEXT)(?:,|$)"


class Remedy(NamedTuple):
    """Options as they are typed, and as keywords for `Options.amended`."""

    text: str
    keywords: dict[str, Any]


class Doubt(NamedTuple):
    """A fault stops the reading, and anything else is a warning."""

    message: str
    is_fault: bool
    # The label of its table, and its row and column there from 0, as far as they are known.
    table: str = ""
    row: int | None = None
    column: int | None = None
    # What --ignore and a plan's `settled` call such warnings, if no other option ends them.
    kind: str = ""

    @property
    def remedies(self) -> list[Remedy]:
        found: list[Remedy] = []
        end = -2
        for start, stop, name, value in _options_in(self.message):
            text = self.message[start:stop]
            if name not in _DECLARED or value is None or re.search(_BLANKS, str(value)):
                continue
            is_list = _DECLARED[name].default == ()
            if is_list and start == end + 1 and name in found[-1].keywords:
                earlier = found.pop()
                found.append(
                    Remedy(f"{earlier.text} {text}", {name: [*earlier.keywords[name], value]})
                )
            else:
                found.append(Remedy(text, {name: [value] if is_list else value}))
            end = stop
        if self.kind and all(remedy.keywords != {"ignore": [self.kind]} for remedy in found):
            found.append(Remedy(f"--ignore {typed(self.kind)}", {"ignore": [self.kind]}))
        return found


def typed(text: str, in_quotes: bool = False) -> str:
    """An option's argument as it is to be typed. Double quotes suit every shell."""
    text = printable(text)
    if re.fullmatch(r"[\w./=,-]+", text) and not in_quotes:
        return text
    return shlex.quote(text) if re.search(r'["`\\!$]', text) else f'"{text}"'


def with_keywords(message: str) -> str:
    """The message for a caller in Python: `--decimal point` becomes `decimal="point"`."""
    pieces, end, last = list[str](), 0, ""
    values: list[str | bool] = []
    for start, stop, name, value in _options_in(message):
        keyword = name.removeprefix("allocation_")
        if name == last and start == end + 1 and value is not None:
            values.append(value)
            pieces[-1] = f"{keyword}={values!r}"
        else:
            values = [] if value is None else [value]
            pieces += [message[end:start], f"{keyword}={value!r}" if values else f"`{keyword}`"]
        end, last = stop, name
    return "".join(pieces) + message[end:]


def _options_in(message: str) -> Iterator[tuple[int, int, str, str | bool | None]]:
    """Where each option starts and stops, its keyword, and its argument if one follows."""
    at, flag, argument = 0, re.compile(_FLAG), re.compile(f" ({_ARGUMENT})")
    while match := flag.search(message, at):
        at, name = match.end(), (match[1] or "").replace("-", "_")
        if (option := _DECLARED.get(name.removeprefix("allocation_"))) is None:
            continue
        value: str | bool | None = True if option.default is False else None
        if value is None and (word := argument.match(message, at)):
            # A plain word after a flag is prose, unless the flag takes that very word.
            takes = [*option.metadata["metavar"].split("|"), "unlimited"]
            is_named = name in ("ignore", "sheet") and word[1] not in ("leaves", "and", "or")
            if is_named or word[1] in takes or not re.fullmatch("[a-z]+", word[1]):
                at, value = word.end(), shlex.split(word[1].replace("\\", "\\\\"))[0]
        yield match.start(), at, name, value
