"""Delimited text to rows in bulk, with no Python object for a cell that has been seen before.

It gives just what the csv module gives, or else declines and leaves the text to that.
"""

import re
from collections.abc import Iterator
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from exact_mba.base.arrays import Indices
from exact_mba.reading.sources.coded import coded
from exact_mba.reading.sources.table import Cell, Rows

Bytes = NDArray[np.uint8]
Words = NDArray[np.uint64]

CHUNK_BYTES = 2**19
BATCH = 2**20
# Each eight bytes of the longest cell cost a pass.
_LONGEST = 1024
_NEWLINE, _QUOTE = ord("\n"), ord('"')
_LOW_BYTES = np.array([2 ** (8 * n) - 1 for n in range(9)], dtype=np.uint64)
_MIXER = 0x9E3779B97F4A7C15


class _Spans(NamedTuple):
    starts: NDArray[Any]
    lengths: NDArray[Any]

    def only(self, kept: Indices) -> "_Spans":
        return _Spans(self.starts[kept], self.lengths[kept])


class _Register:
    """Numbers the cells of chunk after chunk, in the order of first use. The empty cell is 0.

    Equal cells are found within a chunk while it is in the cache, and among chunks in batches.
    """

    def __init__(self, words: Words) -> None:
        self.words = words
        self.known = _Spans(np.zeros(1, np.intp), np.zeros(1, np.intp))
        self.codes: list[NDArray[np.int32]] = []
        self._waiting: list[_Spans] = []

    def add(self, cells: _Spans) -> None:
        firsts, codes = _distinct(self.words, cells)
        self._waiting.append(cells.only(firsts))
        self.codes.append(codes.astype(np.int32))
        if sum(len(spans.starts) for spans in self._waiting) > 2 * len(self.known.starts) + BATCH:
            self.settle()

    def settle(self) -> None:
        parts = [self.known, *self._waiting]
        cells = _Spans(*map(np.concatenate, zip(*parts, strict=True)))
        firsts, overall = _distinct(self.words, cells)
        offsets = np.cumsum([len(spans.starts) for spans in parts])
        unsettled = self.codes[len(self.codes) - len(self._waiting) :]
        for codes, offset in zip(unsettled, offsets, strict=False):
            codes[:] = overall[offset:][codes]
        self.known, self._waiting = cells.only(firsts), []


def split(text: str, delimiter: str) -> Rows | None:
    if "\r" in text:
        text = text.replace("\r\n", "\n")
    if "\r" in text or "\0" in text or not text or not delimiter.isascii() or delimiter == " ":
        return None
    try:
        # A word is read from wherever a cell starts, so there must be bytes after the last.
        data = text.encode() + (b"\n" * (not text.endswith("\n")) + bytes(8))
    except UnicodeEncodeError:
        return None
    line = np.frombuffer(data, np.uint8)
    register, widths = _Register(np.ndarray(len(line) - 7, "<u8", line, strides=(1,))), []
    for start, end in _chunks(data):
        if (cut := _cells(line[start:end], ord(delimiter))) is None:
            return None
        register.add(_Spans(cut[0].starts + start, cut[0].lengths))
        widths.append(cut[1])
    register.settle()
    distinct, chunks = _texts(line, register.known), register.codes
    del data, line, register
    codes = np.concatenate([*chunks, np.zeros(1, np.int32)])
    if '"' in text or any(map(str.startswith, distinct, repeat(" "))):
        if (bare := _unquoted(distinct)) is None:
            return None
        merged = coded(bare)
        distinct, codes = merged.distinct, merged.codes.astype(np.int32)[codes]
    return Rows(list[Cell](distinct), codes, np.concatenate(widths))


def _chunks(padded: bytes) -> Iterator[tuple[int, int]]:
    start, size = 0, len(padded) - 8
    while start < size:
        end = padded.find(b"\n", min(start + CHUNK_BYTES, size - 1)) + 1
        yield start, end
        start = end


