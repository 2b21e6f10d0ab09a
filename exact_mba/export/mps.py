"""The integer program in free MPS. The format has only decimals, and none is rounded."""

import json
import math
from collections.abc import Iterator
from decimal import Decimal

from exact_mba.base.amounts import Amount, exact_text
from exact_mba.base.names import counted, shortened
from exact_mba.certifying.verified import Verified
from exact_mba.export.program import Program, encoded

# Some readers cut a long line, and would take the rest of a comment for data.
COMMENT_WIDTH = 76


def mps(verified: Verified) -> tuple[bytes, str]:
    """The file, and what to tell the user of it."""
    program = Program(verified.instance)
    amounts = {*program.budgets, *(bid.amount for bid in program.bids)}
    common = math.lcm(*{amount.denominator for amount in amounts})
    # It divides a power of ten if and only if it divides this one.
    scale = common if pow(10, common.bit_length(), common) else 1
    text = {amount: _decimal(amount * scale) for amount in amounts}

    comments = [
        "Maximum budgeted allocation, written by exact_mba. The instance's SHA-256:",
        verified.claims.fingerprint,
        "xI_J is the copies of item J that agent I wins, and yI is what it pays.",
    ]
    description = f"the integer program, with {counted(len(program.bids), 'integer variable')}."
    if scale > 1:
        scaled = "Some amounts have no finite decimal, so all are multiplied by"
        comments += [scaled, exact_text(scale), "Divide the objective by that."]
        description += f"\n{scaled} {shortened(exact_text(scale))}. Divide the objective by that."
    rows, names = program.agent_rows + program.item_rows, program.agents + program.items
    comments += [f"{row} {json.dumps(name)}" for row, name in zip(rows, names, strict=True)]
    return encoded(_lines(program, text, comments)), description


def _lines(program: Program, text: dict[Amount, str], comments: list[str]) -> Iterator[str]:
    for comment in comments:
        for start in range(0, len(comment), COMMENT_WIDTH):
            yield ("*+" if start else "* ") + comment[start : start + COMMENT_WIDTH]
    yield from ("NAME exact_mba", "OBJSENSE", "    MAX", "ROWS", " N  value")
    for row in program.agent_rows + program.item_rows:
        yield f" L  {row}"
    yield "COLUMNS"
    for y, row in zip(program.y, program.agent_rows, strict=True):
        yield f"    {y} value 1 {row} 1"
    yield "    MARKER 'MARKER' 'INTORG'"
    for bid in program.bids:
        agent, item = program.agent_rows[bid.agent], program.item_rows[bid.item]
        yield f"    {bid.name} {agent} -{text[bid.amount]} {item} 1"
    yield from ("    MARKER 'MARKER' 'INTEND'", "RHS")
    for row, supply in zip(program.item_rows, program.supply, strict=True):
        yield f"    RHS {row} {supply}"
    yield "BOUNDS"
    for y, budget in zip(program.y, program.budgets, strict=True):
        yield f" UP BOUND {y} {text[budget]}"
    # Without a bound, some readers take an integer column for a binary one.
    for bid in program.bids:
        yield f" UP BOUND {bid.name} {program.supply[bid.item]}"
    yield "ENDATA"


def _decimal(amount: Amount) -> str:
    """An amount that has a finite decimal, with an exponent if it is very large or small."""
    if not amount:
        return "0"
    places = amount.denominator.bit_length()
    padded = exact_text(amount * 10**places)
    digits = padded.rstrip("0")
    number = Decimal(f"{digits}e{len(padded) - len(digits) - places}")
    return format(number, "f" if abs(number.adjusted()) < 20 else "e")
