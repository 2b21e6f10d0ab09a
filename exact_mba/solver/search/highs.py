"""HiGHS, with the status of every call checked. It is imported only when it is needed.

After a failure its counts and solutions are whatever its memory held, so none is ever read.
"""

import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from exact_mba.base.arrays import Floats, Indices
from exact_mba.solver.search.effort import Effort

# HiGHS's features that cost a small integer program more than they gain.
COSTLY_FEATURES = (
    "mip_allow_cut_separation_at_nodes",
    "mip_allow_restart",
    "mip_detect_symmetry",
    "mip_find_analytic_centre",
    "mip_heuristic_run_feasibility_jump",
    "mip_heuristic_run_rens",
    "mip_heuristic_run_rins",
    "mip_heuristic_run_root_reduced_cost",
)
# The simplex runs in stretches of this many pivots, between which Ctrl-C can stop it.
STRETCH = 2_000

# Sorted by their first part: the row or column of each entry, its place there, and its value.
Entries = tuple[Indices, Indices, Floats]


class HighsError(Exception):
    """HiGHS refused a program or a change to it. The method that asked goes without a proposal."""


class Vertex(NamedTuple):
    """An optimum of a linear program."""

    gain: float
    columns: Floats
    # What one more unit of each row would gain.
    prices: Floats


class Highs:
    """A silent solver that maximises a gain, and whose path does not depend on the cores."""

    def __init__(self, **options: object) -> None:
        import highspy

        solver: Any = highspy.Highs
        self._highs, self._error = solver(), highspy.HighsStatus.kError
        self.rows = self.columns = 0
        # Whether `run_simplex` has stopped for lack of work alone.
        self.is_unfinished = False
        self._set(output_flag=False, parallel="off", mip_rel_gap=0.0, **options)

    @classmethod
    def for_simplex(cls) -> "Highs":
        """For a linear program that is solved again and again, with rows of about one scale."""
        return cls(presolve="off", simplex_scale_strategy=0, simplex_iteration_limit=STRETCH)

    def add_columns(
        self, gain: Floats, bounds: tuple[Floats, Floats], entries: Entries | None = None
    ) -> Indices:
        """Returns their numbers."""
        count = len(gain)
        self._check(self._highs.addCols(count, -gain, *bounds, *_compressed(count, entries)))
        self.columns += count
        return np.arange(self.columns - count, self.columns)

    def add_rows(self, bounds: tuple[Floats, Floats], entries: Entries | None = None) -> None:
        count = len(bounds[0])
        self._check(self._highs.addRows(count, *bounds, *_compressed(count, entries)))
        self.rows += count

    def delete_columns(self, columns: Indices) -> None:
        self._check(self._highs.deleteCols(len(columns), columns))
        self.columns -= len(columns)

    def set_bounds(self, columns: Indices, low: Floats, high: Floats) -> None:
        self._check(self._highs.changeColsBounds(len(columns), columns, low, high))

    def set_gains(self, columns: Indices, gain: Floats) -> None:
        self._check(self._highs.changeColsCost(len(columns), columns, -gain))

    def make_whole(self, columns: Indices) -> None:
        kinds = np.ones(len(columns), dtype=np.uint8)
        self._check(self._highs.changeColsIntegrality(len(columns), columns, kinds))

    def start_from(self, values: Floats) -> None:
        self._check(self._highs.setSolution(len(values), np.arange(len(values)), values))

    def run_simplex(self, effort: Effort, most: float, density: float = 1) -> bool:
        """Says whether it found the optimum, which it gives up after about `most` work.

        A pivot counts `density` times as much as in a program with a sparse inverse.
        """
        highs, until = self._highs, effort.done + most
        size = self.rows + self.columns + highs.getNumNz() / 4
        status: str | None = "kIterationLimit"
        while status == "kIterationLimit" and effort.done <= until:
            status = self._run(effort.seconds_left() if effort.is_timed else None)
            effort.spend(150 + size / 3 + self._pivots(status) * (5 + size**0.5 / 3) * density)
        self.is_unfinished = status == "kIterationLimit"
        if status != "kOptimal" and not self.is_unfinished:
            self._check(highs.clearSolver())
        return status == "kOptimal"

    def vertex(self) -> Vertex:
        """The optimum that `run_simplex` has found."""
        solution = self._highs.getSolution()
        if not (solution.value_valid and solution.dual_valid):
            raise HighsError
        gain = -float(self._highs.getObjectiveValue())
        return Vertex(gain, np.array(solution.col_value), -np.array(solution.row_dual))

    def reduced_costs(self) -> Floats:
        return np.array(self._highs.getSolution().col_dual)

    def search_briefly(self, effort: Effort, nodes: int) -> Floats | None:
        """The best solution of an integer program within so many nodes."""
        self._set(presolve="off", mip_max_nodes=nodes, mip_pscost_minreliable=0)
        self._set(**dict.fromkeys(COSTLY_FEATURES, False))
        status = self._run(effort.seconds_left())
        effort.count(3_000 + 20 * self.columns + 130 * self._pivots(status))
        return self._solution(status)

    def search(self, seconds: float, found: Callable[[Floats], None]) -> bool:
        """`found` is told of each better solution. Says whether it ended before its time."""
        self._highs.cbMipImprovingSolution.subscribe(
            lambda event: found(np.array(event.data_out.mip_solution))
        )
        if (best := self._solution(status := self._run(seconds))) is not None:
            found(best)
        return status != "kTimeLimit"

    def _run(self, seconds: float | None) -> str | None:
        """The program's status, or None if the run failed."""
        highs = self._highs
        if seconds is not None:
            # Its limit counts the time of all its runs.
            self._set(time_limit=highs.getRunTime() + seconds)
        return None if highs.run() == self._error else str(highs.getModelStatus().name)

    def _pivots(self, status: str | None) -> int:
        """A run whose count is not known is charged a whole stretch."""
        if status is not None:
            known, pivots = self._highs.getInfoValue("simplex_iteration_count")
            if known.name == "kOk" and pivots >= 0:
                return int(pivots)
        return STRETCH

    def _solution(self, status: str | None) -> Floats | None:
        if status is None or not (solution := self._highs.getSolution()).value_valid:
            return None
        return np.array(solution.col_value)

    def _set(self, **options: object) -> None:
        for name, value in options.items():
            if self._highs.setOptionValue(name, value) == self._error:
                message = f"this version of highspy rejects {name}, so the search may be slower"
                warnings.warn(message, RuntimeWarning, stacklevel=1)

    def _check(self, status: object) -> None:
        if status == self._error:
            raise HighsError


def _compressed(count: int, entries: Entries | None) -> tuple[int, Indices, Indices, Floats]:
    line, place, values = entries or (np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros(0))
    return len(line), np.searchsorted(line, np.arange(count)), place, values
