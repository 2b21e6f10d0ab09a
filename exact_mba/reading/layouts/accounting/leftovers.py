"""The columns and notes that have no role: each is reported, unless it must stop the reading."""

import re
from collections.abc import Collection, Mapping
from itertools import islice
from typing import NamedTuple

import numpy as np

from exact_mba.base.amounts import Amount
from exact_mba.base.arrays import Indices
from exact_mba.base.names import counted, quoted
from exact_mba.reading.coded import Coded
from exact_mba.reading.context import Context, LeftOut, typed
from exact_mba.reading.layouts import spellings
from exact_mba.reading.layouts.accounting.lines import is_ignored
from exact_mba.reading.layouts.headers import NAMES, Head, role_of
from exact_mba.reading.options import MONEY, OPTION
from exact_mba.reading.sources.table import Cell, Table, filled, text_of
from exact_mba.reading.values.numbers import is_number, spelling_of
from exact_mba.reading.values.scales import scale_option
from exact_mba.reading.values.units import scale_in_note, see_currency, without_units, words_of

_SAMPLE = 200


class Purpose(NamedTuple):
    """What a table is read for."""

    # "rows" or "matrix" for the bids, "side" for what is given apart from them, or "allocation".
    kind: str
    # The roles whose columns the user has named.
    named: Collection[str] = ()
    # The columns that the user has said to leave out, and those that need no warning.
    ignored: Collection[int] = ()
    expected: Collection[int] = ()

    @property
    def has_any_names(self) -> bool:
        """An allocation repeats the instance's names, however odd. A wrong one matches nothing."""
        return self.kind == "allocation"


