"""What the benchmarks share: instance files, timed processes and tables."""

import contextlib
import os
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).parent
EXACT_MBA = [sys.executable, "-m", "exact_mba"]


class Run(NamedTuple):
    seconds: float
    megabytes: float
    # None if the process was stopped at its time limit.
    output: str | None


def run(*command: object, limit: float = 3600) -> Run:
    """The wall time and peak memory of a whole process, which must succeed."""
    # As for a user, Python may keep its bytecode.
    env = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    with tempfile.TemporaryFile("w+") as output:
        started = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=output, stderr=output, env=env)
        timer = threading.Timer(limit, process.kill)
        timer.start()
        ended, samples = threading.Event(), [0]
        threading.Thread(target=_sample_memory, args=(process.pid, ended, samples)).start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        timer.cancel()
        ended.set()
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        text = output.read()
    if process.returncode and seconds < limit:
        raise SystemExit(f"{command} failed:\n{text[-2000:]}")
    peak = max(usage.ru_maxrss * 1024, *samples)
    return Run(seconds, peak / 1e6, None if process.returncode else text)


def _sample_memory(pid: int, ended: threading.Event, samples: list[int]) -> None:
    """Linux reports the peak of each process alone, so sample the sum with its descendants."""
    while not ended.wait(0.05):
        with contextlib.suppress(OSError):
            family = [str(pid)]
            for member in family:
                family += Path(f"/proc/{member}/task/{member}/children").read_text().split()
            pages = sum(int(Path(f"/proc/{p}/statm").read_text().split()[1]) for p in family)
            samples.append(pages * os.sysconf("SC_PAGE_SIZE"))


def instance_file(folder: Path, name: str, seed: int, form: str = "json") -> Path:
    """`name` is a family and a size, such as "uniform M", and perhaps options such as "--hard"."""
    path = folder / f"{name.replace(' ', '-')}-{seed}.{form}"
    command = [sys.executable, HERE / "make_instance.py", "--seed", str(seed), *name.split()]
    with path.open("w") as file:
        subprocess.run([*command, "--as", form], stdout=file, check=True)
    return path


def print_heading(*cells: str) -> None:
    print()
    print_row(*cells)
    print("|---" * len(cells) + "|")


def print_row(*cells: object) -> None:
    texts = (f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells)
    print("|", " | ".join(texts), "|", flush=True)
