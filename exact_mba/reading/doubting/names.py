"""Cells in a column of names that are no name, such as a failed lookup or a ditto mark."""

import re

from exact_mba.base.arrays import Mask
from exact_mba.base.names import quoted
from exact_mba.reading.advice import typed
from exact_mba.reading.applying.cutting.body import Body
from exact_mba.reading.doubting.leftovers import Leftovers
from exact_mba.reading.plan import NAMES, OWNER
from exact_mba.reading.sources.coded import Coded
from exact_mba.reading.sources.table import Stored
from exact_mba.reading.vocabulary import spellings
from exact_mba.reading.vocabulary.meanings import meaning_of
from exact_mba.reading.vocabulary.units import unaccented, words_of

_CUT = re.compile(r"[0-9](?:[.,][0-9]+)?[Ee]\+[0-9]{2}")
# A name that is odd has one of these in it. Among very many names, they are quick to rule out.
_SIGNS = (*spellings.WITHDRAWN, *spellings.NO_NAME, *spellings.TOTAL, *spellings.STATISTICS)
_SIGNS += ("budget", "reserve", "supply", "forward", "/f")


def check_names(body: Body, kind: str, names: Coded[str], counts: Mask) -> None:
    head, c, context = body.head, body.columns[kind], body.context
    lines = unaccented("\n".join(["", *names.distinct, ""])).casefold()
    if not (signs := [s for s in _SIGNS if (f"\n{s}\n" if s in spellings.NO_NAME else s) in lines]):
        return
    texts = (unaccented(name).casefold() for name in names.distinct)
    suspects = (code for code, text in enumerate(texts) if any(sign in text for sign in signs))
    odd = [code for code in suspects if _is_odd(names.distinct[code], kind)]
    for code in odd[:5]:
        if (rows := counts & (names.codes == code)).any():
            name = names.distinct[code]
            place, ignore = (
                body.place(int(rows.argmax()), kind),
                typed(f"{head.reference(c)}={name}"),
            )
            problem = f"{quoted(name)} does not look like the name of an {kind}; correct it"
            problem += f", or leave its rows out with --ignore {ignore}"
            problem += ', or confirm it with --ignore "odd names"'
            is_withdrawn = kind == "agent" and spellings.WITHDRAWN.intersection(words_of(name))
            if is_withdrawn and not body.column(c).settled and not context.is_settled("odd names"):
                context.fault(problem, place)
            else:
                context.warn(problem, place, "odd names")
    context.stop_at_faults()


def check_cut_names(rest: Leftovers) -> None:
    """A spreadsheet keeps 15 digits of a number, and may save as few as 6."""
    for c, kind in (pair for pair in rest.body.role_at.items() if pair[1] in NAMES):
        cells, is_sheet = rest.body.cells_at[c], bool(rest.table.title)
        texts = list(map(str, cells.distinct))
        for code, text in enumerate(texts if is_sheet or "+" in "".join(texts) else ()):
            is_number = is_sheet and isinstance(cells.distinct[code], Stored)
            if (is_number and len(text) > 15 and text.isdigit()) or _CUT.fullmatch(text):
                rest.context.warn(
                    f"the {kind} {quoted(text)} looks like a long id whose last digits were lost "
                    f"in a number, so that two {kind}s may have become one; export ids as text",
                    rest.place(c, cells, code),
                    "cut ids",
                )
                break


def _is_odd(name: str, kind: str) -> bool:
    if unaccented(name).casefold() in spellings.NO_NAME:
        return True
    meaning, said = meaning_of(name), words_of(name)
    # A row that sums up others. One that is called just Total is judged by its numbers.
    is_sum = (
        len(said) > 1 and said[-1] in spellings.TOTAL and said[0] not in ("grand", "overall", "sub")
    )
    figures = {*said} - spellings.FILLERS - spellings.HINTS["bid"]
    if kind == "agent" and (is_sum or (figures and figures <= spellings.STATISTICS)):
        return True
    if re.fullmatch(spellings.CARRIED, " ".join(said)):
        return True
    is_term = meaning.is_outright and OWNER.get(meaning.role, kind) != kind
    # "Cancelled stamps" is an item, but "Lot 4 (cancelled)" and "Withdrawn bids" are not.
    words = set(words_of(re.split(r"[(\[]| [-–] ", name)[-1])) - {"bid", "bids", "offers", "lots"}
    return is_term or bool(words and words <= spellings.WITHDRAWN)
