"""What is read must be what a person sees: struck, hidden, rounded and disguised cells."""

from collections.abc import Mapping

from exact_mba.base.names import counted, quoted
from exact_mba.reading.doubting.leftovers import Leftovers
from exact_mba.reading.doubting.units import is_measure, measure_of, see_measure
from exact_mba.reading.plan import COUNTS, MONEY, NAMES
from exact_mba.reading.sources.table import DISGUISED, Cell, Looks, Stored, text_of
from exact_mba.reading.values.numbers import is_number
from exact_mba.reading.vocabulary.meanings import role_of
from exact_mba.reading.vocabulary.spellings import HINTS, WITHDRAWN
from exact_mba.reading.vocabulary.units import unit_of, without_units, words_of

# Without these a person would take some other column for the role.
_NEEDED = (*NAMES, "bid", "copies")


def check_looks(rest: Leftovers) -> None:
    table, head, rows, context = rest.table, rest.head, rest.rows, rest.context
    # A column that chooses the rows is read as much as one with a role.
    choosing = (c.position - 1 for c in rest.body.plan.columns if c.only or c.skip)
    role_at = dict.fromkeys(choosing, "") | rest.body.role_at
    if table.title:
        _check_formats(rest, role_at)
        _check_labels(rest)
        _check_measures(rest)
    if table.looks == Looks():
        return
    for extra in table.looks.extras:
        if not context.is_settled(extra):
            rest.doubt(f"its {extra}", extra)
    used = {*rows.tolist(), *([head.row] if head.titles else [])}
    for r, c in table.looks.struck:
        if r in used and c in role_at:
            context.fault(
                f"{quoted(table.cell(r, c))} is struck through; delete it if it does not count, "
                "and else remove the line through it",
                table.place(r, c),
            )
    for (r, c), text in table.looks.shown.items():
        if text == DISGUISED and r in used and (c in role_at or r == head.row):
            context.fault(
                f"the cell holds {quoted(table.cell(r, c))}, but is formatted to show {DISGUISED}; "
                "give it the format General, and type what is meant",
                table.place(r, c),
            )
    _check_hidden_columns(rest)
    context.stop_at_faults()
    if hidden := sorted(used.intersection(table.looks.hidden_rows)):
        context.warn(
            f"{table.line(hidden[0])} is hidden, and is read like the others "
            f"({counted(len(hidden), 'such row')}); unhide or delete it",
            table.label,
            "hidden rows",
        )
    if shown := [(r, c) for r, c in table.looks.shown if r in used and c in role_at]:
        r, c = shown[0]
        context.warn(
            f"{quoted(table.cell(r, c))} is read as it is stored, though it shows as "
            f"{quoted(table.looks.shown[r, c])} ({counted(len(shown), 'such cell')}); make the two "
            "agree",
            table.place(r, c),
            "rounded cells",
        )


def _check_formats(rest: Leftovers, role_at: Mapping[int, str]) -> None:
    """A format may add words to a number, such as a currency, but none that change it."""
    table, context = rest.table, rest.context
    added = {cell.beside for cell in table.rows.distinct if isinstance(cell, Stored)}
    scales = {text for text in added if unit_of(f"({text})", "").multiple != 1}
    changing = scales | {text for text in added if "%" in text or WITHDRAWN & {*words_of(text)}}
    if not (changing := {text for text in changing if not text.isdigit()}):
        return
    roles = {c: {"bids": "bid", "count": "supply"}.get(role, role) for c, role in role_at.items()}
    columns = {c: table.column(c, rest.rows) for c in roles}
    money = (cell for c in roles if roles[c] in MONEY for cell in columns[c].distinct)
    units = {getattr(cell, "beside", "") for cell in money if is_number(cell)}
    # With all money in one unit, the sale stays in that unit.
    is_alike = len(units) == 1 and units <= scales and {"bid", "budget"} <= {*roles.values()}
    settled = {*dict(context.options.scale), *MONEY * is_alike}
    for c in (c for c in roles if roles[c] not in settled):
        for code, cell in enumerate(columns[c].distinct):
            if isinstance(cell, Stored) and cell.beside in changing:
                context.stop(
                    f"the cell holds {quoted(cell)}, but its format shows {quoted(cell.beside)} "
                    "beside it; give it the format General, or state the column's factor with "
                    "--scale ROLE=FACTOR",
                    rest.place(c, columns[c], code),
                )


def _check_labels(rest: Leftovers) -> None:
    """A format can make "Oak 1" and "Larch 1" of one number, or 1.1 and 1.10."""
    for c in (c for c, role in rest.body.role_at.items() if role in NAMES):
        cells, first = rest.body.cells_at[c], dict[str, str]()
        for code, cell in enumerate(cells.distinct):
            label = str(cell)
            if isinstance(cell, Stored):
                label = f"{cell.beside} {cell}{'0' * cell.zeros}".strip()
            is_other = first.setdefault(str(cell), label) != label
            if is_other and not rest.context.is_settled("labels in formats"):
                rest.context.stop(
                    f"{quoted(label)} here and {quoted(first[str(cell)])} above are one number, "
                    f"told apart only by their formats; "
                    'type each name in full, or read them as one with --ignore "labels in formats"',
                    rest.place(c, cells, code),
                )


def _check_measures(rest: Leftovers) -> None:
    """Counts whose formats show 5 kg and 4 t are not in one measure."""
    for c in (c for c, role in rest.body.role_at.items() if role in (*COUNTS, "count", "copies")):
        cells, first = rest.body.cells_at[c], dict[str, int]()
        for code, cell in enumerate(cells.distinct):
            if isinstance(cell, Stored) and (words := without_units(cell.beside)):
                first.setdefault(measure_of(words[0]), code)
        for measure, code in first.items():
            if len(first) > 1 or is_measure(measure):
                shown = f"{cells.distinct[code]} {getattr(cells.distinct[code], 'beside', '')}"
                see_measure(measure, shown, rest.place(c, cells, code), rest.context)


def _check_hidden_columns(rest: Leftovers) -> None:
    table, head, context = rest.table, rest.head, rest.context
    role_at, others = rest.body.role_at, rest.others
    hidden = sorted(role_at.keys() & set(table.looks.hidden_columns))
    unseen = {*table.looks.hidden_columns, *rest.ignored}
    visible = [c for c in others if c not in unseen]
    for c in hidden:
        role = "supply" if role_at[c] == "count" else role_at[c]
        rivals = (k for k in visible if _could_be(role, head.title(k), others[k].distinct))
        if role not in rest.named and (rival := next(rivals, None)) is not None:
            context.fault(
                f"the column {head.called(c)} is hidden, and the visible column "
                f"{head.called(rival)} could be the {role} too; name the right one with "
                f"{head.naming(role, rival, context)} or {head.naming(role, c, context)}",
                rest.body.header_place(c),
            )
    if hidden and not context.faults:
        context.warn(
            f"the column {head.called(hidden[0])} is hidden, and is read like the others "
            f"({counted(len(hidden), 'such column')}); unhide or delete it",
            rest.body.header_place(hidden[0]),
            "hidden columns",
        )


def _could_be(role: str, title: str, cells: list[Cell]) -> bool:
    if role_of(title) == role or role in NAMES:
        return any(map(text_of, cells))
    hints = HINTS.get("supply" if role == "quantity" else role, frozenset())
    is_hinted = role in _NEEDED or role_of(title) == "count" or hints & {*words_of(title)}
    return bool(is_hinted) and any(map(is_number, cells))
