"""Results for people to read. Values are rounded down and bounds up."""

from fractions import Fraction
from itertools import islice
from pathlib import Path

from exact_mba.base.amounts import to_fraction
from exact_mba.base.decimals import percent_down, rounded_down, rounded_up
from exact_mba.base.names import counted, printable, shortened
from exact_mba.certifying.outcome import Outcome
from exact_mba.model.allocation import Allocation
from exact_mba.model.instance import dimensions, ledger_of
from exact_mba.reading.instances import Reading

AGENTS_SHOWN, ITEMS_SHOWN = 15, 5

Rows = list[tuple[str, str]]


def reading_lines(source: str, reading: Reading) -> list[str]:
    ledger = ledger_of(reading.instance)
    total = rounded_down(Fraction(sum(ledger.budget.tolist()), ledger.scale))
    copies = counted(sum(ledger.supply.tolist()), "copy", "copies")
    name = "standard input" if source == "-" else printable(source)
    heading = f"Read {name}: {dimensions(ledger)}, {copies}, total budget {total}"
    return [heading, *(f"  {note}" for note in reading.notes)]


def quality_rows(value: Fraction, outcome: Outcome) -> Rows:
    bound, lp_bound = to_fraction(outcome.bound), to_fraction(outcome.lp_bound)
    share = f"at least {percent_down(value, bound)} of the optimum"
    return [
        ("Value", rounded_down(value)),
        ("Bound", f"{rounded_up(bound)} (no allocation earns more)"),
        ("Proved", "optimal" if value == bound else share),
        ("LP bound", rounded_up(lp_bound)),
    ]


def certificate_row(path: Path) -> tuple[str, str]:
    return "Certificate", f"{printable(str(path))} (verified)"


def aligned(rows: Rows) -> list[str]:
    width = max(len(label) for label, _ in rows)
    return [f"{label:{width}}  {text}" for label, text in rows]


def winner_lines(allocation: Allocation, outcome: Outcome) -> list[str]:
    if not allocation:
        return ["Nothing is allocated."]
    ledger, won = outcome.ledger, outcome.problem.won(outcome.copies)
    rows = []
    for i in won.nonzero()[0][:AGENTS_SHOWN].tolist():
        agent, budget = ledger.agents[i], int(ledger.budget[i])
        bundle = allocation[agent]
        items = [
            shortened(item, 30) + (f" x{copies:,}" if copies > 1 else "")
            for item, copies in islice(bundle.items(), ITEMS_SHOWN)
        ]
        if len(bundle) > ITEMS_SHOWN:
            items.append(f"and {len(bundle) - ITEMS_SHOWN:,} more")
        pays, has = (
            rounded_down(Fraction(amount, ledger.scale))
            for amount in (min(budget, int(won[i])), budget)
        )
        rows.append((f"  {shortened(agent, 30)}", f"pays {pays} of {has}: {', '.join(items)}"))
    lines = ["Who won what", *aligned(rows)]
    if len(allocation) > AGENTS_SHOWN:
        more = counted(len(allocation) - AGENTS_SHOWN, "more agent")
        lines.append(f"  and {more}; -o FILE.csv writes the whole allocation")
    return lines
