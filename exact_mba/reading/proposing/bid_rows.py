"""The roles in a table with one bid a row."""

import re

import numpy as np

from exact_mba.base.amounts import Amount, exact_text
from exact_mba.base.arrays import Mask
from exact_mba.base.names import quoted
from exact_mba.reading.applying.bid_rows import BidRows
from exact_mba.reading.applying.cutting.header import Head
from exact_mba.reading.applying.draft import Draft, Values
from exact_mba.reading.context import Context, listed
from exact_mba.reading.plan import ALL_OR_NOTHING, NAMES, OWNER, ROLES, TablePlan
from exact_mba.reading.proposing.columns import (
    Named,
    find_columns,
    find_header,
    has_header,
    ignored_columns,
    named_columns,
    roles_in,
    table_plan,
)
from exact_mba.reading.proposing.matrix import matrix_plan
from exact_mba.reading.sources.coded import Coded
from exact_mba.reading.sources.table import Table
from exact_mba.reading.values.amounts import TICKS, Word, factor_of, word_in
from exact_mba.reading.values.numbers import Value, is_number
from exact_mba.reading.vocabulary import spellings
from exact_mba.reading.vocabulary.meanings import Meaning, meaning_of, role_of
from exact_mba.reading.vocabulary.units import unit_of, words_of

_NUMBERED = r"(?i)(?:([0-9]{1,2})(?:st|nd|rd|th|\.)?[ _]+)?(\D*?)[ _#]*([0-9]{1,2})?( ?[(\[].*)?"


def bids_plan(table: Table, has_sides: bool, context: Context) -> TablePlan:
    """With `has_sides`, a header in --columns that this table lacks may be a side table's."""
    options = context.options
    pairs = [
        (role, name)
        for role, name in options.columns
        if not (has_sides and role in (*NAMES, *OWNER) and _is_elsewhere(table, name))
    ]
    named = named_columns(table, pairs, context)
    needed = ["agent"] * (not options.anonymous) + ["item"] * (options.item is None) + ["bid"]
    head = None if options.matrix else find_header(table, needed, named)
    if head and options.transpose:
        context.stop("this table has one bid a row; leave out --transpose", table.place(head.row))
    if head:
        return _rows_plan(table, head, named, {}, context)
    if not (options.matrix or options.transpose or "bid" in named):
        for r in table.top_rows():
            offers = _numbered_offers(head := Head(r, table.rows[r]), named)
            if offers and roles_in(head.titles, named).issuperset({*needed} - {"item", "bid"}):
                return _rows_plan(table, head, named, offers, context)
    if options.item is not None:
        context.stop("name its agent and bid columns with --columns agent=X,bid=Y", table.label)
    if options.anonymous:
        context.stop("name its item and bid columns with --columns item=X,bid=Y", table.label)
    return matrix_plan(table, named, context)


def count_role(rows: BidRows, draft: Draft) -> str:
    """A count is the bid's own if it differs among an item's rows, or from a supply elsewhere."""
    body, context, supply = rows.body, rows.context, draft.values["supply"]
    head, c, stated = body.head, body.columns["count"], rows.count_rows(draft)
    place, title = body.header_place(c), f"the column {head.called(c)}"
    multiple = max(unit_of(head.title(c), "").multiple, 1)
    factor = factor_of("supply", context.options, multiple, body.column(c).in_copies)
    own = stated & rows.has["agent"]
    reason = _difference(rows.names["item"], rows.values["count"], own, supply, factor)
    as_supply = head.naming("supply", c, context)
    is_mixed = bool(body.table.looks.merged) or any(context.totals.values())
    if not reason:
        context.warn(
            f"{title} is read as each item's supply; confirm that with "
            f"{head.ignoring(c) if 'supply' in body.columns else as_supply}, or make it the most "
            f"that each bid takes with {head.naming('quantity', c, context)}",
            place,
        )
        return "supply if missing" if is_mixed or "supply" in body.columns else "supply"
    context.note(f"{title} is each bid's own quantity, since {reason}")
    if "supply" in body.columns:
        context.remedy(head.ignoring(c), f"leaves out {title}")
    elif meaning_of(head.title(c)).is_usual:
        context.remedy(as_supply, f"reads {title} as the supply")
    given = {*supply, *rows.names["item"].only(stated & ~own).distinct}
    if missing := [name for name in draft.offers.item.distinct if name not in given]:
        context.stop(
            f"{title} is each bid's own quantity, since {reason}, but no supply is given for "
            f"{listed(missing)}; add a supply column or --supply, or leave the column out with "
            f"{head.ignoring(c)}" + context.hint_for("supply"),
            place,
        )
    return "quantity or supply" if is_mixed or (stated & ~own).any() else "quantity"


def _is_elsewhere(table: Table, name: str) -> bool:
    is_header = name and not re.fullmatch("#?[0-9]+|[A-Z]", name) and "+" not in name
    return bool(is_header) and not has_header(table, name)


def _rows_plan(
    table: Table, head: Head, named: Named, offers: Named, context: Context
) -> TablePlan:
    meanings = _meanings(table, head, named, context)
    columns = find_columns(
        table, head, (*ROLES, ALL_OR_NOTHING, "count"), {**offers, **named}, context, meanings
    )
    _place_count(columns, {**offers, **named})
    if offers and "item" not in columns and context.options.item is None:
        columns["item"] = _only_names(table, head, {*columns.values()}, context)
    for role, c in columns.items():
        if role not in (*NAMES, "bid", *named, *offers) and not meanings[c].is_usual:
            context.remedy(head.ignoring(c), f"leaves out the column {head.called(c)}")
    if columns:
        _check_for_second_table(table, head, columns, context)
    return table_plan(table, head, columns, named, context)


