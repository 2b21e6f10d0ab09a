"""Time `solve --plain --certify` and `check`, beside QSopt_ex and HiGHS on phase 1 alone.

Each instance is run as CSV with cents and as JSON with whole numbers. Every time is the median of
--runs whole processes, taken in turns; what takes over 10 s runs once. QSopt_ex is Debian's
qsopt-ex, and is left out if `esolver` is not installed. The peers run up to size M.
"""

import argparse
import json
import math
import re
import shutil
import sys
import tempfile
from fractions import Fraction
from pathlib import Path
from statistics import geometric_mean, median

from running import EXACT_MBA, HERE, Run, instance_file, print_heading, print_row, run

# The geometric mean is taken over these.
CORE = "uniform", "correlated", "adwords", "saturated", "equal", "lumpy", "gap"
OTHERS = "crowd", "exchange", "grid", "dense", "schedules", "chain"
INSTANCES = [f"{family} M" for family in CORE + OTHERS]
INSTANCES += ["schedules M --hard", "uniform 10x50", "correlated L"]
STAGES = "read", "LP", "rounding", "write", "self-check"
ONCE_OVER = 10
LOAD = (
    "import json, sys, time; t = time.time(); json.load(open(sys.argv[1])); print(time.time() - t)"
)


def medians(commands: dict[str, list[object]], runs: int, limit: float = 3600) -> dict[str, Run]:
    """In turns, so that a drift in the machine's speed falls on all alike."""
    done: dict[str, list[Run]] = {name: [] for name in commands}
    for _ in range(runs):
        for name, command in commands.items():
            if not done[name] or done[name][0].seconds < ONCE_OVER:
                done[name].append(run(*command, limit=limit))
    return {name: sorted(each)[len(each) // 2] for name, each in done.items()}


def seconds(result: Run | None) -> str:
    return "" if result is None else f"{'over ' * (result.output is None)}{result.seconds:.2f}"


class Benchmark:
    def __init__(self, folder: Path, args: argparse.Namespace) -> None:
        self.folder, self.args = folder, args
        self.check_rows: list[list[object]] = []
        self.stage_rows: list[list[object]] = []
        self.ratios: list[float] = []

    def file(self, name: str, form: str) -> Path:
        return instance_file(self.folder, name, self.args.seed, form)

    def measure(self, name: str) -> None:
        whole, cents = self.folder / "whole.json", self.folder / "cents.json"
        nested = self.file(name, "json")
        solve, check = [*EXACT_MBA, "solve", "--plain"], [*EXACT_MBA, "check", "--json"]
        commands = {"json": [*solve, nested, "--certificate", whole], "whole": [*check, whole]}
        if not self.args.json_only:
            table = [self.file(name, "csv"), *["--hard-budgets"] * ("--hard" in name)]
            commands["csv"] = [*solve, *table, "--certificate", cents]
            commands |= {"cents": [*check, cents], "against": [*check, cents, "--against", *table]}
        ours = medians(commands, self.args.runs)
        lp_bound = Fraction(json.loads(ours["whole"].output)["lp_bound"])
        qsopt, highs = self.peers(name, lp_bound)
        csv, json_seconds = ours.get("csv"), ours["json"].seconds
        if qsopt and name in INSTANCES[: len(CORE)]:
            self.ratios.append(qsopt.seconds / json_seconds)
        ratio = csv.seconds / json_seconds if csv else ""
        print_row(name, seconds(csv), json_seconds, ratio, seconds(qsopt), seconds(highs))

        if csv:
            first, second, third = (ours[key].seconds for key in ("whole", "cents", "against"))
            self.check_rows.append([name, first, second, second / first, third, third / second])
        if self.args.stages:
            stages = json.loads(run(sys.executable, HERE / "stages.py", nested).output)
            load = median(float(run(sys.executable, "-c", LOAD, nested).output) for _ in range(3))
            sizes = round(ours["json"].megabytes), f"{whole.stat().st_size / 1e6:.1f}"
            self.stage_rows.append([name, *map(stages.get, STAGES), load, *sizes])

    def peers(self, name: str, lp_bound: Fraction) -> tuple[Run | None, Run | None]:
        if self.args.no_peers or name.split()[1] not in ("S", "M", "10x50"):
            return None, None
        model = self.file(name, "lp")
        qsopt = self.qsopt(model, lp_bound) if shutil.which("esolver") else None
        return qsopt, self.highs(model, lp_bound)

    def qsopt(self, model: Path, lp_bound: Fraction) -> Run:
        result = medians({"": ["esolver", "-L", model]}, self.args.runs, self.args.limit)[""]
        if result.output is not None:
            # Writing the solution is left out of its time.
            solution = self.folder / "qsopt.sol"
            run("esolver", "-L", "-O", solution, model)
            value = re.search("Value = ([0-9/]+)", solution.read_text())[1]
            # It cuts a line off at about 4,000 characters.
            if value[:4000] != str(lp_bound)[:4000]:
                raise SystemExit(f"{model.name}: QSopt_ex finds another LP bound")
        return result

    def highs(self, model: Path, lp_bound: Fraction) -> Run:
        """The better of its two methods. The second is stopped once it cannot be."""
        best = Run(self.args.limit, 0, None)
        for method in "ipm", "simplex":
            command = [sys.executable, HERE / "peers.py", method, model]
            first = run(*command, limit=best.seconds)
            if first.output is not None:
                if not math.isclose(float(first.output), lp_bound, rel_tol=1e-6):
                    raise SystemExit(f"{model.name}: HiGHS finds another LP bound")
                again = (
                    run(*command) for _ in range(self.args.runs - 1) if first.seconds < ONCE_OVER
                )
                done = sorted([first, *again])
                best = min(best, done[len(done) // 2])
        return best


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="*", default=INSTANCES, metavar="'FAMILY SIZE'")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--limit", type=float, default=25, help="seconds before a peer is stopped")
    parser.add_argument("--no-peers", action="store_true")
    parser.add_argument("--json-only", action="store_true", help="leave out the CSV form")
    parser.add_argument("--stages", action="store_true", help="also time each stage, on one core")
    args = parser.parse_args()
    sys.set_int_max_str_digits(0)
    print_heading("instance", "CSV", "JSON", "CSV / JSON", "QSopt_ex", "HiGHS")
    with tempfile.TemporaryDirectory() as folder:
        benchmark = Benchmark(Path(folder), args)
        for name in args.instances:
            benchmark.measure(name)
    if len(benchmark.ratios) == len(CORE):
        print(f"\nQSopt_ex over JSON, geometric mean: {geometric_mean(benchmark.ratios):.1f}")
    for rows, heading in (
        (benchmark.check_rows, ("whole numbers", "cents", "ratio", "`--against`", "ratio")),
        (benchmark.stage_rows, (*STAGES, "`json.load`", "peak MB", "certificate MB")),
    ):
        if rows:
            print_heading("instance", *heading)
        for row in rows:
            print_row(*row)


if __name__ == "__main__":
    main()
