"""What is given apart from the bids, and how it joins them."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from typing import Any, NamedTuple

import numpy as np

from exact_mba.base.amounts import Amount, exact_text
from exact_mba.base.errors import InputError
from exact_mba.base.names import counted, quoted, shortened, to_name
from exact_mba.reading.applying.cutting.body import Body
from exact_mba.reading.applying.draft import Draft, Values
from exact_mba.reading.applying.nested.entries import named_values
from exact_mba.reading.applying.properties import by_name
from exact_mba.reading.context import Context, listed
from exact_mba.reading.options import flag_of
from exact_mba.reading.plan import KEYWORD, MONEY, OWNER
from exact_mba.reading.sources.coded import Coded, first_rows
from exact_mba.reading.values.amounts import Word, checked, factor_of, without_ticks
from exact_mba.reading.values.numbers import amount_in, option_amount


class Side(NamedTuple):
    """Budgets, supply or reserves by name."""

    label: str
    values: Values
    place: Callable[[str], str]
    is_table: bool = False


def table_sides(body: Body, roles: Sequence[str]) -> dict[str, Side]:
    """The `roles` are all of agents or all of items."""
    kind = OWNER[roles[0]]
    body.require(kind, *roles)
    names = body.names(kind)
    is_named = names.where(names.distinct)

    def place(name: str) -> str:
        return body.place(int(np.argmax(names.codes == names.distinct.index(name))), kind)

    sides = {}
    for role in roles:
        column = body.values[role]
        is_said = column.where(v is not None and v is not Word.NOTHING for v in column.distinct)
        # Only a reserve or a multiple may be left open.
        rows = is_said if role in ("reserve", "multiple") else is_said | is_named
        found = by_name(body, role, role, names, column, body.factor(role), rows)
        sides[role] = Side(body.table.label, found, place, True)
    if "supply" in roles:
        _check_supply_once(body, names)
    return sides


def query_lines(text: str, items: Collection[str]) -> Counter[str]:
    """How often each name stands in a log. A line is a name, whatever commas it holds."""
    counts: Counter[str] = Counter()
    for line, times_seen in Counter(re.split("[\r\n]", text)).items():
        if line.strip():
            name = to_name(line)
            if name not in items and re.fullmatch(r'(?s)".*\S.*"', name):
                name = to_name(name[1:-1].replace('""', '"'))
            counts[name] += times_seen
    return counts


def _check_supply_once(body: Body, names: Coded[str]) -> None:
    """The same supply twice might be two lots that add up. A budget may simply be repeated."""
    first = first_rows(names.codes, len(names.distinct))[names.codes]
    again = (first != np.arange(len(first))) & names.where(names.distinct)
    body.context.stop_at_faults()
    for k in np.flatnonzero(again)[:20].tolist():
        body.context.fault(
            f"item {quoted(names[k])} has the supply {quoted(body.cells['supply'][k])} again, "
            f"after {body.spot(first[k], 'supply')}; keep one row, with their sum if they add up",
            body.place(k, "supply"),
        )


def merge_side(draft: Draft, role: str, side: Side, context: Context) -> None:
    own = draft.values[role]
    for name, value in side.values.items():
        if own.setdefault(name, value) != value:
            ignore = "" if draft.form == "nested" else f", or ignore those with --columns {role}="
            context.fault(
                f"{OWNER[role]} {quoted(name)} has the {role} {quoted(_text(value, role))}, but "
                f"{quoted(_text(own[name], role))} among the bids in {draft.label}; keep "
                f"one{ignore}",
                side.place(name),
            )


def _text(amount: Amount | None, role: str) -> str:
    if amount is None:
        return "unlimited"
    return exact_text(without_ticks(amount) if role in MONEY else amount)


def for_each(draft: Draft, role: str, value: Any, context: Context) -> Values:
    """One amount for all, or a sequence of amounts in the order of the input."""
    kind, option = OWNER[role], flag_of(KEYWORD[role])
    names, factor = draft.names(kind), factor_of(role, context.options)
    if hasattr(value, "__array__") and not isinstance(value, np.generic):
        array = np.asarray(value)
        value = list(array) if array.ndim else array[()]
    if isinstance(value, Sequence) and not isinstance(value, str | bytes):
        label = option.removeprefix("--")
        if len(value) != len(names):
            context.stop(
                f"{label} has {counted(len(value), 'value')} for {counted(len(names), kind)}"
            )
        in_order = dict(zip(names, value, strict=True))
        return named_values(in_order, role, (), lambda keys: label, context, in_copies=False)
    try:
        if isinstance(value, str):
            amount = amount_in(value, option_amount(value, context), role, factor)
        else:
            amount = checked(role, value, factor)
    except InputError as error:
        context.stop(f"{option}: {role} {error}")
    has = f"has the {role} {shortened(_text(amount, role))}"
    context.note(f"no {kind} has a budget" if amount is None else f"every {kind} {has}")
    return dict.fromkeys(names, amount)


def replace_values(draft: Draft, role: str, values: Values, option: str, context: Context) -> None:
    own = draft.values[role]
    if changed := [name for name, value in own.items() if values[name] != value]:
        context.warn(
            f"{option} replaces the {role} that {draft.label} gives to {listed(changed)}",
            kind="replaced terms",
        )
    # The header of what is replaced does not speak for an amount that was typed.
    context.units.pop(role, None)
    draft.replaced.add(role)
    own.update(values)
