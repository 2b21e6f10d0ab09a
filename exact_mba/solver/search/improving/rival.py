"""HiGHS on the whole integer program, in a process of its own on a second core.

How far it has come depends on the machine. So the search takes its result only when the clock or
the user stops the search, and a run that ends by itself is the same without it.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Iterator

import numpy as np

from exact_mba.base.arrays import Integers
from exact_mba.solver.search.costs import Costs
from exact_mba.solver.search.effort import Effort
from exact_mba.solver.search.improving.program import Program, cheapest
from exact_mba.solver.search.tidy import merged, tidied

# It may give copies on the edges of least reduced cost: a few at first, and more while it closes
# those programs within a share of its time.
FIRST_EDGES, GROWTH, MOST_EDGES = 200, 3, 20_000
CORE_TIME = 0.3
# The share of the time that it runs for if there is only one core.
SHARED_TIME = 0.6


@contextlib.contextmanager
def rival(costs: Costs, copies: Integers, seconds: float, found: list[Integers]) -> Iterator[None]:
    """Afterwards `found` holds its best proposal, if it has one."""
    if (process := _start()) is None:
        yield
        return
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    task = costs, copies.copy(), seconds if (cores or 1) > 1 else seconds * SHARED_TIME
    listener = threading.Thread(target=_listen, args=(process, task, found), daemon=True)
    try:
        listener.start()
        yield
    finally:
        process.kill()
        listener.join()


def _start() -> "subprocess.Popen[bytes] | None":
    if not sys.executable or getattr(sys, "frozen", False):
        return None
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
    except OSError:
        return None


def _listen(process: "subprocess.Popen[bytes]", task: object, found: list[Integers]) -> None:
    assert process.stdin
    assert process.stdout
    with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError), process:
        pickle.dump(task, process.stdin)
        process.stdin.flush()
        while True:
            found[:] = [pickle.load(process.stdout)]


def _serve() -> None:
    # Whatever a library prints must not mix with the answers.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    costs, copies, seconds = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_end_with_the_parent, daemon=True).start()

    def keep(proposal: Integers) -> None:
        nonlocal copies
        copies = merged(problem, copies, tidied(problem, proposal))
        pickle.dump(copies, answers)
        answers.flush()

    effort, problem = Effort(seconds), costs.problem
    agents, edges = np.ones(problem.agents, dtype=bool), np.ones(len(copies), dtype=bool)
    size, most = FIRST_EDGES + int(np.count_nonzero(copies)), min(len(copies), MOST_EDGES)
    while size < most:
        core = Program(costs, copies, agents, cheapest(costs, copies, edges, size, size))
        size = size * GROWTH if core.search(effort.seconds_left() * CORE_TIME, keep) else most
    whole = Program(costs, copies, agents, cheapest(costs, copies, edges, most, 0))
    whole.search(effort.seconds_left(), keep)


def _end_with_the_parent() -> None:
    os.read(0, 1)
    os._exit(0)


if __name__ == "__main__":
    _serve()
