"""A plan as TOML, for a person to read and edit, and back."""

import json
import textwrap
import tomllib
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import fields, replace
from fractions import Fraction
from typing import Any

from exact_mba.base.errors import InputError
from exact_mba.base.names import printable, quoted
from exact_mba.reading.advice import Doubt
from exact_mba.reading.options import Options, make_options, to_factor
from exact_mba.reading.plan import (
    HOLDINGS,
    LAYOUTS,
    NAMES,
    OWNER,
    PLAN_ROLES,
    WORDS,
    Column,
    Plan,
    TablePlan,
)

FORMAT, VERSION = "exact-mba-plan", 1
_LEFT_OUT = "left out"
_CHOICES: dict[str, Collection[str]] = {
    "holds": HOLDINGS,
    "layout": LAYOUTS,
    "decimal": ("", "point", "comma"),
    "role": (*PLAN_ROLES, _LEFT_OUT),
    "without": PLAN_ROLES,
}
_KINDS = {bool: "true or false", int: "a whole number, 0 or more", str: "text", tuple: "a list"}
_COMMENTS = {
    "settled": "The notes, sheets and kinds of warning that you have looked at, and accept.",
    "options": 'The terms and rules, under the names of the options: max_copies = "2".',
    "words": f'For pages only: {", ".join(WORDS)}. For example, item = "lot".',
    "totals": "The names that are totals of the others, and are left out.",
    "other_sheets": "These are left out. Any other sheet stops the reading.",
    "footnotes": "These rows under the table are left out.",
    "scale_notes": "The reading stops if the table's notes state another scale than these.",
    "total_words": "A row with one of these words that lacks an agent or an item is left out.",
    "columns": "Any other column stops the reading. `settled = true` confirms a role, or that a "
    'column is left out. `only = ["Valid"]` or `skip = ["Late"]` chooses the rows that count.',
    "across": "The headers of the bids. Without this key, every other column holds bids.",
}


def plan_text(plan: Plan, doubts: Iterable[Doubt] = ()) -> str:
    """The `doubts` of the reading that made the plan stand in it as comments."""
    lines = ["# How exact_mba reads a sale. Give this file with --plan, and nothing is guessed."]
    lines += [f'format = "{FORMAT}"', f"version = {VERSION}", ""]
    for doubt in doubts:
        settle = f" To accept it, add {_toml(doubt.kind)} to `settled`." if doubt.kind else ""
        lines += _comment(f"In doubt when this was saved: {doubt.message}.{settle}")
    lines += _entry("settled", plan.settled)
    for name in ("options", "words", "totals"):
        if (entries := getattr(plan, name)) or name != "totals":
            lines += ["", *_comment(_COMMENTS[name]), f"[{name}]"]
            lines += [f"{key} = {_toml(value)}" for key, value in entries.items()]
    for table in plan.tables:
        lines += ["", "[[tables]]"]
        uses = Counter(column.header for column in table.columns)
        columns = tuple(
            replace(column, position=0) if column.header and uses[column.header] == 1 else column
            for column in table.columns
        )
        stated = {"holds": table.holds, "layout": table.layout}
        for key, value in (stated | _stated(replace(table, columns=columns))).items():
            lines += _entry(key, value)
    return "\n".join(lines) + "\n"


def parse_plan(text: str, label: str) -> Plan:
    try:
        return _plan(tomllib.loads(text.removeprefix("\ufeff")))
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{label} is not valid TOML: {printable(str(error))}") from None


def _stated(entry: Column | TablePlan) -> dict[str, Any]:
    values = ((part, getattr(entry, part.name)) for part in fields(entry))
    return {part.name: value for part, value in values if value not in (part.default, None)}


def _entry(key: str, value: Any) -> list[str]:
    lines = _comment(_COMMENTS.get(key, ""))
    if isinstance(value, tuple) and (key in ("columns", "rows") or len(_toml(value)) > 80):
        return [*lines, f"{key} = [", *(f"  {_toml(entry)}," for entry in value), "]"]
    return [*lines, f"{key} = {_toml(value)}"]


def _comment(text: str) -> list[str]:
    lines = textwrap.wrap(printable(text), 98, break_on_hyphens=False, break_long_words=False)
    return [f"# {line}" for line in lines]


