"""Joining the bids with the budgets, supply and reserves that are given apart from them."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from exact_mba.base.amounts import Amount, exact_text
from exact_mba.base.errors import InputError
from exact_mba.base.names import counted, quoted, shortened
from exact_mba.reading.context import Context, listed
from exact_mba.reading.draft import Draft, Values
from exact_mba.reading.layouts.headers import NAMES, count_headers
from exact_mba.reading.layouts.nested import named_values
from exact_mba.reading.layouts.rows.side_tables import Side, read_side_table
from exact_mba.reading.options import MONEY, OPTION, OWNER
from exact_mba.reading.sources.opening import Nested, is_file, open_source
from exact_mba.reading.sources.table import Table
from exact_mba.reading.totals import drop_totals
from exact_mba.reading.values.amounts import checked, without_ticks
from exact_mba.reading.values.numbers import amount_in, option_amount
from exact_mba.reading.values.scales import given_factor, scale_option, see_header


def complete(draft: Draft, sheets: Mapping[str, Table], context: Context) -> None:
    """Add what the options and a workbook's other `sheets` give, and remove totals."""
    options = context.options
    given = {"budget": options.budgets, "supply": options.supply, "reserve": options.reserves}
    given = {role: value for role, value in (given | dict(sheets)).items() if value is not None}
    known = {kind: set(draft.names(kind)) for kind in NAMES} if given else {}
    sides: dict[str, Side] = {}
    for role, value in given.items():
        if role not in sides:
            # One table may give both the supply and the reserves.
            alike = [r for r in given if OWNER[r] == OWNER[role] and _is_same(given[r], value)]
            sides |= _sides(value, alike, known[OWNER[role]], context)
    for role, side in sides.items():
        _merge(draft, role, side, context)
    context.stop_at_faults()

    # Only a table has totals: a name in JSON or in a mapping is always meant.
    trusted = {kind: set(known.get(kind, ()) if draft.form == "nested" else ()) for kind in NAMES}
    for role, side in sides.items():
        trusted[OWNER[role]].update(() if side.is_table else side.values)
    among_bids = draft.place

    def place(kind: str, name: str) -> str:
        own = (s for role, s in sides.items() if OWNER[role] == kind and name in s.values)
        side = next(own, None)
        return side.place(name) if side and name not in known[kind] else among_bids(kind, name)

    draft.place = place
    if draft.form != "nested" or sides:
        drop_totals(draft, trusted, context)

    for role in (role for role in given if role not in sides):
        _replace(draft, role, _for_each(draft, role, given[role], context), OPTION[role], context)
    for role, value in given.items():
        _see_name(value, role, context)
    if options.queries is not None:
        from exact_mba.reading.layouts.rows.queries import read_queries

        items = dict.fromkeys(draft.names("item"))
        known.setdefault("item", set(items))
        sides["supply"] = log = read_queries(options.queries, items, context)
        _replace(draft, "supply", dict.fromkeys(items, 0) | log.values, "--queries", context)
    if draft.settle_count:
        draft.settle_count(draft)
    for role, side in sides.items():
        _report_unmatched(draft, role, side, known[OWNER[role]], context)
    context.stop_at_faults()


def _see_name(value: Any, role: str, context: Context) -> None:
    """The name of a pandas or polars series is its header."""
    if type(value).__name__ == "Series" and isinstance(value.name, str):
        label = OPTION[role].removeprefix("--")
        if (factor := see_header(role, value.name, label, context)) != given_factor(role, context):
            context.stop(
                f"{label}: the name {quoted(value.name)} states a scale; apply it with "
                f"{scale_option({role: factor})}"
            )


def _is_same(one: object, other: object) -> bool:
    return one is other or (is_file(one) and is_file(other) and one == other)


def _sides(
    value: Any, roles: list[str], known: Collection[str], context: Context
) -> dict[str, Side]:
    """What `value` gives by name, if it does."""
    role, label = roles[0], OPTION[roles[0]].removeprefix("--")
    if isinstance(value, str | int):
        return {}
    from exact_mba.reading.sources.frames import has_labels, is_pandas

    # The default index 0, 1, 2... gives an order, unless those are the very names.
    if is_pandas(value, "Series") and (has_labels(value) or set(map(str, value.index)) == {*known}):
        if not value.index.is_unique:
            context.stop(f"{label}: the series has a name twice in its index")
        value = dict(zip(value.index, value.to_numpy(), strict=True))
    source = (
        value if isinstance(value, Table) else open_source(value, label, count_headers, context)
    )
    if source is None:
        return {}
    if isinstance(source, Nested):
        locate = source.locate
        values = named_values(source.document, role, (), locate, context)
        return {role: Side(locate(()), values, lambda name: locate((name,)))}
    if not isinstance(source, Table):
        from exact_mba.reading.layouts.sheets import has_numbers, only_sheet

        return read_side_table(
            only_sheet(source, label, has_numbers, context), roles, known, context
        )
    return read_side_table(source, roles, known, context)


def _merge(draft: Draft, role: str, side: Side, context: Context) -> None:
    own = draft.values[role]
    for name, value in side.values.items():
        if own.setdefault(name, value) != value:
            ignore = "" if draft.form == "nested" else f", or ignore those with --columns {role}="
            context.fault(
                f"{side.place(name)}: {OWNER[role]} {quoted(name)} has the {role} "
                f"{quoted(_text(value, role))}, but {quoted(_text(own[name], role))} among the "
                f"bids in {draft.label}; keep one{ignore}"
            )


def _text(amount: Amount | None, role: str) -> str:
    if amount is None:
        return "unlimited"
    return exact_text(without_ticks(amount) if role in MONEY else amount)


def _for_each(draft: Draft, role: str, value: Any, context: Context) -> Values:
    """One amount for all, or a sequence of amounts in the order of the input."""
    kind, option = OWNER[role], OPTION[role]
    names, factor = draft.names(kind), given_factor(role, context)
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
        return named_values(in_order, role, (), lambda keys: label, context)
    try:
        if isinstance(value, str):
            amount = amount_in(value, option_amount(value, option, context), role, factor)
        else:
            amount = checked(role, value, factor)
    except InputError as error:
        context.stop(f"{option}: {role} {error}")
    has = f"has the {role} {shortened(_text(amount, role))}"
    context.note(f"no {kind} has a budget" if amount is None else f"every {kind} {has}")
    return dict.fromkeys(names, amount)


def _replace(draft: Draft, role: str, values: Values, option: str, context: Context) -> None:
    own = draft.values[role]
    if changed := [name for name, value in own.items() if values[name] != value]:
        context.warn(f"{option} replaces the {role} that {draft.label} gives to {listed(changed)}")
    # The header of what is replaced does not speak for an amount that was typed.
    context.units.pop(role, None)
    own.update(values)


def _report_unmatched(
    draft: Draft, role: str, side: Side, known: Collection[str], context: Context
) -> None:
    kind, kept = OWNER[role], draft.values[role]
    if unmatched := [name for name in side.values if name not in known and name in kept]:
        context.warn(
            f"{side.place(unmatched[0])}: no bids match {counted(len(unmatched), kind)} here: "
            f"{listed(unmatched)}"
        )
    if role == "supply" and (absent := [name for name in draft.names(kind) if name not in kept]):
        context.note(f"{side.label} does not list {listed(absent)}: one copy each")
