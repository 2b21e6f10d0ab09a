"""HiGHS, which is imported only when it is needed."""

from typing import Any

import numpy as np

from exact_mba.base.arrays import Floats, Indices
from exact_mba.solver.search.effort import Effort

# What costs a small integer program more than it gains.
FRILLS = (
    "mip_allow_cut_separation_at_nodes",
    "mip_allow_restart",
    "mip_detect_symmetry",
    "mip_find_analytic_centre",
    "mip_heuristic_run_feasibility_jump",
    "mip_heuristic_run_rens",
    "mip_heuristic_run_rins",
    "mip_heuristic_run_root_reduced_cost",
)
NODES = 300

# Sorted by their first part: the row or column of each entry, its place there, and its value.
Entries = tuple[Indices, Indices, Floats]


def new_highs(**options: object) -> Any:
    """A silent solver whose path does not depend on the number of cores."""
    import highspy

    solver: Any = highspy.Highs
    highs = solver()
    _set(highs, output_flag=False, parallel="off", mip_rel_gap=0.0, **options)
    return highs


def add_columns(
    highs: Any, gain: Floats, bounds: tuple[Floats, Floats], entries: Entries | None = None
) -> Indices:
    """Returns their numbers. HiGHS minimises, so its objective is the gain's negative."""
    numbers = np.arange(len(gain)) + int(highs.getNumCol())
    highs.addCols(len(gain), -gain, *bounds, *_compressed(len(gain), entries))
    return numbers


def add_rows(highs: Any, bounds: tuple[Floats, Floats], entries: Entries | None = None) -> None:
    highs.addRows(len(bounds[0]), *bounds, *_compressed(len(bounds[0]), entries))


def make_whole(highs: Any, columns: Indices) -> None:
    highs.changeColsIntegrality(len(columns), columns, np.ones(len(columns), dtype=np.uint8))


def run_briefly(highs: Any, effort: Effort) -> int:
    """Search an integer program for a fixed number of nodes. Returns the work that it took."""
    _set(highs, mip_max_nodes=NODES, mip_pscost_minreliable=0, **dict.fromkeys(FRILLS, False))
    _set(highs, presolve="off", time_limit=effort.seconds_left())
    highs.run()
    pivots = max(highs.getInfo().simplex_iteration_count, 0)
    effort.count(work := 3_000 + 20 * highs.getNumCol() + 130 * pivots)
    return int(work)


def _set(highs: Any, **options: object) -> None:
    for option in options.items():
        highs.setOptionValue(*option)


def _compressed(count: int, entries: Entries | None) -> tuple[int, Indices, Indices, Floats]:
    line, place, values = entries or (np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros(0))
    return len(line), np.searchsorted(line, np.arange(count)), place, values
