"""A title or a footnote is reported, or stops the reading if it plainly changes the sale."""

import re
from collections.abc import Collection
from dataclasses import replace
from typing import TYPE_CHECKING

from exact_mba.base.amounts import Amount
from exact_mba.base.names import quoted
from exact_mba.reading.advice import typed
from exact_mba.reading.applying.cutting.header import Head
from exact_mba.reading.context import Context, IgnoredNote, Unsettled, listed
from exact_mba.reading.doubting.leftovers import Leftovers
from exact_mba.reading.plan import MIXED_COUNTS, MONEY, NAMES
from exact_mba.reading.proposing.scales import scale_option
from exact_mba.reading.sources.table import Table, filled, row_text, text_of
from exact_mba.reading.values.numbers import is_number
from exact_mba.reading.vocabulary import spellings
from exact_mba.reading.vocabulary.meanings import plain_role
from exact_mba.reading.vocabulary.units import scale_in_note, unit_of, words_of

if TYPE_CHECKING:
    from exact_mba.reading.sources.sheets.workbook import Workbook


def check_notes(rest: Leftovers) -> None:
    for r in rest.body.notes:
        _check_note(rest, r)
    _check_sheet_name(rest)
    if rest.kind != "allocation":
        _check_scale_notes(rest)


def _check_note(rest: Leftovers, r: int) -> None:
    """A plan settles a note by its place, and one that may change the sale by its very text."""
    table, head, context = rest.table, rest.head, rest.context
    cells, line, text = filled(table.rows[r]), table.line(r), row_text(table.rows[r])
    # A footnote's line moves with the length of the table.
    below = [k for k in rest.body.notes if k > rest.body.data.max(initial=head.row)]
    name = f"footnote {below.index(r) + 1}" if r in below else line
    problem, is_wide = _change(rest, text, r), len(cells) >= min(3, len(filled(head.titles)))
    is_data = r <= head.row and is_wide and any(map(is_number, cells))
    if context.is_ignored(line):
        _check_one_is_meant(line, IgnoredNote(text, problem, table.place(r)), context)
        context.settled |= dict.fromkeys(
            [name, text] if problem or is_data or _is_news(rest, text, r in below) else [name]
        )
    if context.is_settled(text):
        return
    if problem:
        remedy = f"or leave it out with --ignore {typed(line)}"
        context.fault(f"the note {quoted(text)} {problem}, {remedy}", table.place(r))
    if is_data and head.row >= 0:
        above = (
            f"above the header ({table.spot(head.row, 0)})" if head.titles else "above the table"
        )
        context.warn(
            f"this row looks like data, but is skipped because it is {above}", table.place(r), text
        )
    is_same = context.is_ignored(line) or not _is_news(rest, text, r in below)
    if not (context.is_settled(name) and is_same) and not (
        context.options.scale and scale_in_note(text) != 1
    ):
        rest.doubt(rest.body.note_text(r), line)


def _check_one_is_meant(line: str, note: IgnoredNote, context: Context) -> None:
    """A line's name holds for every table, so it may have been given for another note."""
    notes = context.ignored_notes.setdefault(line, {})
    notes.setdefault(note.text, note)
    for text, problem, place in notes.values() if len(notes) > 1 else ():
        if problem and not context.is_ignored(text):
            context.stop(
                f"the note {quoted(text)} {problem}, or leave it out with --ignore {typed(text)}; "
                f"{quoted(line)} alone may mean the note of another table",
                place,
            )


def _check_scale_notes(rest: Leftovers) -> None:
    """A plan's scales were chosen for the notes of its day, and hold only while those agree."""
    body, context = rest.body, rest.context
    notes = [rest.table.title, *(row_text(rest.table.rows[r]) for r in body.notes)]
    now = tuple(text for text in notes if _scales_in(rest, text) and not context.is_settled(text))
    before, body.plan = body.plan.scale_notes, replace(body.plan, scale_notes=now)
    # Without a scale in the plan, a new note is judged as in any other file.
    if body.is_proposed or not (before or context.options.scale):
        return
    stated, planned = ({s for t in texts for s in _scales_in(rest, t)} for texts in (now, before))
    changed = {role or rest.main_role for role, _ in stated ^ planned}
    if roles := sorted(changed - dict(context.asked.scale).keys()):
        context.fault(
            f"the plan was made for {_notes_text(before)}, but the table has {_notes_text(now)}; "
            f"give the factors that hold now, with --scale {','.join(f'{r}=N' for r in roles)}",
            rest.table.label,
        )


def _notes_text(texts: Collection[str]) -> str:
    return f"the scale in {listed(texts)}" if texts else "no note of a scale"


def _is_news(rest: Leftovers, text: str, is_footnote: bool) -> bool:
    """Whether a note may say something else than that which a plan has settled in its place."""
    words = {word for word in words_of(text) if not word.isdigit()}
    known = {*words_of(" ".join(rest.body.plan.footnotes))}
    is_reworded = is_footnote and rest.body.plan.footnotes and 2 * len(words & known) < len(words)
    return bool(is_reworded or words & (spellings.WITHDRAWN | spellings.REVISED_ALONE))


