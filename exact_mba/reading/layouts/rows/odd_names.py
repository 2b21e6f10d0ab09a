"""Cells in a column of names that are no name, such as a failed lookup or a ditto mark."""

import re

from exact_mba.base.arrays import Mask
from exact_mba.base.names import quoted
from exact_mba.reading.coded import Coded
from exact_mba.reading.context import typed
from exact_mba.reading.layouts import spellings
from exact_mba.reading.layouts.accounting.body import Body
from exact_mba.reading.layouts.headers import meaning_of
from exact_mba.reading.options import OWNER
from exact_mba.reading.values.units import unaccented, words_of

# A name that is odd has one of these in it. Among very many names, they are quick to rule out.
_SIGNS = (*spellings.WITHDRAWN, *spellings.NO_NAME, "budget", "reserve", "supply", "minimum")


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
            is_withdrawn = kind == "agent" and spellings.WITHDRAWN.intersection(words_of(name))
            (context.fault if is_withdrawn else context.warn)(
                f"{body.place(int(rows.argmax()), kind)}: {quoted(name)} does not look like the "
                f"name of an {kind}; correct it, or leave its rows out with "
                f"--ignore {typed(f'{head.reference(c)}={name}')}, or confirm it with "
                f"{head.naming(kind, c, context)}"
            )
    context.stop_at_faults()


def _is_odd(name: str, kind: str) -> bool:
    if unaccented(name).casefold() in spellings.NO_NAME:
        return True
    meaning = meaning_of(name)
    is_term = meaning.is_outright and OWNER.get(meaning.role, kind) != kind
    # "Cancelled stamps" is an item, but "Lot 4 (cancelled)" and "Withdrawn bids" are not.
    words = set(words_of(re.split(r"[(\[]| [-–] ", name)[-1])) - {"bid", "bids", "offers", "lots"}
    return is_term or bool(words and words <= spellings.WITHDRAWN)
