"""HiGHS on the whole integer program, in a process of its own on a second core.

How far it has come depends on the machine. So the search takes its result only when the clock or
the user stops the search, and a run that ends by itself is the same without it.
"""

import contextlib
import os
import threading
from collections.abc import Iterator

import numpy as np

from exact_mba.base.arrays import Integers
from exact_mba.base.second_process import Channel, cores, second_process
from exact_mba.solver.search.costs import Costs
from exact_mba.solver.search.effort import Effort
from exact_mba.solver.search.improving.program import Program, cheapest
from exact_mba.solver.search.parameters import SecondCore
from exact_mba.solver.search.tidy import merged, tidied


@contextlib.contextmanager
def on_second_core(
    costs: Costs, copies: Integers, seconds: float, found: list[Integers]
) -> Iterator[None]:
    """Afterwards `found` holds its best proposal, if it has one."""
    seconds = seconds if cores() > 1 else seconds * SecondCore.time_on_one_core
    with second_process(_serve, costs, copies, seconds, fresh=True) as channel:
        if channel:
            listener = threading.Thread(target=_listen, args=(channel, found), daemon=True)
            listener.start()
        try:
            yield
        finally:
            if channel:
                channel.kill()
                listener.join()


def _listen(channel: Channel, found: list[Integers]) -> None:
    with contextlib.suppress(EOFError):
        while True:
            found[:] = [channel.receive()]


def _serve(channel: Channel, costs: Costs, copies: Integers, seconds: float) -> None:
    threading.Thread(target=_end_with_the_parent, args=(channel,), daemon=True).start()

    def keep(proposal: Integers) -> None:
        nonlocal copies
        copies = merged(problem, copies, tidied(problem, proposal))
        channel.send(copies)

    effort, problem = Effort(seconds), costs.problem
    agents, edges = np.ones(problem.agents, dtype=bool), np.ones(len(copies), dtype=bool)
    size, most = (
        SecondCore.first_offers + int(np.count_nonzero(copies)),
        min(len(copies), SecondCore.most_offers),
    )
    while size < most:
        core = Program(costs, copies, agents, cheapest(costs, copies, edges, size, size))
        is_closed = core.search(effort.seconds_left() * SecondCore.time_of_each, keep)
        size = size * SecondCore.growth if is_closed else most
    whole = Program(costs, copies, agents, cheapest(costs, copies, edges, most, 0))
    whole.search(effort.seconds_left(), keep)


def _end_with_the_parent(channel: Channel) -> None:
    with contextlib.suppress(EOFError):
        channel.receive()
    os._exit(0)
