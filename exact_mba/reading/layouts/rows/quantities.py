"""A column of the bids' own quantities, and a column that may be that or the supply."""

import numpy as np

from exact_mba.base.amounts import Amount, exact_text
from exact_mba.base.arrays import Indices, Integers, Mask, integers
from exact_mba.base.names import counted, quoted
from exact_mba.model.ledger import NO_LIMIT
from exact_mba.reading.coded import Coded
from exact_mba.reading.context import listed
from exact_mba.reading.draft import Draft, Values
from exact_mba.reading.layouts.accounting.body import Body
from exact_mba.reading.layouts.headers import meaning_of
from exact_mba.reading.layouts.properties import amounts_of, by_name, stated_rows
from exact_mba.reading.values.amounts import TICKS, Word
from exact_mba.reading.values.numbers import Value
from exact_mba.reading.values.units import unit_of


def quantities(
    body: Body, key: str, values: Coded[Value], factor: Amount, offers: Indices
) -> Integers:
    """The quantity on each of the rows that are `offers`."""
    is_offer = np.zeros(len(body.rows), dtype=bool)
    is_offer[offers] = True
    is_blank = values.where(value is None for value in values.distinct)
    amounts = amounts_of(body, key, "quantity", values, factor, is_offer & ~is_blank, lambda k: "")
    if (is_open := is_offer & is_blank).any():
        body.context.warn(
            f"{body.place(int(is_open.argmax()), key)}: an empty quantity is read as no limit "
            f"({counted(int(is_open.sum()), 'such row')}); write unlimited if that is meant"
        )
    pairs = zip(values.distinct, amounts.distinct, strict=True)
    copies = [NO_LIMIT if value is None or n is None else int(n) for value, n in pairs]
    return np.asarray(integers(copies)[values.codes[offers]])


def settle_count(
    body: Body, names: dict[str, Coded[str]], values: Coded[Value], counts: Mask, draft: Draft
) -> None:
    """It is the bid's own if it differs among an item's rows, or from a supply given elsewhere."""
    context, head, c, item = body.context, body.head, body.columns["count"], names["item"]
    supply, known = draft.values["supply"], set(draft.names("item"))
    rows = counts & stated_rows(body, "count", values)
    rows &= item.where(not name or name in known for name in item.distinct)
    has_agent = names["agent"].where(names["agent"].distinct)
    place, title = body.table.place(head.row, c), f"the column {head.called(c)}"
    factor = dict(context.options.scale).get("supply", max(unit_of(head.title(c), "").multiple, 1))
    reason = _difference(item, values, rows & has_agent, supply, factor)
    role = "quantity" if reason else "supply"
    context.columns = [
        col._replace(role=role) if col.role == "count" else col for col in context.columns
    ]
    factor = body.factor("count", role)
    is_own = has_agent & bool(reason)
    # A row with no agent speaks of the item, whatever the others do.
    stated = by_name(body, "count", "supply", item, values, factor, rows & ~is_own)
    supply |= {name: copies for name, copies in stated.items() if name not in supply}
    as_supply = head.naming("supply", c, context)
    if not reason:
        context.warn(
            f"{place}: {title} is read as each item's supply; confirm that with "
            f"{head.ignoring(c) if 'supply' in body.columns else as_supply}, or make it the most "
            f"that each bid takes with {head.naming('quantity', c, context)}"
        )
        return
    context.note(f"{title} is each bid's own quantity, since {reason}")
    if "supply" in body.columns:
        context.remedy(head.ignoring(c), f"leaves out {title}")
    elif meaning_of(head.title(c)).is_usual:
        context.remedy(as_supply, f"reads {title} as the supply")
    if missing := [name for name in draft.offers.item.distinct if name not in supply]:
        context.stop(
            f"{place}: {title} is each bid's own quantity, since {reason}, but no supply is given "
            f"for {listed(missing)}; add a supply column or --supply, or leave the column out with "
            f"{head.ignoring(c)}"
        )
    own = quantities(body, "count", values, factor, draft.offers.origin)
    draft.offers = draft.offers._replace(quantity=own)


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