def _meanings(table: Table, head: Head, named: Named, context: Context) -> list[Meaning]:
    meanings, options = list(map(meaning_of, head.texts)), context.options
    has_item = "item" in named or [meaning.role for meaning in meanings].count("item") > 1
    ignored = ignored_columns(table, head, context)
    for c, meaning in enumerate(meanings):
        words = " ".join(words_of(head.title(c)))
        if c in ignored:
            meanings[c] = Meaning()
        elif re.search(spellings.ALL_OR_NOTHING_HEADER, words):
            meanings[c] = Meaning(ALL_OR_NOTHING, 2) if table.sample(c, head.row) else Meaning()
        elif re.search(spellings.MINIMUM_HEADER, words) and _has_numbers(table, head, c):
            meanings[c] = Meaning("minimum", 2)
        elif options.ties == "order" and {*words.split()} <= spellings.ORDER_WORDS and words:
            meanings[c] = Meaning("order", 2)
        elif words == "lots" and (has_item or options.item):
            meanings[c] = Meaning("count", 3) if _has_numbers(table, head, c) else meaning
        elif meaning.role not in ("", *NAMES, "bid") and not meaning.is_usual:
            # Under a rarer word, only numbers show that the column has the role.
            meanings[c] = meaning if _has_numbers(table, head, c) else Meaning()
    return meanings


def _numbered_offers(head: Head, named: Named) -> dict[str, int]:
    """The columns of a form with `Price 1`, `Quantity 1`, `Price 2` and so on."""
    found: dict[str, dict[int, int]] = {"bid": {}, "quantity": {}, "minimum": {}}
    for c, title in enumerate(head.texts[:200]):
        match = re.fullmatch(_NUMBERED, title[:100])
        if match and (number := match[1] or match[3]):
            is_least = re.search(spellings.MINIMUM_HEADER, " ".join(words_of(match[2])))
            role = "minimum" if is_least else role_of(match[2]).replace("count", "quantity")
            if role in found and role not in named and found[role].setdefault(int(number), c) != c:
                return {}
    numbers = sorted(found["bid"])
    if not numbers or sorted(found["quantity"]) != numbers:
        return {}
    roles = [role for role in found if sorted(found[role]) == numbers]
    return {f"{r}+{k}" if k else r: found[r][n] for r in roles for k, n in enumerate(numbers)}


def _only_names(table: Table, head: Head, taken: set[int], context: Context) -> int:
    """Where all else has its role, the one column that is left holds the items."""
    settled = taken | ignored_columns(table, head, context)
    free = [c for c, title in enumerate(head.texts) if title and c not in settled]
    if len(free) != 1:
        context.stop(
            "each row has several offers, but no column is recognised as the item; name it with "
            "--columns item=HEADER, or the one item with --item NAME",
            table.place(head.row),
        )
    context.warn(
        f"the column {head.called(free[0])} is read as the item; confirm that with "
        f"{head.naming('item', free[0], context)}",
        table.place(head.row, free[0]),
    )
    return free[0]


def _has_numbers(table: Table, head: Head, c: int) -> bool:
    """A formula without its value is meant as a number too."""
    cells = table.sample(c, head.row)
    return any(is_number(cell) or word_in(cell) or getattr(cell, "fault", "") for cell in cells)


def _place_count(columns: dict[str, int], named: Named) -> None:
    """A column that could be the supply or the quantity is the one that is still open."""
    has_quantity = "quantity" in columns or "quantity" in named
    if "count" in columns and (named.get("supply") == "" or has_quantity):
        count = columns.pop("count")
        if "supply" not in columns and "supply" not in named:
            columns["supply"] = count


def _check_for_second_table(
    table: Table, head: Head, columns: dict[str, int], context: Context
) -> None:
    left, right = min(columns.values()), max(columns.values())
    if head.titles and not all(head.title(c) or c in columns.values() for c in range(left, right)):
        names = {n for k in NAMES if k in columns for n in table.sample(columns[k], head.row)}
        for c in (c for c in range(left + 1, right + 2) if c not in columns.values()):
            is_key = not head.title(c - 1) and c < right and names & {*table.sample(c, head.row)}
            if is_key or role_of(head.title(c)) in NAMES:
                context.stop(
                    "a second table seems to stand beside the first; "
                    "put it in a file, or on a sheet named budgets or supply",
                    table.place(head.row, c),
                )


def _difference(
    item: Coded[str], values: Coded[Value], rows: Mask, supply: Values, factor: Amount
) -> str:
    """Why the column cannot be the supply, or ""."""
    pairs = np.sort(item.codes[rows] * len(values.distinct) + values.codes[rows])
    seen: dict[str, Value] = {}
    for pair in pairs[np.diff(pairs, prepend=-1) != 0].tolist():
        j, code = divmod(pair, len(values.distinct))
        name, value = item.distinct[j], values.distinct[code]
        if value is Word.UNLIMITED:
            return "it has no limit for some"
        if isinstance(value, str | Word | None):
            continue
        if seen.setdefault(name, value) != value:
            return f"it differs among the rows of item {quoted(name)}"
        if (given := supply.get(name)) is not None and given * TICKS != value * factor:
            return f"item {quoted(name)} has the supply {exact_text(given)}"
    return ""
