"""Time the reading of each format: python benchmarks/reading.py [ROWS]

A table of ROWS bids is read as CSV and as JSON, and a matrix of 3 agents by ROWS/10 items as CSV.
Then ROWS/10 bids are solved from CSV and from a workbook, by the whole command.
"""

import argparse
import csv
import json
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from exact_mba import read_instance

BIDS_PER_AGENT = 100
HEADER = "Advertiser", "Keyword", "Bid", "Budget"


def bids(rows: int) -> Iterator[tuple[str, str, float, float]]:
    """Bids in cents up to 500, with the budget on every row."""
    generator = random.Random(1)
    items = range(max(rows // 10, BIDS_PER_AGENT))
    for agent in range(rows // BIDS_PER_AGENT):
        budget = generator.randint(1, 500_000) / 100
        for item in generator.sample(items, BIDS_PER_AGENT):
            bid = generator.randint(1, 50_000) / 100
            yield f"advertiser {agent}", f"keyword {item}", bid, budget


def write_csv(path: Path, rows: int, delimiter: str = ",", mark: str = ".") -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, delimiter=delimiter, lineterminator="\n")
        writer.writerow(HEADER)
        for agent, item, *amounts in bids(rows):
            writer.writerow([agent, item, *(f"{n:.2f}".replace(".", mark) for n in amounts)])


def write_json(path: Path, rows: int) -> None:
    budgets: dict[str, float] = {}
    nested: dict[str, dict[str, float]] = {}
    for agent, item, bid, budget in bids(rows):
        nested.setdefault(agent, {})[item], budgets[agent] = bid, budget
    path.write_text(json.dumps({"budgets": budgets, "bids": nested}))


def write_matrix(path: Path, items: int) -> None:
    generator = random.Random(1)
    with path.open("w", encoding="utf-8") as file:
        print("agent", *(f"item {j}" for j in range(items)), "budget", sep=",", file=file)
        for agent in ("ann", "bo", "cy"):
            row = (generator.randint(1, 500) for _ in range(items))
            print(agent, *row, 50 * items, sep=",", file=file)


def write_workbook(path: Path, rows: int) -> None:
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("bids")
    for row in (HEADER, *bids(rows)):
        sheet.append(row)
    book.save(path)


def time_reading(what: str, path: Path) -> None:
    start, start_cpu = time.perf_counter(), time.process_time()
    instance = read_instance(path)
    seconds, cpu = time.perf_counter() - start, time.process_time() - start_cpu
    size = path.stat().st_size / 1e6
    print(f"{what}: {size:.0f} MB, {instance} in {seconds:.2f} s ({cpu:.2f} s of CPU)")


def time_solving(path: Path) -> float:
    start = time.perf_counter()
    command = [sys.executable, "-m", "exact_mba", "solve", str(path), "--plain", "--json"]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="?", type=int, default=1_000_000)
    rows = parser.parse_args().rows
    with tempfile.TemporaryDirectory() as folder:
        text, nested, book = (Path(folder, f"bids.{kind}") for kind in ("csv", "json", "xlsx"))
        for style, delimiter, mark in (("commas", ",", "."), ("semicolons", ";", ",")):
            write_csv(text, rows, delimiter, mark)
            time_reading(style, text)
        write_json(nested, rows)
        time_reading("JSON", nested)
        write_matrix(text, rows // 10)
        time_reading("matrix", text)
        write_csv(text, rows // 10)
        write_workbook(book, rows // 10)
        from_text, from_book = (min(time_solving(p) for _ in range(3)) for p in (text, book))
        print(
            f"solve --plain of {rows // 10:,} bids: {from_text:.2f} s from CSV, {from_book:.2f} s "
            f"from a workbook, which is {from_book / from_text:.1f} times as long"
        )


if __name__ == "__main__":
    main()
