"""Joining the bids with what is given apart from them: budgets, supply, reserves and limits."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import partial
from numbers import Number
from pathlib import Path
from typing import Any, cast

from exact_mba.base.names import counted, quoted
from exact_mba.reading.applying.bid_rows import BidRows
from exact_mba.reading.applying.cutting.body import Body
from exact_mba.reading.applying.draft import Draft, Values
from exact_mba.reading.applying.finishing import money_factor
from exact_mba.reading.applying.nested.entries import named_values
from exact_mba.reading.applying.rules import StatedRules
from exact_mba.reading.applying.side_tables import (
    Side,
    for_each,
    merge_side,
    query_lines,
    replace_values,
    table_sides,
)
from exact_mba.reading.context import Context, LeftOut
from exact_mba.reading.doubting.leftovers import Leftovers
from exact_mba.reading.doubting.notes import check_notes
from exact_mba.reading.doubting.sale import check_matches, check_series
from exact_mba.reading.doubting.units import see_currency
from exact_mba.reading.options import flag_of
from exact_mba.reading.plan import KEYWORD, MIXED_COUNTS, NAMES, OWNER, TablePlan
from exact_mba.reading.proposing.bid_rows import count_role
from exact_mba.reading.proposing.side_tables import limits_plan, log_plan, queries_plan, side_plan
from exact_mba.reading.proposing.totals import total_names
from exact_mba.reading.sources.delimited import delimited_table
from exact_mba.reading.sources.files import is_workbook
from exact_mba.reading.sources.opening import Nested, file_content, is_file, open_source
from exact_mba.reading.sources.table import Table
from exact_mba.reading.sources.text import decode
from exact_mba.reading.tables import (
    Propose,
    has_count,
    read_alone,
    read_table,
    settle_numbers,
    settle_scale,
)
from exact_mba.reading.values.currencies import currency_in
from exact_mba.reading.vocabulary.meanings import count_headers


def complete(
    draft: Draft, sheets: Mapping[str, Table], rows: BidRows | None, context: Context
) -> None:
    """Add what the options and a workbook's other `sheets` give, and remove totals."""
    options = context.options
    given = {role: sheets.get(role, getattr(options, KEYWORD[role])) for role in OWNER}
    given = {role: value for role, value in given.items() if value is not None}
    if is_whole := isinstance(options.multiples, str) and options.multiples == "whole":
        del given["multiple"]
    known = {kind: set(draft.names(kind)) for kind in NAMES} if given else {}
    sides: dict[str, Side] = {}
    for role, value in given.items():
        if role not in sides:
            # One table may give both the supply and the reserves.
            alike = [r for r in given if OWNER[r] == OWNER[role] and _is_same(given[r], value)]
            sides |= _sides(value, alike, known[OWNER[role]], context)
    for role, side in sides.items():
        merge_side(draft, role, side, context)
    context.stop_at_faults()
    among_bids = draft.place

    def place(kind: str, name: str) -> str:
        own = (s for role, s in sides.items() if OWNER[role] == kind and name in s.values)
        side = next(own, None)
        return side.place(name) if side and name not in known[kind] else among_bids(kind, name)

    draft.place = place
    if draft.form != "nested" or sides:
        _drop_totals(draft, sides, known, context)
    for role in (role for role in given if role not in sides):
        if isinstance(text := given[role], str) and (mark := currency_in(text)):
            see_currency(mark, flag_of(KEYWORD[role]), context)
        values = for_each(draft, role, given[role], context)
        replace_values(draft, role, values, flag_of(KEYWORD[role]), context)
    for role, value in given.items():
        check_series(value, role, context)
    if options.queries is not None:
        items = dict.fromkeys(draft.names("item"))
        known.setdefault("item", set(items))
        sides["supply"] = log = _queries(options.queries, items, context)
        replace_values(draft, "supply", dict.fromkeys(items, 0) | log.values, "--queries", context)
    if rows and has_count(rows.body):
        _add_count(rows, draft)
    if is_whole:
        supply = draft.values["supply"]
        whole: Values = {item: supply.get(item) or 1 for item in draft.names("item")}
        replace_values(draft, "multiple", whole, "--multiples", context)
    for role, side in sides.items():
        check_matches(draft, role, side, known[OWNER[role]], context)
    context.stop_at_faults()


def stated_rules(draft: Draft, sheet: Table | None, context: Context) -> StatedRules:
    """`sheet` is that of the limits, if they are in the bids' workbook."""
    rules, limits = StatedRules(draft, context), sheet or context.options.limits
    if isinstance(limits, str):
        context.stop(
            f"there is no file {quoted(limits)}, and the bids have no such sheet", "--limits"
        )
    if isinstance(limits, list) and all(map(_is_limit, limits)):
        for limit in limits:
            rules.add_limit(limit, "limits")
    elif limits is not None:
        body = _side_table(limits, ("limits",), partial(limits_plan, context=context), context)
        if not isinstance(body, Body):
            context.stop("--limits takes a table of name, agent, item, and copies or amount")
        rules.add_table(body, money_factor(draft, "budget", context))
    return rules


def _is_limit(entry: object) -> bool:
    """Whether it is written as in JSON, and is no row of a table."""
    is_limit = isinstance(entry, Mapping) and not {"agent", "item"} & entry.keys()
    return is_limit and "%" not in str(cast(Mapping[str, object], entry).get("copies"))


