"""A certified sale by priority, timed beside --plain on the same offers without rules.

python benchmarks/priority.py [OFFERS]
"""

import random
import sys
import tempfile
from pathlib import Path

from running import EXACT_MBA, print_heading, print_row, run

# The offers of each bidder, those on each lot, and how many prices there are. Few make large ties.
SHAPES = {"many small ties": (10, 100, 5000), "few large ties": (100, 1000, 20)}


def write_offers(path: Path, offers: int, each: int, on_lot: int, prices: int) -> None:
    """A third of what is asked for can be sold."""
    draw, lots = random.Random(1), max(offers // on_lot, each)
    with path.open("w") as file:
        file.write("agent,item,bid,quantity,supply\n")
        for agent in range(offers // each):
            for lot in draw.sample(range(lots), each):
                price, copies = (500 + draw.randrange(prices)) / 100, draw.randint(1, 100)
                file.write(f"bidder {agent},lot {lot},{price:.2f},{copies},{17 * on_lot}\n")


def main() -> None:
    offers = int(sys.argv[1]) if sys.argv[1:] else 1_000_000
    print_heading(f"{offers:,} offers", "--plain, s", "priority, s", "ratio")
    with tempfile.TemporaryDirectory() as folder:
        source, certificate = Path(folder, "offers.csv"), Path(folder, "certificate.json")
        solve = [
            *EXACT_MBA,
            "solve",
            source,
            "--budgets",
            "unlimited",
            "--certificate",
            certificate,
        ]
        for name, shape in SHAPES.items():
            write_offers(source, offers, *shape)
            rules = "--award", "priority", "--ties", "pro-rata", "--max-per-agent", 20 * shape[0]
            plain, priority = (run(*solve, *options).seconds for options in (["--plain"], rules))
            print_row(name, plain, priority, priority / plain)


if __name__ == "__main__":
    main()
