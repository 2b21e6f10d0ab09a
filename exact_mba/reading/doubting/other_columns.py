"""A column without a role is reported, or stops the reading if it plainly changes the sale."""

import re
from collections import Counter
from itertools import islice
from math import isclose, isfinite

import numpy as np

from exact_mba.base.names import counted, quoted
from exact_mba.reading.advice import typed
from exact_mba.reading.context import listed
from exact_mba.reading.doubting.leftovers import Leftovers
from exact_mba.reading.plan import AWARD_ROLES, NAMES
from exact_mba.reading.proposing.scales import scale_option
from exact_mba.reading.sources.coded import Coded
from exact_mba.reading.sources.table import Cell, text_of
from exact_mba.reading.values.names import likeness
from exact_mba.reading.values.numbers import is_number, roughly, spelling_of
from exact_mba.reading.vocabulary import spellings
from exact_mba.reading.vocabulary.meanings import Meaning, meaning_of, plain_role, role_of
from exact_mba.reading.vocabulary.units import (
    scale_in_note,
    unaccented,
    unit_of,
    without_units,
    words_of,
)

_SAMPLE = 200
_FEW = 8


def check_columns(rest: Leftovers) -> None:
    for c, cells in rest.others.items():
        _check_choice(rest, c)
        _check_column(rest, c, cells)


def _check_choice(rest: Leftovers, c: int) -> None:
    """A text that is nearly one which `only` or `skip` gives was likely meant to be it."""
    column, body = rest.body.column(c), rest.body
    if not (given := {text.casefold() for text in (*column.only, *column.skip)}):
        return
    cells, alike = (
        body.uncut[c],
        {"".join(filter(str.isalnum, likeness(text))): text for text in given},
    )
    for code, text in enumerate(map(text_of, cells.distinct[:_SAMPLE])):
        meant = alike.get("".join(filter(str.isalnum, likeness(text))))
        if meant and text.casefold() not in given:
            place = rest.table.place(int(body.data[np.argmax(cells.codes == code)]), c)
            problem = f"{quoted(text)} is not taken for {quoted(meant)}; correct it, or name it too"
            rest.context.warn(problem, place, "chosen rows")
    if column.only and len(body.data) and not len(body.rows):
        problem = f"no row counts, since none says {listed(column.only)}"
        rest.context.warn(problem, body.header_place(c), "chosen rows")


def _check_column(rest: Leftovers, c: int, cells: Coded[Cell]) -> None:
    table, head, context = rest.table, rest.head, rest.context
    title, words, what = head.title(c), set(words_of(head.title(c))), rest.body.column_text(c)
    if c in rest.ignored or rest.body.column(c).only or not any(map(text_of, cells.distinct)):
        return
    is_numeric, place = (
        any(map(is_number, islice(cells.distinct, _SAMPLE))),
        rest.body.header_place(c),
    )
    _check_status(rest, c, cells, words)
    if rest.kind != "allocation":
        _check_scales(rest, c, cells)
        if problem := _term(rest, c, cells, words, is_numeric):
            context.fault(f"{what} {problem}, or leave it out with {head.ignoring(c)}", place)
    # What is left of a frame's own numbering after its rows were sorted or filtered.
    is_index = table.has_index and c == 0 and is_numeric and not title
    # Once rows have been left out by a column, one text in all the others holds no surprise.
    if rest.body.column(c).skip and len({*map(text_of, cells.distinct)} - {""}) == 1:
        return
    # Who names every column of an allocation has looked at the others.
    if is_index or (rest.kind == "allocation" and rest.named.issuperset(AWARD_ROLES)):
        return
    if hint := _hint(rest, c, words, is_numeric):
        rest.doubt(what, head.reference(c), place, hint, 2)
    elif rest.kind == "rows" and not is_numeric and (tally := _tally(rest, c, cells)):
        rest.doubt(what, head.reference(c), place, tally, 1)
    else:
        remark = " (every row counts as won)" * (rest.kind == "allocation" and not is_numeric)
        rest.doubt(what + remark, head.reference(c))


def _tally(rest: Leftovers, c: int, cells: Coded[Cell]) -> str:
    """The texts of a column that has few, as a status has, for no list of words knows them all."""
    if not 1 < len(cells.distinct) <= min(_FEW, max(len(cells.codes) - 1, 2)):
        return ""
    texts = Counter[str]()
    for cell, size in zip(cells.distinct, np.bincount(cells.codes).tolist(), strict=True):
        texts[text_of(cell)] += size
    shown = ", ".join(
        f"{quoted(text) if text else 'blank'} ({n:,})" for text, n in texts.most_common()
    )
    only = typed(f"{rest.head.reference(c)}={texts.most_common(1)[0][0]}")
    remedy = f"if only some of those count, name each, as in --only {only}"
    return f", so all rows count, as far as this column goes: it says {shown}; {remedy}"


