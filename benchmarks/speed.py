"""Time `solve --plain --certify` beside QSopt_ex and HiGHS, which solve phase 1 alone.

Every time is the median of --runs whole processes; a peer that takes over 20 s runs once.
QSopt_ex is Debian's qsopt-ex. It is left out if `esolver` is not installed, and above size M.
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
from statistics import geometric_mean

from running import EXACT_MBA, HERE, Run, instance_file, print_heading, print_row, run

FAMILIES = "uniform", "correlated", "adwords", "saturated", "equal", "lumpy", "gap"
COMPARED = [f"{family} M" for family in FAMILIES] + [f"{family} L" for family in FAMILIES[:3]]
ALONE = ["uniform 10x50", "uniform 10x100000", "chain M"]
STAGES = "read", "LP", "rounding", "write", "self-check"


def median_run(command: list[object], runs: int, once_over: float, first: Run | None = None) -> Run:
    done = [first or run(*command)]
    while len(done) < runs and done[0].seconds < once_over:
        done.append(run(*command))
    return sorted(done, key=lambda one: one.seconds)[len(done) // 2]


class Benchmark:
    def __init__(self, folder: Path, args: argparse.Namespace) -> None:
        self.folder, self.args = folder, args
        self.own_rows: list[list[object]] = []

    def ours(self, name: str) -> tuple[float, Fraction]:
        """Our seconds, and the LP bound."""
        path, runs = instance_file(self.folder, name, self.args.seed), self.args.runs
        proof = self.folder / "certificate.json"
        command = [*EXACT_MBA, "solve", path, "--plain", "--certificate", proof]
        solve = median_run(command, runs, once_over=60)
        check = median_run([*EXACT_MBA, "check", proof, "--json"], runs, once_over=60)
        stages = json.loads(run(sys.executable, HERE / "stages.py", path).output)
        sizes = round(solve.megabytes), f"{proof.stat().st_size / 1e6:.1f}"
        self.own_rows.append([name, solve.seconds, *map(stages.get, STAGES), check.seconds, *sizes])
        return solve.seconds, Fraction(json.loads(check.output)["lp_bound"])

    def qsopt(self, model: Path, lp_bound: Fraction) -> Run:
        solution = self.folder / "qsopt.sol"
        result = median_run(["esolver", "-L", model], self.args.runs, once_over=20)
        # Writing the solution is left out of its time.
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
                if not math.isclose(float(first.output), lp_bound, rel_tol=1e-7):
                    raise SystemExit(f"{model.name}: HiGHS finds another LP bound")
                best = min(best, median_run(command, self.args.runs, once_over=20, first=first))
        return best

    def compare(self, names: list[str]) -> None:
        print_heading("instance", "exact_mba, s", "QSopt_ex, s", "ratio", "HiGHS, s", "ratio")
        ratios = []
        for name in names:
            seconds, lp_bound = self.ours(name)
            model = instance_file(self.folder, name, self.args.seed, "lp")
            exact: list[object] = ["", ""]
            if name.endswith((" S", " M")) and shutil.which("esolver"):
                qsopt = self.qsopt(model, lp_bound).seconds
                ratios.append(qsopt / seconds)
                exact = [qsopt, f"{ratios[-1]:.1f}"]
            highs = self.highs(model, lp_bound)
            over = "over " if highs.output is None else ""
            floats = f"{over}{highs.seconds:.2f}", f"{over}{highs.seconds / seconds:.1f}"
            print_row(name, seconds, *exact, *floats)
        if ratios:
            print(f"\nGeometric mean of the ratios to QSopt_ex: {geometric_mean(ratios):.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--compare", nargs="*", metavar="'FAMILY SIZE'", help="beside the peers")
    parser.add_argument("--alone", nargs="*", metavar="'FAMILY SIZE'", help="without the peers")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--limit", type=float, default=60, help="seconds before HiGHS is stopped")
    args = parser.parse_args()
    if args.compare is None and args.alone is None:
        args.compare, args.alone = COMPARED, ALONE
    sys.set_int_max_str_digits(0)
    with tempfile.TemporaryDirectory() as folder:
        benchmark = Benchmark(Path(folder), args)
        if args.compare:
            benchmark.compare(args.compare)
        for name in args.alone or []:
            benchmark.ours(name)
    print_heading("instance", "solve, s", *STAGES, "check, s", "peak MB", "certificate MB")
    for row in benchmark.own_rows:
        print_row(*row)


if __name__ == "__main__":
    main()
