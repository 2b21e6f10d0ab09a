"""A column without a role is reported, or stops the reading if it plainly changes the sale."""

import re
from itertools import islice
from math import isclose, isfinite

import numpy as np

from exact_mba.base.names import counted, quoted
from exact_mba.reading.coded import Coded
from exact_mba.reading.context import typed
from exact_mba.reading.layouts import spellings
from exact_mba.reading.layouts.accounting.leftovers import Leftovers
from exact_mba.reading.layouts.headers import NAMES, plain_role, role_of
from exact_mba.reading.sources.table import Cell, text_of
from exact_mba.reading.values.numbers import is_number, roughly, spelling_of
from exact_mba.reading.values.scales import scale_option
from exact_mba.reading.values.units import (
    scale_in_note,
    see_currency,
    unaccented,
    unit_of,
    without_units,
    words_of,
)

_SAMPLE = 200


def account_for_column(rest: Leftovers, c: int, cells: Coded[Cell]) -> str:
    """Returns the column's role, if it turns out to have one."""
    table, head, context = rest.table, rest.head, rest.context
    title, words = head.title(c), set(words_of(head.title(c)))
    what = f"the {'hidden ' * (c in table.looks.hidden_columns)}column {head.called(c)}"
    if c in rest.purpose.ignored or not any(map(text_of, cells.distinct)):
        rest.leave_out(what)
        return ""
    if words & spellings.CURRENCY_HEADERS:
        for code, mark in enumerate(map(text_of, cells.distinct)):
            if mark:
                see_currency(mark, rest.place(c, cells, code), context)
        return "currency"
    is_numeric = any(map(is_number, islice(cells.distinct, _SAMPLE)))
    _check_status(rest, c, cells, words)
    if rest.purpose.kind != "allocation":
        _check_scales(rest, c, cells)
        if problem := _term(rest, c, cells, words, is_numeric):
            place = table.place(max(head.row, 0), c)
            context.fault(f"{place}: {what} {problem}, or leave it out with {head.ignoring(c)}")
    # What is left of a frame's own numbering after its rows were sorted or filtered.
    is_index = table.has_index and c == 0 and is_numeric and not title
    is_expected = is_index or c in rest.purpose.expected
    rest.leave_out(
        what + _hint(rest, c, words, is_numeric), "" if is_expected else head.reference(c)
    )
    return ""


def _check_status(rest: Leftovers, c: int, cells: Coded[Cell], header: set[str]) -> None:
    """Stop at cells which say that their rows do not count."""
    codes = _marked(cells.distinct, header, rest.purpose.kind == "allocation")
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
    if len(texts) <= 4 and rest.purpose.kind != "side":
        options = (f"--ignore {typed(f'{head.reference(c)}={text}')}" for text in texts)
        remedy = f"leave them out with {' '.join(options)}"
    rest.context.fault(
        f"{rest.place(c, cells, codes[0])}: the column {head.called(c)} says "
        f"{quoted(next(iter(texts)))}, so the row may not count ({rows}); {remedy}, or count them "
        f"with {head.ignoring(c)}"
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
        if rest.context.options.scale or is_number(text) or len(without_units(text)) > 1:
            continue
        is_cents = unit_of(text, "").multiple < 1 and len(cells.distinct) == 1
        if (factor := scale_in_note(text)) != 1 and not is_cents:
            rest.context.fault(
                f"{rest.place(c, cells, code)}: the column {rest.head.called(c)} states the scale "
                f"{quoted(text)}; if all rows have it, apply it, as in "
                f"{scale_option({rest.main_role: factor})}, or leave it out with "
                f"{rest.head.ignoring(c)}"
            )
            return


def _term(rest: Leftovers, c: int, cells: Coded[Cell], words: set[str], is_numeric: bool) -> str:
    """How the column plainly changes the sale, and the way to apply it. Else ""."""
    title = rest.head.title(c)
    said = {text_of(cell).casefold() for cell in cells.distinct} - {"", *spellings.NO}
    if re.search(spellings.UNCOVERED_TERMS, " ".join(words_of(title))) and said - {"1"}:
        return "states a term that cannot be certified; take it out of the sale"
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
    role = role_of(title).replace("count", "quantity")
    terms = (
        term for term, telling in spellings.TERM_WORDS.items() if words & telling or role == term
    )
    term = next(filter(rest.lacks, terms), "")
    way = term and _way_to_apply(rest, c, term)
    return way and f"may state a {term}; {way}"


def _is_unit_price(rest: Leftovers, cells: Coded[Cell]) -> bool:
    """Whether the column taken for the bids holds the totals of the first rows."""
    copies = rest.taken.get("quantity") or rest.taken.get("count") or rest.taken.get("supply")
    if not copies or "bid" not in rest.taken or "bid" in rest.purpose.named:
        return False
    columns = (roughly(column, slice(_SAMPLE)) for column in (cells, copies, rest.taken["bid"]))
    rows = [row for row in zip(*columns, strict=True) if all(map(isfinite, row))]
    is_product = all(isclose(price * n, total, abs_tol=0.01) for price, n, total in rows)
    return is_product and any(price and n > 1 for price, n, _ in rows)


def _way_to_apply(rest: Leftovers, c: int, term: str) -> str:
    head, context, has_supply = rest.head, rest.context, "supply" in rest.taken
    if rest.purpose.kind != "rows":
        if term == "reserve" and "item" in rest.taken:
            return "give this table with --reserves too"
        is_plain = role_of(head.title(c)) == "quantity"
        return "put it beside the bids or use --max-copies" if is_plain else ""
    if term == "reserve" or has_supply:
        return f"read it with {head.naming(term, c, context)}"
    # With `--columns supply=`, the user has said that a count is not to be read.
    if "supply" in rest.purpose.named:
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
    if rest.purpose.kind == "allocation" and not is_numeric:
        return " (every row counts as won)"
    if rest.purpose.kind != "rows" or not (is_numeric or role in NAMES):
        return ""
    hinted = (r for r, hints in spellings.HINTS.items() if words & hints and "id" not in words)
    if not (role := role or next(hinted, "")):
        return ""
    is_supplied = "supply" in rest.taken or rest.context.options.given("supply") is not None
    if role == "supply" and is_supplied and "quantity" not in rest.taken:
        role = "quantity"
    return f" (to read it as the {role}, use {rest.head.naming(role, c, rest.context)})"
