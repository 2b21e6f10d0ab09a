"""Time the reading of a CSV file with one bid a row: python benchmarks/read_csv.py [ROWS]"""

import argparse
import random
import tempfile
import time
from pathlib import Path

from exact_mba import read_instance

BIDS_PER_AGENT = 100


def write_bids(path: Path, rows: int, delimiter: str, mark: str) -> None:
    """Bids in cents up to 500, with the budget on every row."""
    generator = random.Random(1)
    items = range(max(rows // 10, BIDS_PER_AGENT))

    def amount(most: int) -> str:
        whole, cents = divmod(generator.randint(1, 100 * most), 100)
        return f"{whole}{mark}{cents:02d}"

    with path.open("w", encoding="utf-8") as file:
        print("Advertiser", "Keyword", "Bid", "Budget", sep=delimiter, file=file)
        for agent in range(rows // BIDS_PER_AGENT):
            budget = amount(5000)
            for item in generator.sample(items, BIDS_PER_AGENT):
                cells = f"advertiser {agent}", f"keyword {item}", amount(500), budget
                file.write(delimiter.join(cells) + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="?", type=int, default=1_000_000)
    rows = parser.parse_args().rows
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "bids.csv")
        for style, delimiter, mark in (("commas", ",", "."), ("semicolons", ";", ",")):
            write_bids(path, rows, delimiter, mark)
            start, start_cpu = time.perf_counter(), time.process_time()
            instance = read_instance(path)
            seconds, cpu = time.perf_counter() - start, time.process_time() - start_cpu
            size = path.stat().st_size / 1e6
            print(f"{style}: {size:.0f} MB, {instance} in {seconds:.2f} s ({cpu:.2f} s of CPU)")


if __name__ == "__main__":
    main()
