"""The integer program in free MPS. The format has only decimals, and none is rounded."""

import json
import warnings
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from flint import fmpz

from exact_mba.base.amounts import Amount, exact_text
from exact_mba.base.decimals import has_finite_decimal, rounded_down
from exact_mba.base.errors import InputWarning
from exact_mba.base.names import counted, shortened
from exact_mba.certifying.verified import Verified
from exact_mba.export.program import Program, encoded, unstated_rules

# Some readers cut a long line, and would take the rest of a comment for data.
COMMENT_WIDTH = 76
# HiGHS drops a coefficient of the first size, and refuses one of the second.
TOO_SMALL, TOO_LARGE = Fraction(1, 10**9), 10**15
# Amounts are made whole only if they stay under this.
LARGEST_WHOLE = 10**9
MAXIMISED = "It maximises. For CBC or GLPK, which cannot, export it with --minimise."
NEGATED = "It minimises the negated value: change the sign of a solver's objective."


def mps(verified: Verified, minimise: bool = False) -> tuple[bytes, str]:
    """The file, and what to tell the user of it. To `minimise` is to negate the objective, for
    solvers that do not know OBJSENSE."""
    program = Program(verified.ledger)
    amounts = {*filter(None, program.budgets), *(offer.price for offer in program.offers), 0}
    amounts |= {row.size for row in program.rows if row.is_money}
    entries = len(program.offers) + len(program.agents) + sum(len(r.terms) for r in program.rows)
    factor = _factor(amounts, entries, verified)
    scaled = {amount: amount * factor for amount in amounts}
    _warn_of_range([*scaled.values(), *program.supply])

    comments = [
        "Maximum budgeted allocation, written by exact_mba. The instance's SHA-256:",
        verified.claims.fingerprint,
        "xI_J is the copies of item J that agent I wins, and yI is what it pays.",
    ]
    if not program.live.bid_starts().all():
        comments[-1] += " In a schedule, xI_J is for the highest offer and xI_J_K for the Kth."
    whole = counted(len(program.offers) + len(program.variables), "integer variable")
    description = f"the integer program, with {whole}."
    if factor != 1:
        note, by = "Some amounts have no finite decimal, so all are multiplied by", _decimal(factor)
        comments += [note, by, "Divide the objective by that."]
        description += f"\n{note} {shortened(by)}. Divide the objective by that."
    for note in filter(None, [unstated_rules(verified.ledger), NEGATED if minimise else MAXIMISED]):
        comments.append(note)
        description += f"\n{note}"
    rows, names = program.agent_rows + program.item_rows, program.agents + program.items
    comments += [f"{row} {json.dumps(name)}" for row, name in zip(rows, names, strict=True)]
    limits = verified.ledger.rules.limits if verified.ledger.rules else ()
    comments += [f"limit{n} {json.dumps(limit.name)}" for n, limit in enumerate(limits, 1)]
    text = {amount: _decimal(product) for amount, product in scaled.items()}
    return encoded(_lines(program, text, comments, minimise)), description


def _factor(amounts: set[Amount], rows: int, verified: Verified) -> Amount:
    """What gives every amount a finite decimal, and keeps it near the input's own size."""
    denominators, common = {amount.denominator for amount in amounts}, fmpz(1)
    if all(map(has_finite_decimal, denominators)):
        return 1
    for denominator in denominators:
        common = common.lcm(denominator)
        verified.require_room(0.3 * common.bit_length() * rows, "the amounts as exact decimals")
    if max(amounts) * int(common) < LARGEST_WHOLE:
        return int(common)
    return Fraction(int(common), 10 ** (len(str(common)) - 1))


def _warn_of_range(numbers: list[Amount]) -> None:
    low, high = min(filter(None, numbers), default=1), max(numbers)
    if low <= TOO_SMALL or high >= TOO_LARGE:
        message = (
            f"the program's numbers run from about {rounded_down(low)} to {rounded_down(high)}. "
            "They are exact, but a floating-point solver may drop those of 1e-9 or less, and "
            "refuse those of 1e+15 or more. State the sale in other units, or export .vipr"
        )
        warnings.warn(message, InputWarning, stacklevel=1)


def _lines(
    program: Program, text: dict[Amount, str], comments: list[str], minimise: bool
) -> Iterator[str]:
    for comment in comments:
        for start in range(0, len(comment), COMMENT_WIDTH):
            yield ("*+" if start else "* ") + comment[start : start + COMMENT_WIDTH]
    yield from ["NAME exact_mba FREE"] if minimise else ["NAME exact_mba", "OBJSENSE", "    MAX"]
    yield from ("ROWS", " N  value")
    for row, hard in zip(program.agent_rows, program.hard, strict=True):
        yield f" {'E' if hard else 'L'}  {row}"
    for row in program.item_rows:
        yield f" L  {row}"
    for added in program.rows:
        yield f" {added.sense}  {added.name}"
    yield "COLUMNS"
    yield from _columns(program, text, -1 if minimise else 1)
    yield "RHS"
    for row, supply in zip(program.item_rows, program.supply, strict=True):
        yield f"    RHS {row} {supply}"
    for added in program.rows:
        if added.size:
            yield f"    RHS {added.name} {text[added.size] if added.is_money else added.size}"
    yield "BOUNDS"
    for y, budget in zip(program.y, program.budgets, strict=True):
        if budget is not None:
            yield f" UP BOUND {y} {text[budget]}"
    # Without a bound, some readers take an integer column for a binary one.
    for offer in program.offers:
        yield f" UP BOUND x{offer.name} {offer.most}"
    for variable in program.variables:
        yield f" UP BOUND {variable.name} {variable.most}"
    yield "ENDATA"


def _columns(program: Program, text: dict[Amount, str], sign: int) -> Iterator[str]:
    for y, row in zip(program.y, program.agent_rows, strict=True):
        yield f"    {y} value {sign} {row} 1"
    yield "    MARKER 'MARKER' 'INTORG'"
    added: defaultdict[int, list[str]] = defaultdict(list)
    for name, _, terms, _, is_money in program.rows:
        for k, coefficient in terms:
            added[k].append(f"{name} {text[coefficient] if is_money else coefficient}")
    for k, (name, i, j, price, _) in enumerate(program.offers):
        yield f"    x{name} {program.agent_rows[i]} -{text[price]} {program.item_rows[j]} 1"
        for entry in added.get(k, ()):
            yield f"    x{name} {entry}"
    for k, variable in enumerate(program.variables, len(program.offers)):
        yield f"    {variable.name} {' '.join(added[k])}"
    yield "    MARKER 'MARKER' 'INTEND'"


def _decimal(amount: Amount) -> str:
    """An amount that has a finite decimal, with an exponent if it is very large or small."""
    if not amount:
        return "0"
    places = amount.denominator.bit_length()
    padded = exact_text(amount * 10**places)
    digits = padded.rstrip("0")
    number = Decimal(f"{digits}e{len(padded) - len(digits) - places}")
    return format(number, "f" if abs(number.adjusted()) < 20 else "e")