def _is_same(one: object, other: object) -> bool:
    return one is other or (is_file(one) and is_file(other) and one == other)


def _side_table(
    value: Any, holds: tuple[str, ...], propose: Propose, context: Context
) -> Body | Nested | None:
    """None for what is neither a table nor a mapping. A `Table` is a sheet beside the bids."""
    if isinstance(value, Table):
        body = read_table(value, holds, context.saved_table(holds, True), propose, context)
        body.plan = replace(body.plan, beside_bids=True)
        settle_numbers(body)
        return body
    source = open_source(value, holds, holds[0], count_headers, context)
    if source is None:
        context.expect_nested(holds, "")
    if source is None or isinstance(source, Nested):
        return source
    return read_alone(source, holds, propose, context)


def _sides(
    value: Any, roles: list[str], known: Collection[str], context: Context
) -> dict[str, Side]:
    """What `value` gives by name, if it does."""
    if isinstance(value, str | Number):
        return {}
    from exact_mba.reading.sources.frames import has_labels, is_pandas

    # The default index 0, 1, 2... gives an order, unless those are the very names.
    if is_pandas(value, "Series") and (has_labels(value) or set(map(str, value.index)) == {*known}):
        if not value.index.is_unique:
            context.stop(f"{KEYWORD[roles[0]]}: the series has a name twice in its index")
        value = dict(zip(value.index, value.to_numpy(), strict=True))
    holds = tuple(KEYWORD[role] for role in roles)
    source = _side_table(value, holds, lambda t: side_plan(t, roles, known, context), context)
    if isinstance(source, Nested):
        locate = source.locate
        values = {r: named_values(source.document, r, (), locate, context) for r in roles}
        return {r: Side(locate(()), values[r], lambda name: locate((name,))) for r in roles}
    return table_sides(source, roles) if source else {}


def _drop_totals(
    draft: Draft, sides: Mapping[str, Side], known: Mapping[str, set[str]], context: Context
) -> None:
    # Only a table has totals: a name in JSON or in a mapping is always meant.
    trusted = {kind: set(known.get(kind, ()) if draft.form == "nested" else ()) for kind in NAMES}
    for role, side in sides.items():
        trusted[OWNER[role]].update(() if side.is_table else side.values)
    found = total_names(draft, trusted, context) if context.has_doubts else {}
    is_planned = context.saved is not None and context.asked.totals is None
    context.totals = dict(context.saved.totals) if context.saved and is_planned else found
    for kind in NAMES:
        planned = context.totals.get(kind, ())
        if new := [name for name in found.get(kind, ()) if name not in planned]:
            context.stop(
                f"{quoted(new[0])} looks like a total, which the plan does not expect; use "
                "--totals skip or --totals keep",
                draft.place(kind, new[0]),
            )
        for name in {*planned}.intersection(draft.names(kind)) if planned else ():
            context.left_out.append(LeftOut(draft.place(kind, name), f"the totals {quoted(name)}"))
            if name not in found.get(kind, ()):
                problem = f"{quoted(name)} is left out by the plan, but is no sum of the others"
                context.warn(problem, draft.place(kind, name), "totals")
    for kind, names in context.totals.items():
        draft.drop(kind, set(names))


def _add_count(rows: BidRows, draft: Draft) -> None:
    body, c = rows.body, rows.body.columns["count"]
    if (role := body.column(c).role) == "count":
        body.change(c, role=(role := count_role(rows, draft)))
    if body.context.has_doubts:
        settle_scale(body, c, MIXED_COUNTS.get(role, role))
        check_notes(Leftovers(body))
        body.context.stop_at_faults()
    rows.add_count(draft, MIXED_COUNTS.get(role, role))


def _queries(path: Path, items: Collection[str], context: Context) -> Side:
    """A log gives each item's supply by how often it occurs."""
    holds, counts = ("queries",), Counter[str]()
    saved, (label, data, room) = context.saved_table(holds), file_content(path, holds, context)
    table: Any = None
    if isinstance(data, bytes) and is_workbook(data):
        from exact_mba.reading.sources.sheets.opening import open_workbook

        table = open_workbook(data, room, context)
    else:
        text, encoding, described = decode(data, label, (saved or TablePlan()).encoding, context)
        counts = query_lines(text, items)
        context.note(f"{label}: {described}")
        if (plan := saved or log_plan(counts, items)) and plan.layout == "lines":
            context.plans[holds] = replace(plan, holds=holds, encoding=encoding)
            for header in (column.header for column in plan.columns):
                if next(iter(counts), None) != header:
                    context.stop(f"the plan has the header {quoted(header)}, which has gone", label)
                context.note(f"{label}: skipped the header {quoted(header)}")
                counts -= Counter([header])
        else:
            separator = (saved or TablePlan()).separator
            table = delimited_table(text, room, separator, count_headers, context)._replace(
                encoding=encoding
            )
    if table:
        propose = partial(queries_plan, items=items, context=context)
        body = read_alone(table, holds, propose, context, lambda table: False)
        body.require("item")
        counts = Counter(filter(None, body.names("item").entries()))
    if not counts:
        context.warn(f"{label} holds no queries, so every item has supply 0", kind="empty log")
    context.note(f"{label}: {counted(counts.total(), 'query', 'queries')} give the supply")
    return Side(label, dict(counts), lambda name: label)
