"""Whether a table of bills or of awards charges what a result does."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from fractions import Fraction

from exact_mba.base.amounts import Amount
from exact_mba.base.decimals import Money
from exact_mba.base.names import quoted
from exact_mba.export.accounts import Result
from exact_mba.export.bills import bill_rows, bills_bytes
from exact_mba.reading.allocations import AllocationReading
from exact_mba.reading.applying.awards import Award
from exact_mba.reading.applying.by_offer import price_unit
from exact_mba.reading.context import Context
from exact_mba.reading.options import Options
from exact_mba.reading.sources.files import Room
from exact_mba.reading.sources.table import Table, text_of
from exact_mba.reading.values.numbers import loosely

# An agent, an item and the bid. The line for what a budget takes off has only the first.
Line = tuple[str, str, Amount | None]


def wrong_charges(result: Result, held: AllocationReading) -> list[str]:
    """Each bid, price and amount of the file that is not the result's."""
    body, money = held.body, Money.of(result.ledger).brief
    if body is None or not held.has_charges:
        return []
    copies, amounts, prices = Counter[Line](), defaultdict[Line, Amount](int), dict[Line, Amount]()
    for row in bill_rows(result):
        bid = None if row["bid"] is None else Fraction(row["bid"])
        line: Line = row["agent"], row["item"] or "", bid
        copies[line] += row["copies"] or 0
        amounts[line] += Fraction(row["amount"])
        prices[line] = Fraction(row.get("price") or 0) if "price" in row else bid or 0
    unit, rows = price_unit(body), defaultdict[Line, list[Award]](list)
    for award in (
        a for a in held.awards if a.copies or a.amount or (a.item == "" and a.amount != 0)
    ):
        rows[award.agent, award.item, award.bid and award.bid * unit].append(award)
    found = []
    for line in dict.fromkeys([*rows, *amounts]):
        (agent, item, at), own = line, rows.get(line, [])
        place = body.place(own[0].entry, "agent") if own else body.table.label
        what = f"item {quoted(item)} at the bid {'?' if at is None else money(at)}"
        subject = f"{place}: agent {quoted(agent)}, {what if item else 'what its budget takes off'}"
        # Copies without a bid are compared as a part of the allocation.
        if item and (given := sum(award.copies for award in own)) != copies[line] and at != 0:
            found.append(f"{subject}: the copies are {copies[line]:,}, not {given:,}")
        elif "amount" in body.columns and (
            any(award.amount is None for award in own)
            or sum(award.amount or 0 for award in own) != amounts[line]
        ):
            stated = " and ".join(quoted(body.cells["amount"][a.entry]) for a in own) or "missing"
            found.append(f"{subject}: the amount is {money(amounts[line])}, not {stated}")
        for award in own if "price" in body.columns and item and line in prices else ():
            if award.price is None or award.price * unit != prices[line]:
                stated = quoted(body.cells["price"][award.entry])
                found.append(
                    f"{subject}: the price is {money(Fraction(prices[line]) / unit)}, not {stated}"
                )
    return found + list(_wrong_summaries(result, held.summaries))


def _wrong_summaries(result: Result, sheets: list[Table]) -> Iterator[str]:
    """The sheets by agent and by item are held against those that the result gives now."""
    if not sheets:
        return
    from exact_mba.reading.sources.sheets.opening import open_workbook

    data = bills_bytes(result, ".xlsx")
    book = open_workbook(data, Room("the bills", len(data)), Context(Options()))
    for sheet in sheets:
        ours, theirs = _figures(book.table(sheet.title)), _figures(sheet)
        for key in dict.fromkeys([*theirs, *ours]):
            if key not in ours or key not in theirs or ours[key][0] != theirs[key][0]:
                right, stated = (
                    quoted(one[key][1]) if key in one else "blank" for one in (ours, theirs)
                )
                subject = f"{quoted(key[1])} of {quoted(key[0])}"
                yield f"{sheet.label}: {subject} is {right}, not {stated}"


def _figures(table: Table) -> dict[tuple[str, str, int], tuple[object, str]]:
    """Each cell's value and text, by its row's name, its header, and their earlier uses."""
    rows, figures = table.rows_below(0), dict[tuple[str, str, int], tuple[object, str]]()
    names, seen = list(map(text_of, table.column(0, rows).entries())), Counter[tuple[str, str]]()
    for c in range(1, int(table.rows.widths.max(initial=0))):
        cells, header = table.column(c, rows), text_of(table.cell(0, c))
        for name, cell, amount in zip(
            names, cells.entries(), loosely(cells).entries(), strict=True
        ):
            if text := text_of(cell):
                figures[name, header, seen[name, header]] = text if amount is None else amount, text
                seen[name, header] += 1
    return figures
