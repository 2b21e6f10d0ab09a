"""What turns any proposal into a tidy allocation of a sale with rules."""

import numpy as np

from exact_mba.base.arrays import Indices, Integers
from exact_mba.solver.problem import Problem


def mended(problem: Problem, proposal: Integers, first: Indices | None = None) -> Integers:
    """A feasible proposal earns no less afterwards. Each of the `first` edges in turn is given its
    next larger count if that fits, before any other is given more.

    A sale fills a row or an offer, and a full budget stays full, so this ends.
    """
    copies = np.minimum(np.maximum(proposal, 0), problem.limit)
    copies[copies < problem.minimum] = 0
    _take_back(problem, copies)
    if first is not None:
        next_count = np.minimum(np.maximum(copies + 1, problem.minimum), problem.limit)
        _serve(problem, copies, first, next_count[first])
        _take_back(problem, copies)
    while _sell(problem, copies):
        _take_back(problem, copies)
    return np.asarray(copies)


def _take_back(problem: Problem, copies: Integers) -> None:
    """Where a row is broken, or a copy earns nothing, serve all its edges anew by falling bid."""
    rows = problem.all_rows
    held = np.flatnonzero((copies > 0)[rows.edge])
    row = rows.row[held]
    tolerated = np.where(row < len(problem.binding_rows), 0, rows.weight[held] - 1)
    is_broken = np.zeros(len(rows), dtype=bool)
    is_broken[row[-rows.slack(copies)[row] > tolerated]] = True
    edges = np.unique(rows.edge[held[is_broken[row]]])
    edges = edges[np.argsort(-problem.bid[edges], kind="stable")]
    wanted, copies[edges] = copies[edges], 0
    _serve(problem, copies, edges, wanted)


def _sell(problem: Problem, copies: Integers) -> bool:
    rows, unspent = problem.binding_rows, (problem.budget - problem.won(copies))[problem.agent]
    room = rows.room(rows.slack(copies), problem.limit - copies)
    edges = np.flatnonzero((room > 0) & (copies + room >= problem.minimum) & (unspent > 0))
    edges = edges[np.argsort(-np.minimum(problem.bid, unspent)[edges], kind="stable")]
    _serve(problem, copies, edges, problem.limit[edges])
    return bool(len(edges))


def _serve(problem: Problem, copies: Integers, edges: Indices, wanted: Integers) -> None:
    """Raise each edge in turn towards what is wanted, as far as that fits and earns something."""
    if not len(edges):
        return
    rows, numbers = problem.all_rows.on(edges)
    left, row, weight = (
        column.tolist()
        for column in (problem.all_rows.slack(copies)[numbers], rows.row, rows.weight)
    )
    first_ordinary = int(np.searchsorted(numbers, len(problem.binding_rows)))
    ends = np.searchsorted(rows.edge, np.arange(len(edges) + 1)).tolist()
    columns = (wanted - copies[edges]).tolist(), (problem.minimum - copies)[edges].tolist()
    given = [0] * len(edges)
    for k, (more, needed) in enumerate(zip(*columns, strict=True)):
        for entry in (entries := range(ends[k], ends[k + 1])):
            if (rest := left[row[entry]]) <= 0:
                break
            if row[entry] < first_ordinary:
                more = min(more, rest // weight[entry])
            else:
                more = min(more, max(-(-rest // weight[entry]), needed))
        else:
            if more >= max(needed, 1):
                given[k] = more
                for entry in entries:
                    left[row[entry]] -= more * weight[entry]
    copies[edges] += np.array(given, dtype=copies.dtype)
