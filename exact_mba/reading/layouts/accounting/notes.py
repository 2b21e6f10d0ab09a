"""A title or a footnote is reported, or stops the reading if it plainly changes the sale."""

import re

from exact_mba.base.amounts import Amount
from exact_mba.base.names import quoted
from exact_mba.reading.context import typed
from exact_mba.reading.layouts import spellings
from exact_mba.reading.layouts.accounting.leftovers import Leftovers
from exact_mba.reading.layouts.accounting.lines import is_ignored
from exact_mba.reading.layouts.headers import NAMES, plain_role
from exact_mba.reading.options import MONEY
from exact_mba.reading.sources.table import filled, text_of
from exact_mba.reading.values.numbers import is_number
from exact_mba.reading.values.scales import scale_option
from exact_mba.reading.values.units import scale_in_note, unit_of, words_of


def account_for_note(rest: Leftovers, r: int) -> None:
    table, head, context = rest.table, rest.head, rest.context
    cells, line = filled(table.rows[r]), table.line(r)
    text, place = " ".join(map(text_of, cells)), table.place(r)
    what = f"{line} ({quoted(text)})"
    if is_ignored(line, context):
        rest.leave_out(what)
        return
    if problem := _change(rest, text, r):
        context.fault(
            f"{place}: the note {quoted(text)} {problem}, or leave it out with "
            f"--ignore {typed(line)}"
        )
    is_wide = len(cells) >= min(3, len(filled(head.titles)))
    if r < head.row and is_wide and any(map(is_number, cells)):
        context.warn(
            f"{place}: this row looks like data, but is skipped because it is above the header "
            f"({table.spot(head.row, 0)})"
        )
    is_settled = context.options.scale and scale_in_note(text) != 1
    rest.leave_out(what, "" if is_settled else line)


def check_sheet_name(rest: Leftovers) -> None:
    """A sheet's name is a title too."""
    table, context = rest.table, rest.context
    if rest.purpose.kind != "allocation" and (factors := _open_scales(rest, table.title)):
        context.fault(
            f"{table.label}: the sheet's name states a scale; apply it with "
            f"{scale_option(factors)}, or not with {scale_option(dict.fromkeys(factors, 1))}"
        )
    if spellings.WITHDRAWN.intersection(words_of(table.title)):
        context.warn(f"{table.label} is read, though its name says that it does not count")


def _change(rest: Leftovers, text: str, r: int) -> str:
    """How a note plainly changes the sale, and the way to apply it. Else ""."""
    words, is_footnote = words_of(text), r > rest.head.row
    is_units = is_footnote and len(rest.rows) and r < rest.rows[0]
    if {*words} & (spellings.WITHDRAWN | spellings.REVISED_ALONE):
        is_marked = is_footnote and not text[0].isalnum()
        if is_marked or _names_someone(rest, words):
            return "may withdraw or revise a row; change the table to what counts"
    if rest.purpose.kind == "allocation":
        return ""
    # A row of units under the header has been held against --scale already.
    if not is_units and (factors := _open_scales(rest, text)):
        return f"states a scale; apply it with {scale_option(factors)}"
    for term, pattern in spellings.NOTED_TERMS.items():
        if rest.lacks(term) and re.search(pattern, text):
            option = "--reserves AMOUNT" if term == "reserve" else "--max-copies N"
            return f"may state a {term}; apply it with {option}"
    return ""


def _names_someone(rest: Leftovers, words: list[str]) -> bool:
    spaced = f" {' '.join(words)} "
    names = (name for kind in NAMES if kind in rest.taken for name in rest.taken[kind].distinct)
    spelt = (" ".join(words_of(str(name))) for name in names)
    return any(len(name) > 1 and f" {name} " in spaced for name in spelt)


def _open_scales(rest: Leftovers, text: str) -> dict[str, Amount]:
    """The roles that a note scales, but for those that their headers or --scale settle."""
    factors: dict[str, Amount] = {}
    # A note may have a clause for each role, or name several roles in one.
    clauses = [clause for clause in re.split("[;,] ", text) if scale_in_note(clause) != 1]
    for clause in clauses if len(clauses) > 1 else [text] * len(clauses):
        factors |= dict.fromkeys(sorted(_scaled_roles(rest, clause)), scale_in_note(clause))
    if not factors:
        return {}
    # With all money in one unit, the sale stays in that unit.
    if len({factors.get("bid", 1), factors.get("budget", 1)}) == 1:
        factors = {role: factor for role, factor in factors.items() if role not in MONEY}
    headed = {plain_role(t) for t in map(text_of, rest.head.titles) if scale_in_note(t) != 1}
    settled = headed | dict(rest.context.options.scale).keys()
    return {role: factor for role, factor in factors.items() if role not in settled}


def _scaled_roles(rest: Leftovers, text: str) -> set[str]:
    words = set(words_of(text)) - spellings.ALL_MONEY
    roles = {*map(plain_role, words)} - {"", *NAMES}
    if unit_of(text, "").per > 1:
        return {"bid"} if "budget" not in roles or "bid" in roles else set()
    if words & spellings.COUNT_WORDS:
        roles |= {"quantity" if "quantity" in rest.taken and "supply" not in words else "supply"}
    return roles or ({rest.main_role} if rest.purpose.kind == "side" else set())