def _cells(text: Bytes, delimiter: int) -> tuple[_Spans, Indices] | None:
    """The cells of some whole lines, and how many each line has."""
    ends = np.flatnonzero((text == delimiter) | (text == _NEWLINE))
    if len(quotes := np.flatnonzero(text == _QUOTE)):
        is_inside = np.searchsorted(quotes, ends) % 2 == 1
        if (text[ends[is_inside]] == _NEWLINE).any():
            return None
        ends = ends[~is_inside]
    starts = np.concatenate(([0], ends[:-1] + 1))
    lengths = ends - starts
    if lengths.max() > _LONGEST:
        return None
    last = np.flatnonzero(text[ends] == _NEWLINE)
    widths = np.diff(last, prepend=-1)
    # An empty line has no cell, rather than an empty one.
    if (is_empty := (widths == 1) & (lengths[last] == 0)).any():
        starts, lengths = (np.delete(column, last[is_empty]) for column in (starts, lengths))
        widths[is_empty] = 0
    return _Spans(starts, lengths), widths


def _distinct(words: Words, cells: _Spans) -> tuple[Indices, Indices]:
    """Which cells are the first of their text, and for each cell, which of those it equals."""
    starts, lengths = cells
    same = _first_equal(words[starts] & _LOW_BYTES[np.minimum(lengths, 8)])
    # Cells that agree so far and go on are told apart by their next word. The others are done.
    longer, offset = np.flatnonzero(lengths >= 8), 8
    while len(longer):
        rest = lengths[longer] - offset
        word = words[starts[longer] + offset] & _LOW_BYTES[np.minimum(rest, 8)]
        same[longer] = longer[_first_equal(word, same[longer].astype(np.uint64))]
        longer, offset = longer[rest >= 8], offset + 8
    firsts = np.flatnonzero(same == np.arange(len(same)))
    number = np.empty(len(same), np.intp)
    number[firsts] = np.arange(len(firsts))
    return firsts, number[same]


def _first_equal(*keys: Words, mixer: int = _MIXER) -> Indices:
    """For each row, the first row with the same keys.

    Each row is compared with the first in its slot of a hash table. Those that differ from it try
    again among themselves, with another hash.
    """
    size, bits = len(keys[0]), len(keys[0]).bit_length()
    mixed = keys[0] * np.uint64(mixer)
    for key in keys[1:]:
        mixed = (mixed ^ (mixed >> np.uint64(29)) ^ key) * np.uint64(mixer)
    slot = (mixed >> np.uint64(63 - bits)).view(np.int64)
    table = np.full(2 << bits, size, np.int32)
    np.minimum.at(table, slot, np.arange(size, dtype=np.int32))
    first = table[slot].astype(np.intp)
    if len(rest := np.flatnonzero(np.logical_or.reduce([key[first] != key for key in keys]))):
        again = _first_equal(*(key[rest] for key in keys), mixer=mixer * _MIXER % 2**64)
        first[rest] = rest[again]
    return first


def _texts(text: Bytes, cells: _Spans) -> list[str]:
    """Each cell is copied with the byte after it, which becomes a line end to split at."""
    texts: list[str] = []
    for k in range(0, len(cells.starts), 2**15):
        starts, sizes = cells.starts[k : k + 2**15], cells.lengths[k : k + 2**15] + 1
        ends = np.cumsum(sizes)
        joined = text[np.repeat(starts - ends + sizes, sizes) + np.arange(ends[-1])]
        joined[ends - 1] = _NEWLINE
        texts += joined[:-1].tobytes().decode().split("\n")
    return texts


def _unquoted(cells: list[str]) -> list[str] | None:
    """None if a quotation mark does anything but enclose a whole cell."""
    bare = [cell.lstrip(" ") for cell in cells]
    is_enclosed = re.compile('"(?:[^"]++|"")*+"').fullmatch
    if not all(is_enclosed(cell) for cell in bare if '"' in cell):
        return None
    return [cell[1:-1].replace('""', '"') if '"' in cell else cell for cell in bare]