class Leftovers(NamedTuple):
    table: Table
    head: Head
    rows: Indices
    # The columns that do have a role.
    taken: Mapping[str, Coded[Cell]]
    purpose: Purpose
    context: Context

    def column(self, c: int, cells: Coded[Cell]) -> str:
        """Deal with a column. Returns its role, if it turns out to have one."""
        title, what = self.head.title(c), f"the column {self.head.called(c)}"
        what = what.replace("the ", "the hidden ", c in self.table.looks.hidden_columns)
        words, place = set(words_of(title)), self.table.place(max(self.head.row, 0), c)
        if c in self.purpose.ignored or not any(map(text_of, cells.distinct)):
            self.context.left_out.append(LeftOut(self.table.label, what))
            return ""
        if words & spellings.CURRENCY_HEADERS or "currency" in title.casefold():
            for code, mark in enumerate(map(text_of, cells.distinct)):
                if mark:
                    see_currency(mark, self._place(c, cells, code), self.context)
            return "currency"
        is_numeric = any(map(is_number, islice(cells.distinct, _SAMPLE)))
        self._check_status(c, cells, words)
        if self.purpose.kind != "allocation":
            self._check_scales(c, cells)
            if problem := self._term(c, cells, words, is_numeric):
                ignore = self.head.ignoring(c)
                self.context.fault(f"{place}: {what} {problem}, or leave it out with {ignore}")
        # What is left of a frame's own numbering after its rows were sorted or filtered.
        is_index = self.table.has_index and c == 0 and is_numeric and not title
        name = "" if is_index or c in self.purpose.expected else self.head.reference(c)
        hint = self._hint(c, words, is_numeric)
        self.context.left_out.append(LeftOut(self.table.label, what + hint, name))
        return ""

    def note(self, r: int) -> None:
        """Deal with a title or a footnote."""
        cells, line = filled(self.table.rows[r]), self.table.line(r)
        text, place = " ".join(map(text_of, cells)), self.table.place(r)
        what = f"{line} ({quoted(text)})"
        if is_ignored(line, self.context):
            self.context.left_out.append(LeftOut(self.table.label, what))
            return
        if problem := self._noted(text, is_footnote=r > self.head.row):
            self.context.fault(
                f"{place}: the note {quoted(text)} {problem}, or leave it out with "
                f"--ignore {typed(line)}"
            )
        width = min(3, len(filled(self.head.titles)))
        if r < self.head.row and len(cells) >= width and any(map(is_number, cells)):
            self.context.warn(
                f"{place}: this row looks like data, but is skipped because it is above the "
                f"header ({self.table.spot(self.head.row, 0)})"
            )
        is_settled = scale_in_note(text) != 1 and self.context.options.scale
        self.context.left_out.append(LeftOut(self.table.label, what, "" if is_settled else line))

    def _place(self, c: int, cells: Coded[Cell], code: int) -> str:
        return self.table.place(int(self.rows[np.argmax(cells.codes == code)]), c)

    def _check_status(self, c: int, cells: Coded[Cell], header: set[str]) -> None:
        """Stop at cells which say that their rows do not count."""
        bad, good = spellings.INVALID, spellings.VALID
        if self.purpose.kind == "allocation":
            bad, good = bad | spellings.LOST, good | spellings.WON
        flag = header - {"is", "bid", "on", "at", "date", "flag"}
        marks_bad = bool(flag) and flag <= bad | spellings.WITHDRAWN
        marks_good = bool(flag) and flag <= good
        # A column of times or references has many distinct cells, and none of these words.
        joined = set(words_of(" ".join(map(str, cells.distinct)).replace("0", " ")[: 2**22]))
        if not (marks_bad or marks_good or joined & (bad | spellings.WITHDRAWN | {"not"})):
            return
        found = []
        for code, cell in enumerate(cells.distinct):
            words, said = words_of(str(cell)), text_of(cell).casefold()
            is_no = said in spellings.NO or (words[:1] == ["not"] and {*words[1:]} <= good)
            if marks_bad or marks_good:
                counts = is_no or spelling_of(cell) is None if marks_bad else not is_no
            else:
                says_bad = spellings.WITHDRAWN.intersection(words) or "".join(words) in bad
                counts = not (says_bad or (is_no and len(words) > 1))
            if not counts:
                found.append(code)
        if found := self._that_matter(cells, found):
            self._stop_at_status(c, cells, found)

    def _that_matter(self, cells: Coded[Cell], codes: list[int]) -> list[int]:
        """A row with no bid, or with no copies, counts for nothing anyway."""
        amounts = self.taken.get("bid") or self.taken.get("copies")
        if amounts is None or not codes:
            return codes
        spelt = map(spelling_of, amounts.distinct)
        is_some = amounts.where(s and (s.point or s.comma or "?").strip("0.") for s in spelt)
        return sorted({*codes} & {*cells.codes[is_some].tolist()})

    def _stop_at_status(self, c: int, cells: Coded[Cell], codes: list[int]) -> None:
        rows = counted(int(np.isin(cells.codes, codes).sum()), "such row")
        texts = dict.fromkeys(text_of(cells.distinct[code]) for code in codes)
        remedy = "delete such rows"
        if len(texts) <= 4 and self.purpose.kind != "side":
            options = (f"--ignore {typed(f'{self.head.reference(c)}={text}')}" for text in texts)
            remedy = f"leave them out with {' '.join(options)}"
        self.context.fault(
            f"{self._place(c, cells, codes[0])}: the column {self.head.called(c)} says "
            f"{quoted(next(iter(texts)))}, so the row may not count ({rows}); {remedy}, or count "
            f"them with {self.head.ignoring(c)}"
        )

    def _check_scales(self, c: int, cells: Coded[Cell]) -> None:
        """Stop at a column of units, such as CPM."""
        for code, cell in enumerate(islice(cells.distinct, _SAMPLE)):
            text = text_of(cell)
            is_unit = isinstance(cell, str) and not is_number(cell) and len(without_units(text)) < 2
            if is_unit and (factor := scale_in_note(text)) != 1 and not self.context.options.scale:
                self.context.fault(
                    f"{self._place(c, cells, code)}: the column {self.head.called(c)} states the "
                    f"scale {quoted(text)}; if all rows have it, apply it, as in "
                    f"{scale_option({self._main_role(): factor})}, or leave it out with "
                    f"{self.head.ignoring(c)}"
                )
                return

    def _main_role(self) -> str:
        sides = (role for role in self.taken if role not in NAMES)
        return next(sides, "supply") if self.purpose.kind == "side" else "bid"

    def _term(self, c: int, cells: Coded[Cell], words: set[str], is_numeric: bool) -> str:
        """How the column plainly changes the sale, and the way to apply it. Else ""."""
        title, options = self.head.title(c), self.context.options
        said = {text_of(cell).casefold() for cell in cells.distinct} - {"", *spellings.NO}
        if re.search(spellings.UNCOVERED_TERMS, " ".join(words_of(title))) and said - {"1"}:
            return "states a term that cannot be certified; take it out of the sale"
        if not is_numeric or not said or words & spellings.PAST:
            return ""
        if words & spellings.REVISED and (role := self._revised(cells, words)):
            return f"may revise the {role}; copy what counts into the {role}'s column"
        role = "quantity" if role_of(title) == "count" else role_of(title)
        for term, telling in spellings.TERM_WORDS.items():
            is_open = term not in self.taken and term not in self.purpose.named
            is_given = options.given(term) if term == "reserve" else options.max_copies
            if (words & telling or role == term) and is_open and is_given is None:
                if self.purpose.kind == "rows" and "supply" not in self.purpose.named:
                    other = f" or {self.head.naming('supply', c, self.context)}"
                    other *= term == "quantity" and "supply" not in self.taken
                    way = self.head.naming(term, c, self.context) + other
                    return f"may state a {term}; read it with {way}"
                if self.purpose.kind == "rows" and (term == "reserve" or "supply" in self.taken):
                    return f"may state a {term}; read it with {self._naming(term, c)}"
                if self.purpose.kind == "side" and term == "reserve" and "item" in self.taken:
                    return f"may state a {term}; give this table with {OPTION[term]} too"
                if self.purpose.kind == "side" and role_of(title) == "quantity":
                    return "may state a quantity; put it beside the bids or use --max-copies"
        return ""

    def _naming(self, role: str, c: int) -> str:
        return self.head.naming(role, c, self.context)

    def _revised(self, cells: Coded[Cell], words: set[str]) -> str:
        """The role that a column such as "New bid" gives other numbers for, or ""."""
        rest = " ".join(words - spellings.REVISED)
        hinted = [role for role in self.taken if words & spellings.HINTS.get(role, set())]
        role = role_of(rest) or next(iter(hinted), "" if rest else self._main_role())
        if role in NAMES or (own := self.taken.get(role)) is None:
            return ""
        pairs = set(zip(cells.entries(), own.entries(), strict=True))
        differs = any(is_number(new) and text_of(new) != text_of(old) for new, old in pairs)
        return role if differs else ""

    def _hint(self, c: int, words: set[str], is_numeric: bool) -> str:
        """The option that would give the column the role that it looks like."""
        role = role_of(self.head.title(c)).replace("count", "supply")
        if self.purpose.kind == "allocation" and not is_numeric:
            return " (every row counts as won)"
        if self.purpose.kind != "rows" or not (is_numeric or role in NAMES):
            return ""
        hinted = (r for r, hints in spellings.HINTS.items() if words & hints and "id" not in words)
        if not (role := role or next(hinted, "")):
            return ""
        is_supplied = "supply" in self.taken or self.context.options.given("supply") is not None
        if role == "supply" and is_supplied and "quantity" not in self.taken:
            role = "quantity"
        return f" (to read it as the {role}, use {self._naming(role, c)})"

    def _noted(self, text: str, is_footnote: bool) -> str:
        """How a note plainly changes the sale, and the way to apply it. Else ""."""
        words, options = words_of(text), self.context.options
        names = self.taken.get("agent")
        if {*words} & (spellings.WITHDRAWN | {"revised", "amended", "corrected"}):
            spaced = f" {' '.join(words)} "
            named = (" ".join(words_of(str(name))) for name in (names.distinct if names else ()))
            is_marked = is_footnote and not text[0].isalnum()
            if is_marked or any(len(name) > 1 and f" {name} " in spaced for name in named):
                return "may withdraw or revise a row; change the table to what counts"
        if self.purpose.kind == "allocation":
            return ""
        factor = scale_in_note(text)
        if factor != 1 and not options.scale and (factors := self._scaled_by(words, factor)):
            return f"states a scale; apply it with {scale_option(factors)}"
        for role, pattern in spellings.NOTED_TERMS.items():
            given = options.given(role) if role == "reserve" else options.max_copies
            if re.search(pattern, text) and role not in self.taken and given is None:
                option = "--reserves AMOUNT" if role == "reserve" else "--max-copies N"
                return f"may state a {role}; apply it with {option}"
        return ""

    def _scaled_by(self, words: list[str], factor: Amount) -> dict[str, Amount]:
        """The roles that a note scales. None if it puts all money in one unit, as a header may."""
        roles = {role_of(word).replace("count", "supply") for word in words} - {"", *NAMES}
        roles -= {"bid"} if {"amounts", "values"} & {*words} else set()
        roles |= {"supply"} if "impressions" in words and factor > 1 else set()
        if scale_in_note(" ".join(words)) == factor and {"cpm", "ecpm", "tkp", "per"} & {*words}:
            roles = {"bid"}
        elif not roles and self.purpose.kind == "side":
            roles = {self._main_role()}
        elif {"bid", "budget"} <= roles:
            roles -= {*MONEY}
        headed = {role_of(t).replace("count", "supply") for t in self.head.titles if _scales(t)}
        return dict.fromkeys(sorted(roles - headed), factor)


def _scales(title: Cell) -> bool:
    return scale_in_note(text_of(title)) != 1
