"""Names in a matrix that say they are something else, and rows of an odd shape."""

import re
from functools import partial

import numpy as np

from exact_mba.base.names import counted, quoted
from exact_mba.reading.advice import typed
from exact_mba.reading.applying.matrix import NAME_THE_COLUMNS, Matrix
from exact_mba.reading.context import Context
from exact_mba.reading.doubting.units import see_currency
from exact_mba.reading.plan import OWNER
from exact_mba.reading.proposing.scales import scale_option
from exact_mba.reading.sources.table import filled, text_of
from exact_mba.reading.values.currencies import currency_in
from exact_mba.reading.vocabulary import spellings
from exact_mba.reading.vocabulary.meanings import meaning_of, notable, property_of, role_of
from exact_mba.reading.vocabulary.units import scale_in_note, without_units


def check_matrix(matrix: Matrix) -> None:
    body, context, kind = matrix.body, matrix.context, matrix.kind
    table, has_names = body.table, kind in body.columns
    for k in () if context.options.matrix else notable(matrix.across):
        _check_name(matrix, matrix.across[k], body.header_place(body.grid[k]), True)
    for name, c in zip(matrix.across, body.grid, strict=True):
        if name[-1] in ")]" and (unit := re.search(r"[(\[]([^()\[\]]*)[)\]]$", name)):
            _check_scale(unit[0], body.header_place(c), context)
            if mark := currency_in(unit[1]):
                see_currency(mark, body.header_place(c), context)
    if has_names:
        _check_scale(
            body.head.title(body.columns[kind]), body.header_place(body.columns[kind]), context
        )
        names = matrix.down.entries()
        for k in () if context.options.matrix else notable(names):
            if matrix.has_bids[k] and property_of(names[k]) not in body.plan.without:
                _check_name(matrix, names[k], body.place(k, kind), False)
    elif table.is_frame and matrix.across == list(map(str, range(len(matrix.across)))):
        context.warn(
            f"{table.label} has the default index and columns, so its {kind}s are numbered from 1, "
            f"but its {matrix.other}s from 0; give both names",
            kind="odd names",
        )
    context.stop_at_faults()


def check_shape(matrix: Matrix) -> None:
    body, context, kind = matrix.body, matrix.context, matrix.kind
    table, rows = body.table, body.rows
    if table.is_frame or not len(rows):
        return
    if table.delimiter and len(short := rows[table.rows.widths[rows] <= body.grid[-1]]):
        context.warn(
            "the row has fewer cells than the header; the missing ones are read as no bid "
            f"({counted(len(short), 'such row')})",
            table.place(int(short[0])),
            "short rows",
        )
    if kind not in body.columns:
        # Numbered by position, every later row takes its name from how such a row is counted.
        skipped = set(range(rows[0], rows[-1])) - set(table.rows.filled.tolist())
        gaps = [r for r in skipped if table.rows.widths[r] > 1 or not table.delimiter]
        has_number = np.bincount(matrix.row[matrix.is_said], minlength=len(rows)) > 0
        if odd := gaps or ([] if body.columns else rows[~has_number].tolist()):
            context.warn(
                f"this row holds no number, and is {'not ' if gaps else ''}counted in numbering "
                f"the {kind}s",
                table.place(min(odd)),
                "empty rows",
            )
        return
    first, *rest = map(text_of, filled(table.rows[last := int(rows[-1])]))
    if not rest and (" " in first or not filled(table.rows[last - 1])):
        context.warn(
            f"{quoted(first)} is read as an {kind} without bids; write n/a in its row if it is "
            f"one, and if it is a footnote, use --ignore {typed(table.line(last))}",
            table.place(last),
            "empty rows",
        )


def _check_name(matrix: Matrix, name: str, place: str, is_across: bool) -> None:
    """Stop at, or warn of, an agent or item whose name says that it is something else."""
    meaning, words = meaning_of(name), {word for word in without_units(name) if not word.isdigit()}
    context, kind = matrix.context, matrix.other if is_across else matrix.kind
    fault, warn = (
        partial(context.fault, place=place),
        partial(context.warn, place=place, kind="odd names"),
    )
    problem = f"{quoted(name)} does not look like an {kind}"
    remedy = f"leave it out with --ignore {typed(name)}, or use --matrix if it is one"
    # With a column of names, the table is a matrix for certain.
    is_sure = matrix.kind in matrix.body.columns
    is_role = meaning.is_outright or meaning.ending or not is_sure
    if is_across and meaning.role and meaning.tier < 3 and is_role:
        fault(f"{problem}; if the table has one bid a row, {NAME_THE_COLUMNS}; else {remedy}")
    elif (meaning.role == "quantity" and meaning.is_outright) or _keeps_books(words):
        fault(f"{problem}; {remedy}")
    elif kind == "agent" and _says_only(words, spellings.ITEM_TERMS, spellings.ITEM_TERM_FILLERS):
        # One such word may be a firm's name.
        (fault if len(words) > 1 else warn)(
            f'{problem}; name it "supply" or "reserve" if it gives that, or {remedy}'
        )
    elif (is_across and meaning.role not in ("", kind)) or _describes(words, is_across):
        warn(f"{problem}, but is read as one; {remedy}")
    else:
        for role in (role for role in OWNER if OWNER[role] != kind):
            if {role, f"{role}s"} & words:
                warn(
                    f"{quoted(name)} is read as an {kind}; if it holds each {role}, name "
                    f'it "{role}", and if not, --matrix ends this warning'
                )


def _keeps_books(words: set[str]) -> bool:
    subject = " ".join(sorted(words - spellings.REVISED))
    if words & spellings.REVISED and role_of(subject) in ("bid", *OWNER):
        return True
    telling = spellings.BOOKKEEPING | (spellings.BOOKKEEPING_PARTS if len(words) > 1 else set())
    is_account = _says_only(words, telling, spellings.BOOKKEEPING_FILLERS)
    return is_account or bool(words & spellings.SPENDING)


def _describes(words: set[str], is_across: bool) -> bool:
    telling = spellings.ATTRIBUTES if is_across else spellings.STATISTICS
    return _says_only(words, telling, spellings.FILLERS | {"bid", "price"})


def _says_only(words: set[str], telling: frozenset[str], fillers: frozenset[str]) -> bool:
    """Whether some of the words are telling, and all the others fillers."""
    return bool(words & telling) and words - telling <= fillers


def _check_scale(text: str, place: str, context: Context) -> None:
    """The bids have no header, so a scale in the corner or after a name may be theirs."""
    if (factor := scale_in_note(text)) != 1 and "bid" not in dict(context.options.scale):
        context.stop(
            f"{quoted(text)} states a scale; if all bids have it, use "
            f"{scale_option({'bid': factor})}, and if none has, {scale_option({'bid': 1})}",
            place,
        )
