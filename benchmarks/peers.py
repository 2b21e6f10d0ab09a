"""Other solvers. As a command, HiGHS prints the optimum of an LP file: peers.py simplex|ipm FILE"""

import re
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import highspy


class Answer(NamedTuple):
    # Rounded to a whole number. None if it found no solution.
    value: int | None
    closed: bool
    seconds: float
    nodes: int
    columns: dict[str, float] | None = None


def highs_on(model: Path | str, **options: object) -> highspy.Highs:
    highs = highspy.Highs()
    for option in {"output_flag": False, **options}.items():
        highs.setOptionValue(*option)
    if highs.readModel(str(model)) == highspy.HighsStatus.kError:
        raise SystemExit(f"HiGHS cannot read {model}")
    return highs


def highs_search(model: Path, seconds: float) -> Answer:
    """With no gap. Its time leaves out the reading."""
    highs = highs_on(model, mip_rel_gap=0.0, time_limit=float(seconds))
    started = time.perf_counter()
    highs.run()
    seconds, solution = time.perf_counter() - started, highs.getSolution()
    closed, nodes = highs.getModelStatus().name == "kOptimal", highs.getInfo().mip_node_count
    if not solution.value_valid:
        return Answer(None, False, seconds, nodes)
    columns = dict(zip(highs.getLp().col_names_, solution.col_value, strict=True))
    return Answer(round(highs.getObjectiveValue()), closed, seconds, nodes, columns)


def scip_exact(program: str, model: Path, seconds: float) -> Answer:
    """SCIP 10 writes its certificate, which nobody checks here. The time is SCIP's own count."""
    commands = (
        "set exact enable TRUE",
        f"set certificate filename {model.with_suffix('.vipr').name}",
        # With presolving, its proof is of another problem.
        "set presolving maxrounds 0",
        f"set limits time {seconds}",
        f"read {model.name} optimize quit",
    )
    command = [program, "-c", " ".join(commands)]
    log = subprocess.run(command, cwd=model.parent, capture_output=True, text=True).stdout
    if "exact" not in log or not (ended := re.search(r"Solving Time.*: (\S+)", log)):
        raise SystemExit(f"{program} has no exact mode, or failed:\n{log[-2000:]}")
    value = float(re.search(r"\nPrimal Bound *: (\S+)", log)[1])
    nodes = int(re.search(r"Solving Nodes *: (\d+)", log)[1])
    closed = "[optimal solution found]" in log
    return Answer(round(value) if abs(value) < 1e19 else None, closed, float(ended[1]), nodes)


if __name__ == "__main__":
    solver = highs_on(sys.argv[2], solver=sys.argv[1])
    solver.run()
    print(solver.getInfo().objective_function_value)
