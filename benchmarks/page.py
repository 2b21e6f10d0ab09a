"""How soon the local page shows a table and follows a change, beside `inspect`, and how soon it
answers during a solve.

python benchmarks/page.py [FAMILY SIZE]
"""

import csv
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from urllib.parse import urlencode
from urllib.request import Request, urlopen

import openpyxl
from running import EXACT_MBA, instance_file, print_heading, print_row, run


def seconds_for(*requests: Request | str) -> float:
    started = time.perf_counter()
    for request in requests:
        urlopen(request).read()
    return time.perf_counter() - started


def measure(source: Path, sale: str) -> list[float]:
    def post(path: str, fields: dict[str, str]) -> Request:
        return Request(sale + path, urlencode(fields).encode())

    head = f'--cut\r\nContent-Disposition: form-data; name="file"; filename="{source.name}"\r\n\r\n'
    body = head.encode() + source.read_bytes() + b"\r\n--cut--\r\n"
    upload = Request(sale + "upload", body, {"Content-Type": "multipart/form-data; boundary=cut"})
    first = seconds_for(upload, sale + "tables")
    change = seconds_for(post("change", {"option:reserves": "1"}), sale + "tables")
    seconds_for(post("change", {"field:effort": "longer"}), post("run", {}))
    waits = []
    for _ in range(20):
        time.sleep(0.25)
        waits.append(seconds_for(sale + "result"))
    return [first, change, max(waits)]


def main() -> None:
    name = " ".join(sys.argv[1:]) or "uniform M"
    print_heading(name, "inspect, s", "preview, s", "a change, s", "slowest answer in a solve, s")
    with tempfile.TemporaryDirectory() as folder:
        table = instance_file(Path(folder), name, 1, "csv")
        book = openpyxl.Workbook(write_only=True)
        sheet = book.create_sheet()
        for row in csv.reader(table.read_text().splitlines()):
            sheet.append(row)
        book.save(table.with_suffix(".xlsx"))
        for source in table, table.with_suffix(".xlsx"):
            inspect = run(*EXACT_MBA, "inspect", source).seconds
            command = [*EXACT_MBA, "app", "--no-browser"]
            pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
            with subprocess.Popen(command, text=True, **pipes) as server:
                try:
                    times = measure(source, server.stdout.readline().strip() + "sale/")
                finally:
                    server.terminate()
            print_row(source.suffix, inspect, *times)


if __name__ == "__main__":
    main()
