"""Which row of a table is its header, and which column has which role."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from functools import cache, lru_cache
from typing import NamedTuple

from exact_mba.base.names import quoted
from exact_mba.reading.context import Context, listed, typed
from exact_mba.reading.layouts import spellings
from exact_mba.reading.sources.table import Row, Table, filled, text_of
from exact_mba.reading.values.numbers import is_number, spelling_of
from exact_mba.reading.values.units import without_units, words_of

# For each role that the user names: a header, a column's index, or "" for no column.
Named = Mapping[str, str | int]

NAMES = ("agent", "item")


class Meaning(NamedTuple):
    """Of two for one role, the lesser wins."""

    role: str = ""
    tier: int = 0
    ending: int = 0

    @property
    def is_outright(self) -> bool:
        return self.tier % 2 == 0

    @property
    def is_usual(self) -> bool:
        return self.tier < 2


class Head(NamedTuple):
    """The last row above the data, and its cells if it is a header."""

    row: int
    titles: Row = ()

    def title(self, column: int) -> str:
        return text_of(self.titles[column]) if column < len(self.titles) else ""

    def called(self, column: int) -> str:
        """The column as a message shows it."""
        return quoted(self.title(column)) if self.title(column) else str(column + 1)

    def reference(self, column: int) -> str:
        """The column as an option names it."""
        title = self.title(column)
        is_plain = title.isprintable() and 0 < len(title) <= 60 and "=" not in title
        if is_plain and not title.startswith("-") and columns_named(self.titles, title) == [column]:
            return title
        return "#" * bool(columns_named(self.titles, str(column + 1))) + str(column + 1)

    def naming(self, role: str, column: int, context: Context) -> str:
        """The option that gives the column this role."""
        is_text = self.reference(column) == self.title(column)
        return f"{context.columns_option} {role}={typed(self.reference(column), is_text)}"

    def ignoring(self, column: int) -> str:
        return f"--ignore {typed(self.reference(column))}"


# A matrix's header is gone through several times, so all of a wide one must fit.
@lru_cache(maxsize=2**18)
def meaning_of(header: str) -> Meaning:
    if len(header) > 100:
        return Meaning()
    words, bare = words_of(header), without_units(header)
    if re.search(spellings.UNCOVERED_TERMS, " ".join(words)):
        return Meaning()
    start = re.sub(r"[(\[].*", "", header)
    unbracketed = words if start == header else words_of(start)
    for some in (words, bare, unbracketed):
        if found := _meanings().get("".join(some)) or _whose_count(some):
            return found
    return Meaning()


def role_of(header: object) -> str:
    return meaning_of(str(header)).role


def plain_role(header: str) -> str:
    """The role, where a count can only be the supply."""
    return role_of(header).replace("count", "supply")


def count_headers(row: Row) -> int:
    return len(roles_in(row, {}))


def roles_in(row: Row, named: Named) -> set[str]:
    """The roles that the cells of a row would have as headers."""
    roles = set(map(role_of, row)) - {"", *named}
    roles |= {"supply"} - {*named} if "count" in roles else set()
    return roles | {role for role, name in named.items() if columns_named(row, name)}


def columns_named(row: Row, name: str | int) -> list[int]:
    if isinstance(name, int):
        return [name] if name < len(row) else []
    exact = [c for c, cell in enumerate(row) if text_of(cell) == name] if name else []
    loose = (c for c, cell in enumerate(row) if name and _folded(str(cell)) == _folded(name))
    return exact or list(loose)


def named_columns(table: Table, pairs: Iterable[tuple[str, str]], context: Context) -> Named:
    """Tell positions from headers. A number is a position, unless the header has that very text."""
    named: dict[str, str | int] = dict(pairs)
    at = {role: c for role, name in named.items() if (c := _position(table, str(name))) is not None}
    if not at or not (rows := table.top_rows()):
        return named
    others = [name for role, name in named.items() if name and role not in at]
    headers = (
        row
        for row in map(table.rows.__getitem__, rows)
        if (all(columns_named(row, name) for name in others) if others else count_headers(row) > 1)
    )
    row = next(headers, table.rows[rows[0]])
    is_blank = any(c < len(row) and not text_of(row[c]) for c in at.values())
    if is_blank or not all(columns_named(row, named[role]) for role in at):
        return named | at
    if table.is_frame or not all(map(is_number, filled(row))) or len(at) < 2:
        return named
    if "0" in named.values() or max(at.values()) >= len(row):
        return named
    context.warn(
        f"{table.place(rows[0])}: this row is read as data, though it holds the numbers that "
        f"{context.columns_option} gives; write each position as in #1 to confirm that"
    )
    return named | at


def find_header(table: Table, roles: Collection[str], named: Named) -> Head | None:
    """The first row near the top with a header for each of `roles`."""
    if all(isinstance(named.get(role), int) for role in roles):
        return _head_by_position(table, roles, named)
    for r in table.top_rows():
        if roles_in(table.rows[r], named).issuperset(roles):
            return Head(r, table.rows[r])
    return None


def find_columns(
    table: Table,
    head: Head,
    roles: Collection[str],
    named: Named,
    context: Context,
    meanings: list[Meaning] | None = None,
) -> dict[str, int]:
    """The column of each of `roles` that has one. Those that the user `named` come first."""
    meanings = meanings or [meaning_of(str(cell)) for cell in head.titles]
    columns: dict[str, int] = {}
    for role in (role for role in roles if named.get(role, "") != ""):
        found = columns_named(head.titles or ("",) * int(table.rows.widths.max()), named[role])
        if not found:
            name = named[role]
            context.fault(
                f"{table.place(max(head.row, 0))}: {context.columns_option} names "
                f"{quoted(name) if isinstance(name, str) else f'column {name + 1}'} for the "
                f"{role}, but the headers are {listed(list(map(text_of, filled(head.titles))), 8)}"
            )
        elif found[0] in columns.values():
            context.fault(
                f"{context.columns_option} gives column {head.called(found[0])} two roles"
            )
        _choose(table, head, role, found, columns, context)
    for role in (role for role in roles if role not in named):
        free = {
            c: m for c, m in enumerate(meanings) if m.role == role and c not in columns.values()
        }
        best = min(free.values(), default=None)
        _choose(table, head, role, [c for c in free if free[c] == best], columns, context)
    context.stop_at_faults()
    return {role: columns[role] for role in roles if role in columns}


def ignored_columns(head: Head, width: int, context: Context) -> set[int]:
    """The columns that --ignore names, by header or by position."""
    ignored = set()
    for name in context.options.ignore:
        ignored.update(found := columns_named(head.titles, name))
        if not found and re.fullmatch("#?[0-9]{1,7}", name):
            ignored.update(c for c in [int(name.lstrip("#")) - 1] if 0 <= c < width)
    return ignored


def describe_columns(head: Head, columns: Mapping[str, int]) -> str:
    """What was taken for what, and what was not taken."""
    taken = ", ".join(
        role if head.title(c).casefold() == role else f"{role} = {head.called(c)}"
        for role, c in columns.items()
    )
    others = [
        t for c in range(len(head.titles)) if (t := head.title(c)) and c not in columns.values()
    ]
    return f"columns {taken}" + (f"; ignored {listed(others)}" if others else "")


def _choose(
    table: Table, head: Head, role: str, found: list[int], columns: dict[str, int], context: Context
) -> None:
    if len(found) > 1:
        # Of two counts, one is the supply and the other the bid's own.
        called = "supply" if role == "count" else role
        context.fault(
            f"{table.place(head.row, found[1])}: the columns "
            f"{listed(list(map(head.title, found)))} could each be the {called}; rename one, or "
            f"name the right one, as in {head.naming(called, found[0], context)}"
        )
    if found:
        columns[role] = found[0]


def _head_by_position(table: Table, roles: Collection[str], named: Named) -> Head | None:
    """The first row that reaches all the columns is the header, unless it looks like data."""
    columns = {role: int(named[role]) for role in roles}
    for r in table.top_rows():
        row = table.rows[r]
        if max(columns.values()) < len(row) and len(filled(row)) >= min(2, len(columns)):
            numeric = [row[c] for role, c in columns.items() if role not in NAMES]
            has_digits = any(
                re.search("[0-9]", text_of(cell)) or (text_of(cell) and not spelling_of(cell))
                for cell in numeric
            )
            is_header = count_headers(row) > 1 or (bool(numeric) and not has_digits)
            return Head(r, row) if is_header or table.is_frame else Head(r - 1)
    return None


def _position(table: Table, name: str) -> int | None:
    if re.fullmatch("#?[0-9]{1,7}", name):
        return int(name.lstrip("#")) - 1 if int(name.lstrip("#")) else None
    if re.fullmatch("[A-Z]", name) and not (table.delimiter or table.is_frame):
        return ord(name) - ord("A")
    return None


@cache
def _meanings() -> dict[str, Meaning]:
    table: dict[str, Meaning] = {}
    for role, tiers in spellings.HEADERS.items():
        endings = ("", *spellings.NAME_ENDINGS) if role in NAMES else ("",)
        for tier, headers in enumerate(tiers):
            for words in map(str.split, filter(None, headers.split(","))):
                for order, ending in enumerate(endings):
                    for stem in ("".join(words), "".join(words) + "s"):
                        table[stem + ending] = Meaning(role, tier, order)
                # As in "Bid (min)".
                if len(words) == 2 and role == "reserve":
                    table.setdefault(words[1] + words[0], Meaning(role, tier))
    return table


def _whose_count(words: list[str]) -> Meaning | None:
    rest = set(words) - spellings.FILLERS
    if rest & spellings.COUNT_WORDS and (rest := rest - spellings.COUNT_WORDS):
        for role, telling in spellings.WHOSE_COUNT.items():
            if rest <= telling:
                return Meaning(role, 2)
    return None


def _folded(text: str) -> str:
    return "".join(unicodedata.normalize("NFKC", text).casefold().replace("_", " ").split())
