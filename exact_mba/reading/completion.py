"""Joining the bids with the budgets and supply that are given apart from them."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from exact_mba.base.amounts import Amount, exact_text
from exact_mba.base.errors import InputError
from exact_mba.base.names import counted, quoted, shortened
from exact_mba.reading.context import Context, listed
from exact_mba.reading.draft import OPTION, OWNER, Draft, checked
from exact_mba.reading.layouts.nested import named_values
from exact_mba.reading.layouts.objects import frame_table, has_labels, is_pandas
from exact_mba.reading.layouts.side_tables import (
    Side,
    read_queries,
    read_side_file,
    read_side_table,
)
from exact_mba.reading.layouts.totals import drop_totals
from exact_mba.reading.sources.table import Table
from exact_mba.reading.values.numbers import amount_in, option_amount


def complete(draft: Draft, sheets: Mapping[str, Table], context: Context) -> None:
    """Add what the options and a workbook's other `sheets` give, and remove totals."""
    options = context.options
    given = {"budget": options.budgets, "supply": options.supply}
    known = {kind: draft.names(kind) for kind in OWNER.values()}
    sides: dict[str, Side] = {}
    for role, kind in OWNER.items():
        side = _side(sheets.get(role, given[role]), role, known[kind], context)
        if side is not None:
            sides[role] = side
            _merge(draft, role, side, context)
    context.stop_at_faults()

    # Only a table has totals: a name in JSON or in a mapping is always meant.
    trusted = {kind: set(known[kind] if draft.form == "nested" else ()) for kind in known}
    for role, side in sides.items():
        trusted[OWNER[role]].update(() if side.is_table else side.values)
    among_bids, side_of = draft.place, {OWNER[role]: side for role, side in sides.items()}

    def place(kind: str, name: str) -> str:
        side = side_of.get(kind)
        if side and name in side.values and name not in known[kind]:
            return side.place(name)
        return among_bids(kind, name)

    draft.place = place
    drop_totals(draft, trusted, context)

    for role, value in given.items():
        if value is not None and role not in sides:
            _replace(draft, role, _for_each(draft, role, value, context), OPTION[role], context)
    if options.queries is not None:
        items = draft.names("item")
        sides["supply"] = log = read_queries(options.queries, items, context)
        _replace(draft, "supply", dict.fromkeys(items, 0) | log.values, "--queries", context)
    for role, side in sides.items():
        _report_unmatched(draft, role, side, known[OWNER[role]], context)


def _side(value: object, role: str, known: Collection[str], context: Context) -> Side | None:
    """`value`, if it gives the budgets or the supply by name."""
    label = OPTION[role].removeprefix("--")
    if isinstance(value, Path):
        return read_side_file(value, role, known, context)
    if is_pandas(value, "DataFrame"):
        value = frame_table(value, label)
    if isinstance(value, Table):
        return read_side_table(value, role, known, context)
    series: Any = value
    # The default index 0, 1, 2... gives an order, unless those are the very names.
    if is_pandas(value, "Series") and (
        has_labels(value) or set(map(str, series.index)) == {*known}
    ):
        if not series.index.is_unique:
            context.stop(f"{label}: the series has a name twice in its index")
        value = dict(zip(series.index, series.to_numpy(), strict=True))
    if isinstance(value, Mapping):
        values = named_values(value, role, (), lambda keys: label, context)
        return Side(label, values, lambda name: label)
    return None


def _merge(draft: Draft, role: str, side: Side, context: Context) -> None:
    own = draft.values(role)
    for name, value in side.values.items():
        if own.setdefault(name, value) != value:
            ignore = "" if draft.form == "nested" else f", or ignore those with --columns {role}="
            context.fault(
                f"{side.place(name)}: {OWNER[role]} {quoted(name)} has the {role} "
                f"{quoted(exact_text(value))}, but {quoted(exact_text(own[name]))} among the bids "
                f"in {draft.label}; keep one{ignore}"
            )


def _for_each(draft: Draft, role: str, value: object, context: Context) -> dict[str, Amount]:
    """One amount for all, or a sequence of amounts in the order of the input."""
    kind, option = OWNER[role], OPTION[role]
    names = draft.names(kind)
    if is_pandas(value, "Series") or isinstance(value, np.ndarray):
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
            amount = amount_in(value, option_amount(value, option, context), role)
        else:
            amount = checked(role, value)
    except InputError as error:
        context.stop(f"{option}: {role} {error}")
    context.note(f"every {kind} has the {role} {shortened(exact_text(amount))}")
    return dict.fromkeys(names, amount)


def _replace(
    draft: Draft, role: str, values: dict[str, Amount], option: str, context: Context
) -> None:
    own = draft.values(role)
    if changed := [name for name, value in own.items() if values[name] != value]:
        context.warn(f"{option} replaces the {role} that {draft.label} gives to {listed(changed)}")
    own.update(values)


def _report_unmatched(
    draft: Draft, role: str, side: Side, known: Collection[str], context: Context
) -> None:
    kind, kept = OWNER[role], draft.values(role)
    if unmatched := [name for name in side.values if name not in known and name in kept]:
        context.warn(
            f"{side.place(unmatched[0])}: no bids match {counted(len(unmatched), kind)} here: "
            f"{listed(unmatched)}"
        )
    if role == "supply" and (absent := [name for name in draft.names(kind) if name not in kept]):
        context.note(f"{side.label} does not list {listed(absent)}: one copy each")