def _check_sheet_name(rest: Leftovers) -> None:
    """A sheet's name is a title too."""
    table, context = rest.table, rest.context
    if rest.kind != "allocation" and (factors := _open_scales(rest, table.title)):
        context.fault(
            f"{table.label}: the sheet's name states a scale; apply it with "
            f"{scale_option(factors)}, or not with {scale_option(dict.fromkeys(factors, 1))}"
        )
    if spellings.WITHDRAWN.intersection(words_of(table.title)):
        context.warn(
            f"{table.label} is read, though its name says that it does not count",
            kind="sheet names",
        )


def _change(rest: Leftovers, text: str, r: int) -> str:
    """How a note plainly changes the sale, and the way to apply it. Else ""."""
    words, is_footnote = words_of(text), r > rest.head.row
    is_units = is_footnote and len(rest.rows) and r < rest.rows[0]
    if {*words} & (spellings.WITHDRAWN | spellings.REVISED_ALONE):
        is_marked = is_footnote and not text[0].isalnum()
        if is_marked or _names_someone(rest, words):
            return "may withdraw or revise a row; change the table to what counts"
    if rest.kind == "allocation":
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
    if not (factors := {role: factor for role, factor in _scales_in(rest, text) if role}):
        return {}
    # With all money in one unit, the sale stays in that unit.
    if len({factors.get("bid", 1), factors.get("budget", 1)}) == 1:
        factors = {role: factor for role, factor in factors.items() if role not in MONEY}
    headed = {plain_role(t) for t in map(text_of, rest.head.titles) if scale_in_note(t) != 1}
    settled = headed | dict(rest.context.options.scale).keys()
    return {role: factor for role, factor in factors.items() if role not in settled}


def _scales_in(rest: Leftovers, text: str) -> list[tuple[str, Amount]]:
    """Each role that a note scales, with the factor. The role is "" if all money is meant."""
    # A note may have a clause for each role, or name several roles in one.
    clauses = [clause for clause in re.split("[;,] ", text) if scale_in_note(clause) != 1]
    return [
        (role, scale_in_note(clause))
        for clause in (clauses if len(clauses) > 1 else [text] * len(clauses))
        for role in sorted(_scaled_roles(rest, clause)) or [""]
    ]


def _scaled_roles(rest: Leftovers, text: str) -> set[str]:
    words = set(words_of(text)) - spellings.ALL_MONEY
    roles = {*map(plain_role, words)} - {"", *NAMES}
    if unit_of(text, "").per > 1:
        return {"bid"} if "budget" not in roles or "bid" in roles else set()
    if words & spellings.COUNT_WORDS:
        own = {MIXED_COUNTS.get(column.role, column.role) for column in rest.body.plan.columns}
        is_asked = "quantity" in own or (
            rest.kind == "rows" and "supply" not in own and words & {"quantity", "quantities"}
        )
        roles |= {"quantity" if is_asked and "supply" not in words else "supply"}
    return roles or ({rest.main_role} if rest.kind == "side" else set())


def check_sheets(book: "Workbook", taken: Collection[str], context: Context) -> None:
    for title in book.titles:
        hidden = "hidden " * (title not in book.visible)
        what = f"the {hidden}sheet {quoted(title)}"
        if title in taken:
            if hidden:
                problem = f"the sheet {quoted(title)} is hidden, and is read; unhide it"
                context.warn(problem, book.label, "hidden sheets")
        elif not context.is_settled(title) and book.holds_anything(title):
            hint = "" if hidden else _side_hint(book.table(title), context)
            context.unsettled.append(Unsettled(book.label, what, title, "", hint, 2 * bool(hint)))
            telling = spellings.WITHDRAWN | spellings.REVISED_ALONE | {"withdrawals", "corrections"}
            is_chosen = context.options.sheet is not None or context.saved is not None
            if not (hidden or is_chosen) and telling.intersection(words_of(title)):
                context.fault(
                    f"{what} may withdraw or revise rows; change the table to what counts, and "
                    f"leave the sheet out with --ignore {typed(title)}",
                    book.label,
                )


def _side_hint(table: Table, context: Context) -> str:
    """The options that would read a sheet which has the bids' names beside numbers."""
    bids = context.bodies[0] if context.bodies and "bids" in context.bodies[0].holds else None
    top = next((r for r in table.top_rows() if len(filled(table.rows[r])) > 1), None)
    if bids is None or top is None:
        return ""
    head = Head(top, table.rows[top])
    samples = {c: table.sample(c, top) for c, title in enumerate(head.texts[:20]) if title}
    for kind in (kind for kind in ("item", "agent") if kind in bids.cells):
        names = {*map(text_of, bids.cells[kind].distinct)}
        keys = [c for c, cells in samples.items() if names.intersection(map(text_of, cells))]
        options = []
        for c in (c for c in samples if keys and c != keys[0] and any(map(is_number, samples[c]))):
            words = {*words_of(head.title(c))}
            is_price = words & (spellings.HINTS["reserve"] | spellings.HINTS["bid"])
            role = "budget" if kind == "agent" else "reserve" if is_price else "supply"
            options.append(head.naming(role, c, context))
        if options:
            return f"; it has numbers for the {kind}s, which {' or '.join(options[:3])} would read"
    return ""
