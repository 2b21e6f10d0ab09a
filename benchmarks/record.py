"""The time to make and to check a record, beside that of the certified solve.

python benchmarks/record.py
"""

import tempfile
from pathlib import Path

from running import EXACT_MBA, instance_file, print_heading, print_row, run

# 100,000 bids each.
SALES = "uniform M", "schedules M"


def main() -> None:
    print_heading("sale", "--certify, s", "--record, s", "ratio", "check, s", "MB")
    with tempfile.TemporaryDirectory() as name:
        folder, record = Path(name), Path(name, "record.zip")
        for sale in SALES:
            solve = [*EXACT_MBA, "solve", instance_file(folder, sale, 1, "csv")]
            certified = run(*solve, "--certificate", folder / "certificate.json").seconds
            recorded = run(*solve, "--record", record).seconds
            checked = run(*EXACT_MBA, "check", record).seconds
            size = record.stat().st_size / 1e6
            print_row(sale, certified, recorded, recorded / certified, checked, size)


if __name__ == "__main__":
    main()