def _check_status(rest: Leftovers, c: int, cells: Coded[Cell], header: set[str]) -> None:
    """Stop at cells which say that their rows do not count."""
    codes = _marked(cells.distinct, header, rest.kind == "allocation")
    # A row with no bid, or with no copies, counts for nothing anyway.
    if codes and (amounts := rest.taken.get("bid") or rest.taken.get("copies")):
        spelt = map(spelling_of, amounts.distinct)
        is_some = amounts.where(s and (s.point or s.comma or "?").strip("0.") for s in spelt)
        codes = sorted({*codes} & {*cells.codes[is_some].tolist()})
    if not codes:
        return
    head, rows = rest.head, counted(int(np.bincount(cells.codes)[codes].sum()), "such row")
    texts = dict.fromkeys(text_of(cells.distinct[code]) for code in codes)
    remedy = "delete such rows"
    if len(texts) <= 4 and rest.kind != "side":
        options = (f"--ignore {typed(f'{head.reference(c)}={text}')}" for text in texts)
        remedy = f"leave them out with {' '.join(options)}"
    rest.context.fault(
        f"the column {head.called(c)} says {quoted(next(iter(texts)))}, so the row may not count "
        f"({rows}); {remedy}, or count them with {head.ignoring(c)}",
        rest.place(c, cells, codes[0]),
    )


def _marked(cells: list[Cell], header: set[str], is_award: bool) -> list[int]:
    """Which of a column's distinct cells take their rows out."""
    bad = spellings.INVALID | spellings.WITHDRAWN | (spellings.LOST if is_award else set())
    good = spellings.VALID | (spellings.WON if is_award else set())
    texts = [unaccented(text_of(cell)).casefold() for cell in cells]
    if (flag := header - spellings.FLAG_FILLERS) and flag <= bad:
        is_yes = [text not in spellings.NO and spelling_of(text) for text in texts]
        return [code for code in range(len(cells)) if is_yes[code]]
    if flag and flag <= good:
        return [code for code, text in enumerate(texts) if text in spellings.NO or text in bad]
    # Most columns hold none of the words, and some hold very many cells.
    joined = " ".join(texts)
    present = [word for word in (*bad, "not") if word in joined]
    suspects = (k for k, text in enumerate(texts) if any(word in text for word in present))
    return [k for k in (suspects if present else ()) if _is_bad(words_of(texts[k]), bad, good)]


def _is_bad(words: list[str], bad: frozenset[str], good: frozenset[str]) -> bool:
    if words[:1] == ["not"]:
        return " ".join(words[1:]) in good
    return (
        bool(spellings.WITHDRAWN.intersection(words)) or "".join(words).removeprefix("bid") in bad
    )


def _check_scales(rest: Leftovers, c: int, cells: Coded[Cell]) -> None:
    """Stop at a column of units, such as CPM. One that puts all money in cents changes nothing."""
    for code, text in enumerate(map(text_of, islice(cells.distinct, _SAMPLE))):
        others = without_units(text)
        # A name such as Thousand Trails has capitals, and a word that is no unit.
        is_name = (
            text.istitle()
            and others
            and not meaning_of(others[0]).role
            and others[0] not in spellings.COUNT_WORDS
        )
        if rest.context.options.scale or is_number(text) or len(others) > 1 or is_name:
            continue
        is_cents = unit_of(text, "").multiple < 1 and len(cells.distinct) == 1
        if (factor := scale_in_note(text)) != 1 and not is_cents:
            rest.context.fault(
                f"the column {rest.head.called(c)} states the scale {quoted(text)}; if all rows "
                f"have it, apply it, as in {scale_option({rest.main_role: factor})}, or leave it "
                f"out with {rest.head.ignoring(c)}",
                rest.place(c, cells, code),
            )
            return


