"""Compare our values with HiGHS's MIP solver and CP-SAT, and time the proofs of `--optimal`.

CP-SAT is left out unless `ortools` is installed. Our times include writing and checking the
certificate.
"""

import argparse
import json
import sys
import tempfile
from fractions import Fraction
from importlib.util import find_spec
from pathlib import Path
from statistics import median
from typing import NamedTuple

from running import EXACT_MBA, HERE, instance_file, print_heading, print_row, run

FAMILIES = "uniform", "saturated", "correlated", "equal", "adwords", "lumpy"
PROVED = "uniform 10x50", "lumpy 30x50", "correlated 8x30", "gap S", "lumpy S"
PEER_SECONDS = 30


class Solved(NamedTuple):
    value: Fraction
    bound: Fraction
    lp_bound: Fraction
    seconds: float


def solved(path: Path, *options: object) -> Solved:
    proof = path.with_name("certificate.json")
    result = run(*EXACT_MBA, "solve", path, "--json", "--certificate", proof, *options)
    claims = json.loads(result.output)
    return Solved(*(Fraction(claims[key]) for key in Solved._fields[:3]), result.seconds)


def peer_value(solver: str, path: Path) -> int:
    return round(float(run(sys.executable, HERE / "peers.py", solver, path, PEER_SECONDS).output))


def percent(part: Fraction | int, whole: Fraction | int, places: int = 3) -> str:
    return f"{float(100 * part / whole):.{places}f}%" if part else "0%"


def compare_values(folder: Path, names: list[str], seeds: list[int]) -> None:
    ours, peers = ("`--plain`", "default", "`--time-limit 10`"), ("HiGHS", "CP-SAT")
    print_heading("instance", *ours, *peers, "of the better peer", "closed", "extra s")
    for name in names:
        for seed in seeds:
            path = instance_file(folder, name, seed)
            plain, default = solved(path, "--plain"), solved(path)
            longer = solved(path, "--time-limit", 10)
            theirs = [peer_value("mip", instance_file(folder, name, seed, "mip"))]
            theirs.append(peer_value("cp-sat", path) if find_spec("ortools") else 0)
            values = [plain.value, default.value, longer.value, *theirs]
            print_row(
                f"{name}, seed {seed}",
                *(percent(value, plain.lp_bound) if value else "" for value in values),
                percent(longer.value, max(theirs)),
                percent(default.value - plain.value, max(values) - plain.value, places=0),
                default.seconds - plain.seconds,
            )


def time_proofs(folder: Path, names: list[str], seeds: list[int]) -> None:
    print_heading("instance", "proved optimal", "widest proved gap", "median s", "longest s")
    for name in names:
        paths = (instance_file(folder, name, seed) for seed in seeds)
        runs = [solved(path, "--optimal", "--time-limit", 20) for path in paths]
        gaps, seconds = [1 - r.value / r.bound for r in runs], [r.seconds for r in runs]
        proved = f"{gaps.count(0)} of {len(gaps)}"
        print_row(name, proved, percent(max(gaps), 1, places=4), median(seconds), max(seconds))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    sized = [f"{family} S" for family in FAMILIES]
    parser.add_argument("--values", nargs="*", metavar="'FAMILY SIZE'", default=sized)
    parser.add_argument("--proofs", nargs="*", metavar="'FAMILY SIZE'", default=PROVED)
    # None of these seeds was used for tuning the part that it measures.
    parser.add_argument("--value-seeds", nargs="+", type=int, default=[11, 12])
    parser.add_argument("--proof-seeds", nargs="+", type=int, default=[*range(21, 27)])
    args = parser.parse_args()
    sys.set_int_max_str_digits(0)
    with tempfile.TemporaryDirectory() as folder:
        if args.values:
            compare_values(Path(folder), args.values, args.value_seeds)
        if args.proofs:
            time_proofs(Path(folder), args.proofs, args.proof_seeds)


if __name__ == "__main__":
    main()
