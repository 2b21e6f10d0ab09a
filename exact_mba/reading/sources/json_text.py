"""Strict JSON whose numbers keep their text, and the line of any entry in it."""

import json
import re
from collections.abc import Iterator
from typing import Any

from exact_mba.base.names import quoted
from exact_mba.reading.context import Context
from exact_mba.reading.sources.text import line_at

Keys = tuple[object, ...]

_START = re.compile(r'\s*(?:\{|\[\s*(?:[\[{"\]0-9]|$))')
_TOKEN = r'("(?:[^"\\]++|\\.)*+")(\s*:)?|[{}\[\]]'


def is_json(text: str, label: str) -> bool:
    return label.lower().endswith((".json", ".json.gz")) or bool(_START.match(text))


def parse_json(text: str, label: str, context: Context) -> Any:
    """A number that is not a short integer comes back as its text, so nothing is rounded."""
    try:
        try:
            document, keys = _parsed(text, int)
        except json.JSONDecodeError:
            raise
        except ValueError:  # an integer past Python's limit on digits
            document, keys = _parsed(text, str)
    except json.JSONDecodeError as error:
        cause = error.msg.removesuffix(" at").removesuffix(" starting")
        if error.pos >= len(text.rstrip()):
            cause = "it ends too soon"
        elif "trailing comma" in cause or (
            text[error.pos] in "}]" and text[: error.pos].rstrip().endswith(",")
        ):
            cause = "a comma follows the last entry"
        else:
            cause = f"{cause[0].lower()}{cause[1:]} at {quoted(text[error.pos : error.pos + 20])}"
        context.stop(f"{label}, line {line_at(text, error.pos)}: this is not valid JSON: {cause}")
    except RecursionError:
        context.stop(f"{label}: the JSON is nested too deeply, past the limit")
    # Each key has a colon, so if the objects hold as many keys as the text has colons, none was
    # repeated. That is much quicker than to look at every pair.
    if keys != text.count(":") and _repeats_a_key(text):
        _report_repeats(text, label, context)
    return document


def place_of(text: str, label: str, keys: Keys) -> str:
    """The file and line of the entry that `keys` leads to. It scans the text, so it is slow."""
    offset = next((offset for path, offset in _entries(text, keys) if path == keys), None)
    return label if offset is None else f"{label}, line {line_at(text, offset)}"


def _parsed(text: str, integer: type) -> tuple[Any, int]:
    keys = 0

    def tally(entries: dict[str, Any]) -> dict[str, Any]:
        nonlocal keys
        keys += len(entries)
        return entries

    document = json.loads(
        text, object_hook=tally, parse_int=integer, parse_float=str, parse_constant=str
    )
    return document, keys


def _repeats_a_key(text: str) -> bool:
    surplus: list[int] = []
    json.loads(
        text,
        object_pairs_hook=lambda pairs: surplus.append(len(pairs) - len(dict(pairs))),
        parse_int=str,
        parse_float=str,
    )
    return any(surplus)


def _report_repeats(text: str, label: str, context: Context) -> None:
    first: dict[Keys, int] = {}
    for path, offset in _entries(text):
        if first.setdefault(path, offset) != offset:
            within = "".join(f" in {quoted(key)}" for key in path[-2::-1] if isinstance(key, str))
            context.fault(
                f"{label}, line {line_at(text, offset)}: the key {quoted(path[-1])} occurs "
                f"twice{within}, first on line {line_at(text, first[path])}; keep one of them"
            )
    context.stop_at_faults()


def _entries(text: str, towards: Keys = ()) -> Iterator[tuple[Keys, int]]:
    """The path and offset of the keys in valid JSON: all, or those on the way to one entry."""
    # A container's own offset stands for its place in a list, and for a key not yet seen.
    path: list[object] = []
    for token in re.finditer(_TOKEN, text):
        if token[2]:
            depth = len(path) - 1
            if towards and depth and tuple(path[:depth]) != towards[:depth]:
                continue
            path[-1] = json.loads(token[1]) if "\\" in token[1] else token[1][1:-1]
            yield tuple(path), token.start()
        elif token[0] in ("{", "["):
            if path and isinstance(path[-1], int):
                path[-1] = token.start()
            path.append(token.start())
        elif token[0] in ("}", "]"):
            path.pop()
