"""Almost any table could pass for a matrix, so its header must give no reason to doubt that."""

import re
from collections.abc import Collection
from functools import cache
from itertools import pairwise

from exact_mba.base.names import quoted
from exact_mba.reading.context import Context, listed, typed
from exact_mba.reading.layouts import spellings
from exact_mba.reading.layouts.headers import (
    NAMES,
    Head,
    Named,
    meaning_of,
    plain_role,
    role_of,
    roles_in,
)
from exact_mba.reading.options import OWNER
from exact_mba.reading.sources.table import Table, filled, text_of
from exact_mba.reading.values.numbers import is_number
from exact_mba.reading.values.scales import scale_option
from exact_mba.reading.values.units import scale_in_note, unaccented, without_units, words_of

NAME_THE_COLUMNS = "name its columns with --columns agent=X,item=Y,bid=Z"


def is_name_header(title: str) -> bool:
    pattern = r"(?i)(?:.*[ _])?(?:id|name)s?|#|nr|no\.?|index|unnamed: 0|.*\\.*"
    return bool(re.fullmatch(pattern, title))


def property_of(name: str) -> str:
    """The budget, supply or reserve that a row or column of this name would give, or ""."""
    role = plain_role(name)
    return role if role in OWNER else ""


def turn(context: Context) -> str:
    return "leave out --transpose" if context.options.transpose else "use --transpose"


def counts_up(texts: list[str]) -> bool:
    whole = all(text.isdecimal() and len(text) < 20 for text in texts)
    return whole and all(int(b) == int(a) + 1 for a, b in pairwise(texts))


def check_header(
    table: Table,
    head: Head,
    first: int,
    down: str,
    named: Named,
    ignored: Collection[int],
    context: Context,
) -> None:
    """Stop at a header that is more likely that of another layout, or no header at all."""
    place, title = table.place(head.row, first), head.title(first)
    headers = [text_of(cell) for cell in filled(head.titles)]
    corner = meaning_of(title)
    others = [head.title(c) for c in range(first + 1, len(head.titles)) if c not in ignored]
    # A rarer word that may mean a role may as well be an item.
    rest = {m.role: text for text in others if (m := meaning_of(text)).tier < 3}
    roles = {*rest, *(role for role in named if named[role] != "")}
    roles |= {corner.role} - {"item"} if corner.is_usual else set()
    is_turned = context.options.transpose
    has_both = corner.role == "item" and "agent" in rest and not named
    if not is_turned and (has_both or roles & {"item", "bid"}):
        problem = _missing_columns(head, named)
        context.stop(f"{place}: {problem}, and if it is a matrix, use --matrix")
    is_crossed = corner.role in NAMES and corner.role != down and down not in named
    given = {role: text for text in rest.values() if (role := property_of(text))}
    crossing = (text for role, text in given.items() if OWNER[role] != down and role not in named)
    if culprit := title if is_crossed else next(crossing, ""):
        context.stop(
            f"{place}: the header {quoted(culprit)} suggests that the {down}s are across; if so, "
            f"{turn(context)}, and if they are down, add --matrix"
        )
    is_labelled = not title or corner.role or is_name_header(title) or down in named
    numbers = [header for header in headers if is_number(header)]
    if not (is_labelled or table.is_frame) and numbers and len(numbers) >= len(headers) - 2:
        if len(numbers) == len(headers) > 2 and counts_up(numbers):
            context.warn(f"{place}: this row of numbers is read as the header, not as bids")
        else:
            context.stop(
                f"{place}: the first row, {listed(headers)}, looks like data; add a header, such "
                "as agent,item,bid, or give positions, as in --columns agent=1,item=2,bid=3, or "
                "use --matrix if this row is the header of a matrix"
            )


def notable(names: list[str]) -> list[int]:
    """The names with a word that the layouts know. In a large matrix, few have."""
    known = set(words_of("\n".join(names))) & _known_words()
    texts = (unaccented(name).casefold() for name in names) if known else ()
    return [k for k, text in enumerate(texts) if any(word in text for word in known)]


def check_name(name: str, kind: str, place: str, is_across: bool, context: Context) -> None:
    """Stop at, or warn of, an agent or item whose name says that it is something else."""
    meaning, words = meaning_of(name), {word for word in without_units(name) if not word.isdigit()}
    problem = f"{place}: {quoted(name)} does not look like an {kind}"
    remedy = f"leave it out with --ignore {typed(name)}, or use --matrix if it is one"
    taken = {column.role for column in context.columns}
    # With a column of names, the table is a matrix for certain.
    is_sure = bool(taken & {*NAMES})
    is_role = meaning.is_outright or meaning.ending or not is_sure
    if is_across and meaning.role and meaning.tier < 3 and is_role:
        context.fault(
            f"{problem}; if the table has one bid a row, {NAME_THE_COLUMNS}; else {remedy}"
        )
    elif (meaning.role == "quantity" and meaning.is_outright) or _keeps_books(words):
        context.fault(f"{problem}; {remedy}")
    elif kind == "agent" and _says_only(words, spellings.ITEM_TERMS, spellings.ITEM_TERM_FILLERS):
        # One such word may be a firm's name.
        (context.fault if len(words) > 1 else context.warn)(
            f'{problem}; name it "supply" or "reserve" if it gives that, or {remedy}'
        )
    elif (is_across and meaning.role not in ("", kind)) or _describes(words, is_across):
        context.warn(f"{problem}, but is read as one; {remedy}")
    else:
        for role in (role for role in OWNER if OWNER[role] != kind):
            if {role, f"{role}s"} & words:
                context.warn(
                    f"{place}: {quoted(name)} is read as an {kind}; if it holds each {role}, name "
                    f'it "{role}", and if not, --matrix ends this warning'
                )


@cache
def _known_words() -> set[str]:
    spelt = [headers for tiers in spellings.HEADERS.values() for headers in tiers]
    words = {*re.split("[, ]", ",".join(spelt)), *",".join(spelt).replace(" ", "").split(",")}
    words |= {word + ending for word in words for ending in ("s", *spellings.NAME_ENDINGS)}
    books = spellings.BOOKKEEPING | spellings.BOOKKEEPING_PARTS | spellings.SPENDING
    return words | books | spellings.ATTRIBUTES | spellings.COUNT_WORDS | spellings.ITEM_TERMS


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


def check_scale(text: str, place: str, context: Context) -> None:
    """The bids have no header, so a scale in the corner or after a name may be theirs."""
    if (factor := scale_in_note(text)) != 1 and "bid" not in dict(context.options.scale):
        context.stop(
            f"{place}: {quoted(text)} states a scale; if all bids have it, use "
            f"{scale_option({'bid': factor})}, and if none has, {scale_option({'bid': 1})}"
        )


def _missing_columns(head: Head, named: Named) -> str:
    found = roles_in(head.titles, named)
    missing = [role for role in (*NAMES, "bid") if role not in found]
    headers = listed([text_of(cell) for cell in filled(head.titles)], 8)
    remedy = NAME_THE_COLUMNS
    blank = next((c for c in range(len(filled(head.titles)) + 1) if not head.title(c)), 0)
    if len(missing) == 1 and blank < len(filled(head.titles)):
        remedy = (
            f"name the one without a header by its position: --columns {missing[0]}={blank + 1}"
        )
    elif missing == ["item"]:
        remedy += ", or its one item with --item NAME"
    return (
        f"there is no {' or '.join(missing)} column among {headers}; if the table has one bid a "
        f"row, {remedy}"
    )
