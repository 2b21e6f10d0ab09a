"""NumPy arrays, pandas frames and networkx graphs.

Whoever holds a frame or a graph has imported its library, so neither is imported here.
"""

import sys
from itertools import chain
from numbers import Real
from typing import Any

import numpy as np

from exact_mba.base.amounts import exact_text, to_amount
from exact_mba.base.errors import InputError
from exact_mba.base.names import quoted
from exact_mba.reading.context import Context
from exact_mba.reading.draft import Draft
from exact_mba.reading.layouts.nested import nested_draft
from exact_mba.reading.sources.cells import Cell, Rows, Stored
from exact_mba.reading.sources.table import Table


def is_pandas(value: object, kind: str) -> bool:
    return isinstance(value, getattr(sys.modules.get("pandas"), kind, ()))


def is_graph(value: object) -> bool:
    return isinstance(value, getattr(sys.modules.get("networkx"), "Graph", ()))


def has_labels(data: Any) -> bool:
    """Whether the index of a frame or series is more than the default 0, 1, 2..."""
    return any(data.index.names) or list(data.index) != list(range(len(data)))


def frame_table(frame: Any, label: str) -> Table:
    if frame.columns.nlevels > 1:
        raise InputError(f"{label} has several levels of column names; keep one")
    columns = [frame.iloc[:, c] for c in range(frame.shape[1])]
    titles = list(frame.columns)
    if has_labels(frame):
        levels = range(frame.index.nlevels)
        kept = [k for k in levels if frame.index.names[k] not in titles]
        columns = [frame.index.get_level_values(k) for k in kept] + columns
        titles = [frame.index.names[k] or "" for k in kept] + titles
    header = tuple(str(_cell(title)) for title in titles)

    def spot(row: int, column: int) -> str:
        return f"row {quoted(frame.index[row - 1])}" if row else "its column names"

    rows = Rows(chain([header], zip(*map(_cells, columns), strict=True)))
    return Table(label, rows, spot, is_frame=True, has_index=len(titles) > frame.shape[1])


def array_draft(array: Any, context: Context) -> Draft:
    if array.ndim != 2:
        context.stop(f"an array of bids has 2 dimensions, agents and items, not {array.ndim}")
    if context.options.transpose:
        array = array.T
    rows = zip(np.asarray(array), np.ma.getmaskarray(array).tolist(), strict=True)
    bids = {
        str(i): {
            str(j): bid
            for j, (bid, masked) in enumerate(zip(_scalars(row), mask, strict=True), 1)
            if not (masked or bid is None or bid != bid or (bid == 0 and bid is not False))
        }
        for i, (row, mask) in enumerate(rows, 1)
    }
    sections = {"budgets": {}, "bids": bids, "supply": {}}
    draft = nested_draft(sections, lambda keys: "the array", context)
    draft.items = dict.fromkeys(map(str, range(1, array.shape[1] + 1)))
    return draft


def graph_draft(graph: Any, context: Context) -> Draft:
    nodes = dict(graph.nodes(data=True))
    bids: dict[Any, dict[Any, Any]] = {
        node: {} for node, data in nodes.items() if "budget" in data or data.get("bipartite") == 0
    }
    if nodes and not bids:
        context.stop("the graph has no agents; give their nodes a budget attribute, or bipartite=0")
    for one, other, data in graph.edges(data=True):
        agent, item = (one, other) if one in bids else (other, one)
        edge = f"the graph: the edge from {quoted(one)} to {quoted(other)}"
        if (one in bids) == (other in bids):
            context.fault(
                f"{edge} joins two {'agents' if one in bids else 'items'}; "
                "an agent is a node with a budget attribute, or with bipartite=0"
            )
        elif "bid" not in data and "weight" not in data:
            context.fault(f"{edge} has no bid or weight attribute")
        elif item in bids[agent]:
            context.fault(f"{edge} is a second bid for the pair; keep one")
        else:
            bids[agent][item] = data.get("bid", data.get("weight"))
    items = {node: data for node, data in nodes.items() if node not in bids}
    sections = {
        "budgets": {node: nodes[node]["budget"] for node in bids if "budget" in nodes[node]},
        "bids": bids,
        "supply": {node: data.get("supply", 1) for node, data in items.items()},
    }
    draft = nested_draft(sections, lambda keys: "the graph", context)
    draft.items = dict.fromkeys(draft.supply)
    if not context.faults:
        stated = zip(draft.supply.items(), items.values(), strict=True)
        draft.supply = {name: copies for (name, copies), data in stated if "supply" in data}
    return draft


def _scalars(values: Any) -> list[Any]:
    # tolist() would widen a float32, whose shortest decimal is then another number.
    narrow = values.dtype.kind == "f" and values.dtype.itemsize != 8
    return list(values) if narrow else list(values.tolist())


def _cells(column: Any) -> list[Cell]:
    values = _scalars(column.to_numpy()) if column.dtype.kind == "f" else column.tolist()
    missing = column.isna().tolist()
    return ["" if absent else _cell(value) for value, absent in zip(values, missing, strict=True)]


def _cell(value: object) -> Cell:
    if isinstance(value, str):
        return value
    if isinstance(value, float) or (type(value) is int and abs(value) < 10**100):
        # A column of whole numbers turns to floats once it has a gap, and 7.0 is the name 7.
        return Stored(str(value).removesuffix(".0"))
    try:
        return Stored(exact_text(to_amount(value)))
    except InputError as error:
        if isinstance(value, Real) and not isinstance(value, bool):
            return Stored(type(value).__name__, fault=str(error))
        return str(value)
