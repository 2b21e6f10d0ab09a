"""Which row of a table is its header, and which column has which role."""

import re
import unicodedata
from collections.abc import Collection, Mapping
from functools import lru_cache
from itertools import islice

from exact_mba.base.names import counted, quoted
from exact_mba.reading.context import Context, listed
from exact_mba.reading.sources.cells import Row
from exact_mba.reading.sources.table import Table, filled, text_of
from exact_mba.reading.values.numbers import is_number
from exact_mba.reading.values.units import CURRENCY

HEADER_ROWS = 50

# For each role, the headers that say it outright, then those that do if no other column does.
_HEADERS = {
    "agent": (
        "agent,advertiser,bidder,buyer",
        "winner,customer,client,user,participant,person,player,company,account,campaign,team",
    ),
    "item": (
        "item,keyword,lot,query,search term,search query",
        "product,good,slot,object,sku,article,resource,placement,ad slot,asset",
    ),
    "bid": (
        "bid,bid value,bid amount,bid price,max bid,maximum bid",
        "value,valuation,offer,amount,price,cpc,max cpc,willingness to pay,wtp",
    ),
    "budget": (
        "budget,total budget,daily budget,max budget,budget amount,budget cap,budget limit,"
        "agent budget,advertiser budget,bidder budget,buyer budget,campaign budget",
        "spend limit,spending limit,spend cap,spending cap,max spend",
    ),
    "supply": (
        "supply,copies,item supply,number of copies",
        "quantity,qty,inventory,stock,available,units available,copies available",
    ),
}
_RANKS = {
    header.replace(" ", "") + plural + suffix: (role, (tier, order))
    for role, tiers in _HEADERS.items()
    for tier, headers in enumerate(tiers)
    for header in headers.split(",")
    for plural in ("", "s")
    for order, suffix in enumerate(("", "id", "no", "number", "name"))
    if not suffix or role in ("agent", "item")
}
_UNIT = re.compile(
    rf"\([^()]*\)|\[[^\[\]]*\]|(?<![^\W_])(?:in[ _])?(?:{CURRENCY}|cents|micros)(?![^\W_])",
    re.IGNORECASE,
)


def role_of(header: object) -> str | None:
    return _rank(str(header))[0]


def roles_in(row: Row, named: Mapping[str, str] | None = None) -> set[str]:
    """The roles that the cells of a row would have as headers."""
    roles = {role for cell in row if (role := role_of(cell))}
    for role, header in (named or {}).items():
        roles.discard(role)
        if header and _columns_named(row, header):
            roles.add(role)
    return roles


def find_header(table: Table, roles: Collection[str], named: Mapping[str, str]) -> int | None:
    """The first row near the top with a header for each of `roles`."""
    rows = islice(table.filled_rows(), 1 if table.is_frame else HEADER_ROWS)
    return next((r for r in rows if roles_in(table.rows[r], named).issuperset(roles)), None)


def find_columns(
    table: Table, header: int, roles: Collection[str], named: Mapping[str, str], context: Context
) -> dict[str, int]:
    """The column of each of `roles` that has one. Those that the user `named` come first."""
    row = table.rows[header]
    columns: dict[str, int] = {}
    for role in sorted(roles, key=lambda role: role not in named):
        if role in named:
            found = _columns_named(row, named[role]) if named[role] else []
            if named[role] and not found:
                context.fault(
                    f"{table.place(header)}: --columns names {quoted(named[role])} for the {role}, "
                    f"but the headers are {listed([text_of(cell) for cell in filled(row)], 8)}"
                )
            elif found and found[0] in columns.values():
                context.fault(f"--columns gives {quoted(named[role])} two roles")
        else:
            ranks = {c: _rank(str(cell)) for c, cell in enumerate(row) if c not in columns.values()}
            best = min((rank for rank in ranks.values() if rank[0] == role), default=None)
            found = [c for c, rank in ranks.items() if rank == best]
        if len(found) > 1:
            context.fault(
                f"{table.place(header, found[1])}: the columns "
                f"{listed([text_of(row[c]) for c in found])} could each be the {role}; "
                "rename one"
                + (f", or use --columns {role}=HEADER" if context.takes_options else "")
            )
        if found:
            columns[role] = found[0]
    context.stop_at_faults()
    return {role: columns[role] for role in roles if role in columns}


def describe_columns(row: Row, columns: Mapping[str, int]) -> str:
    """What was taken for what, and what was not taken."""
    taken = ", ".join(
        role if text_of(row[c]).casefold() == role else f"{role} = {quoted(text_of(row[c]))}"
        for role, c in columns.items()
    )
    others = [text_of(x) for c, x in enumerate(row) if c not in columns.values() and text_of(x)]
    return f"columns {taken}" + (f"; ignored {listed(others)}" if others else "")


def report_rows_above(table: Table, header: int, context: Context) -> None:
    above = [r for r in range(header) if filled(table.rows[r])]
    if not above:
        return
    context.note(
        f"{table.place(header)}: the header; skipped {counted(len(above), 'row')} above it"
    )
    for r in above:
        cells = filled(table.rows[r])
        if len(cells) >= min(3, len(filled(table.rows[header]))) and any(map(is_number, cells)):
            context.warn(
                f"{table.place(r)}: this row looks like data, but is skipped because it is above "
                f"the header ({table.spot(header, 0)})"
            )
            return


@lru_cache(maxsize=4096)
def _rank(header: str) -> tuple[str | None, tuple[int, int]]:
    if len(header) > 100:
        return None, (0, 0)
    bare = _UNIT.sub("", unicodedata.normalize("NFKC", header))
    return _RANKS.get(re.sub(r"[\W_]", "", bare.casefold()), (None, (0, 0)))


def _columns_named(row: Row, header: str) -> list[int]:
    exact = [c for c, cell in enumerate(row) if text_of(cell) == header]
    return exact or [c for c, cell in enumerate(row) if _folded(str(cell)) == _folded(header)]


def _folded(text: str) -> str:
    return "".join(unicodedata.normalize("NFKC", text).casefold().replace("_", " ").split())