def _term(rest: Leftovers, c: int, cells: Coded[Cell], words: set[str], is_numeric: bool) -> str:
    """How the column plainly changes the sale, and the way to apply it. Else ""."""
    title = rest.head.title(c)
    said = {text_of(cell).casefold() for cell in cells.distinct} - {"", *spellings.NO}
    if re.search(spellings.RULES_HEADER, " ".join(words_of(title))) and said - {"1"}:
        if "min" not in title.casefold() and words & {"max", "maximum"}:
            return "may state a limit; apply it with --max-per-agent or --limits"
        naming = rest.head.naming("minimum", c, rest.context)
        remedy = f"read it with {naming}" if rest.kind == "rows" else "put it beside the bids"
        return f"may state a minimum; {remedy}"
    if not is_numeric or not said or words & spellings.PAST:
        return ""
    if words & spellings.SCALE_HEADERS and said - {"1"} and not rest.context.options.scale:
        return "may state a scale; apply it with --scale ROLE=FACTOR"
    if words & spellings.REVISED and (role := _revised(rest, cells, words)):
        return f"may revise the {role}; copy what counts into the {role}'s column"
    if words & spellings.HINTS["bid"] and _is_unit_price(rest, cells):
        naming = rest.head.naming("bid", c, rest.context)
        return (
            f"times the quantity gives the bid, which must be for one copy; read it with {naming}"
        )
    if _is_rival(rest, title):
        own = rest.body.columns["bid"]
        choice = " or ".join(rest.head.naming("bid", k, rest.context) for k in (c, own))
        return f"could be the bid as well as {rest.head.called(own)}; use {choice}"
    role = role_of(title).replace("count", "quantity")
    terms = (
        term for term, telling in spellings.TERM_WORDS.items() if words & telling or role == term
    )
    term = next(filter(rest.lacks, terms), "")
    way = term and _way_to_apply(rest, c, term)
    return way and f"may state a {term}; {way}"


def _is_rival(rest: Leftovers, title: str) -> bool:
    """Whether the header ends in the word bid, while that of the bids only may mean it."""
    words = without_units(title)
    if (
        rest.kind != "rows"
        or "bid" in rest.named
        or not words
        or meaning_of(words[-1]) != Meaning("bid")
    ):
        return False
    is_other = {*words} & (spellings.STATISTICS | spellings.REVISED | spellings.ITEM_TERMS | {"of"})
    return not is_other and not meaning_of(rest.head.title(rest.body.columns["bid"])).is_outright


def _is_unit_price(rest: Leftovers, cells: Coded[Cell]) -> bool:
    """Whether the column taken for the bids holds the totals of the first rows."""
    copies = rest.taken.get("quantity") or rest.taken.get("count") or rest.taken.get("supply")
    if not copies or "bid" not in rest.taken or "bid" in rest.named:
        return False
    columns = (roughly(column, slice(_SAMPLE)) for column in (cells, copies, rest.taken["bid"]))
    rows = [row for row in zip(*columns, strict=True) if all(map(isfinite, row))]
    is_product = all(isclose(price * n, total, abs_tol=0.01) for price, n, total in rows)
    return is_product and any(price and n > 1 for price, n, _ in rows)


def _way_to_apply(rest: Leftovers, c: int, term: str) -> str:
    head, context, has_supply = rest.head, rest.context, "supply" in rest.taken
    if rest.kind != "rows":
        if term == "reserve" and "item" in rest.taken:
            return "give this table with --reserves too"
        is_plain = role_of(head.title(c)) == "quantity"
        return "put it beside the bids or use --max-copies" if is_plain else ""
    if term == "reserve" or has_supply:
        return f"read it with {head.naming(term, c, context)}"
    # With `--columns supply=`, the user has said that a count is not to be read.
    if "supply" in rest.named:
        return ""
    return f"read it with {head.naming(term, c, context)} or {head.naming('supply', c, context)}"


def _revised(rest: Leftovers, cells: Coded[Cell], words: set[str]) -> str:
    """The role that a column such as "New bid" gives other numbers for, or ""."""
    subject = " ".join(sorted(words - spellings.REVISED))
    hinted = (role for role in rest.taken if words & spellings.HINTS.get(role, set()))
    alone = rest.main_role if not subject and words & spellings.REVISED_ALONE else ""
    role = role_of(subject) or next(hinted, alone)
    if role in NAMES or (own := rest.taken.get(role)) is None or words == {"final", "price"}:
        return ""
    pairs = set(zip(cells.entries(), own.entries(), strict=True))
    return role * any(is_number(new) and text_of(new) != text_of(old) for new, old in pairs)


def _hint(rest: Leftovers, c: int, words: set[str], is_numeric: bool) -> str:
    """The option that would give the column the role that it looks like."""
    role = plain_role(rest.head.title(c))
    if rest.kind != "rows" or not (is_numeric or role in NAMES):
        return ""
    hinted = (r for r, hints in spellings.HINTS.items() if words & hints and "id" not in words)
    if not (role := role or next(hinted, "")) or (role in rest.named and role in (*NAMES, "bid")):
        return ""
    if role == "reserve" and words <= {"min", "minimum"}:
        choice = " or ".join(rest.head.naming(r, c, rest.context) for r in ("minimum", role))
        return f"; to read it as the fewest copies or as the lowest price, use {choice}"
    is_supplied = "supply" in rest.taken or rest.context.options.given("supply") is not None
    if role == "supply" and is_supplied and "quantity" not in rest.taken:
        role = "quantity"
    return f"; to read it as the {role}, use {rest.head.naming(role, c, rest.context)}"
