"""The counts and sums of a sale as it was read, for a person to compare with the source."""

from collections import Counter
from fractions import Fraction

from exact_mba.base.decimals import Money
from exact_mba.model.ledger import Ledger
from exact_mba.model.terms import void_offers
from exact_mba.reading.instances import Reading


def counts(ledger: Ledger) -> dict[str, int]:
    return {
        "agents": len(ledger.agents),
        "items": len(ledger.items),
        "bids": int(ledger.bid_starts().sum()),
        "offers": len(ledger.bid),
        "void_offers": int(void_offers(ledger).sum()),
    }


def reasons(reading: Reading) -> dict[str, int]:
    """How many rows of the bids do not count, for each reason."""
    sizes: Counter[str] = Counter()
    for some in reading.left_by_reason:
        sizes[some.reason] += some.size
    return dict(sizes.most_common())


def totals(ledger: Ledger) -> dict[str, Fraction | int]:
    """A budget counts once for its agent, and a supply or a reserve once for its item."""
    money = {"bids": ledger.bid, "budgets": ledger.budget, "reserves": ledger.reserve}
    copies = {"supply": ledger.supply, "quantities": ledger.quantity[ledger.quantity > 0]}
    sums = {name: Fraction(sum(column.tolist()), ledger.scale) for name, column in money.items()}
    return {**sums, **{name: sum(column.tolist()) for name, column in copies.items()}}


def rows(ledger: Ledger) -> list[tuple[str, str]]:
    """A label and a text for each count and sum that the sale has."""
    money = Money.of(ledger)
    sizes = {name.replace("_", " ").capitalize(): n for name, n in counts(ledger).items()}
    return [(name, f"{n:,}") for name, n in sizes.items() if n or name != "Void offers"] + [
        (f"Sum of {name}", f"{total:,}" if isinstance(total, int) else money(total))
        for name, total in totals(ledger).items()
        if total or name in ("bids", "supply")
    ]