def _toml(value: Any) -> str:
    if isinstance(value, Column):
        value = {"header": value.header, "role": _LEFT_OUT} | _stated(value)
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{key} = {_toml(entry)}" for key, entry in value.items()) + " }"
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(_toml, value))}]"
    # JSON's strings are TOML's, once all that does not print is escaped.
    text = json.dumps(str(value) if isinstance(value, Fraction) else value, ensure_ascii=False)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in text)


def _plan(document: dict[str, Any]) -> Plan:
    if document.pop("format", None) != FORMAT:
        raise InputError(f'this is no plan, which says format = "{FORMAT}"; `inspect` saves one')
    if (version := document.pop("version", None)) != VERSION or type(version) is not int:
        raise InputError(f"the plan's version is {quoted(version)}; this release reads {VERSION}")
    _require_keys(document, [part.name for part in fields(Plan)], "the plan")
    saved = [option.name for option in fields(Options) if option.metadata["is_saved"]]
    options, words, totals = (
        _require_keys(document.get(name, {}), keys, f"[{name}]")
        for name, keys in (("options", saved), ("words", WORDS), ("totals", NAMES))
    )
    if named := make_options(**options).files():
        raise InputError(f"a plan names no file, so give {min(named)} on the command line")
    entries = _checked("tables", document.get("tables", []), tuple, "the plan")
    tables = tuple(_made(TablePlan, entry, f"table {k}") for k, entry in enumerate(entries, 1))
    for k, table in enumerate(tables, 1):
        _check_table(table, f"table {k}")
    held = Counter(what for table in tables for what in table.holds)
    if odd := [what for what in ("bids", *held) if held[what] != 1]:
        raise InputError(f"exactly one table must hold {quoted(odd[0])}")
    return Plan(
        options,
        tables,
        {kind: _texts(kind, names, "[totals]") for kind, names in totals.items()},
        _texts("settled", document.get("settled", []), "the plan"),
        {key: str(word) for key, word in words.items()},
    )


def _check_table(table: TablePlan, where: str) -> None:
    if not table.holds:
        raise InputError(f'{where} must say what it holds, as in holds = ["bids"]')
    if len(table.separator) > 1 or (table.separator and table.separator in '"\r\n'):
        raise InputError(f"in {where}, separator must be one character, as between two cells")
    if not all(column.header or column.position for column in table.columns):
        raise InputError(f"in {where}, a column has neither a header nor a position")
    if any(row.role not in OWNER or OWNER[row.role] == table.down for row in table.rows):
        raise InputError(f"in {where}, each of `rows` must give a term of what runs across")


def _made(kind: Any, entries: object, where: str) -> Any:
    """A `Column` or a `TablePlan`. Each key takes a value of the type of its default."""
    defaults = {part.name: part.default for part in fields(kind)}
    made: dict[str, Any] = {}
    for key, value in _require_keys(entries, defaults, where).items():
        if key == "scale":
            value = to_factor(value, f"in {where}, scale")
        elif key in ("columns", "rows"):
            listed = enumerate(_checked(key, value, tuple, where), 1)
            value = tuple(_made(Column, one, f"{where}, entry {k} of {key}") for k, one in listed)
        elif defaults[key] == ():
            value = _texts(key, value, where)
        else:
            value = _checked(key, value, type(defaults[key]), where)
        made[key] = "" if (key, value) == ("role", _LEFT_OUT) else value
    return kind(**made)


def _texts(key: str, value: object, where: str) -> tuple[str, ...]:
    texts = [value] if isinstance(value, str) else _checked(key, value, tuple, where)
    return tuple(_checked(key, text, str, where) for text in texts)


def _checked(key: str, value: Any, kind: type, where: str) -> Any:
    is_out_of_range = type(value) is int and not 0 <= value < 10**9
    if is_out_of_range or type(value) is not (list if kind is tuple else kind):
        raise InputError(f"in {where}, {key} takes {_KINDS[kind]}, not {quoted(value)}")
    if kind is str and key in _CHOICES and value not in _CHOICES[key]:
        choices = ", ".join(filter(None, _CHOICES[key]))
        raise InputError(f"in {where}, {key} cannot be {quoted(value)}; it is one of {choices}")
    return value


def _require_keys(entries: object, known: Collection[str], where: str) -> dict[str, Any]:
    if not isinstance(entries, dict):
        raise InputError(f"{where} must have keys and values, not be {quoted(entries)}")
    if unknown := [key for key in entries if key not in known]:
        raise InputError(f"{where} has no key {quoted(unknown[0])}; it has {', '.join(known)}")
    return entries
