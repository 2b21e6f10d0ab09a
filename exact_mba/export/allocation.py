"""Allocation files. Every name comes back as it was written, and stays text in a spreadsheet."""

import json
from collections.abc import Mapping

import numpy as np

from exact_mba.base.arrays import integers
from exact_mba.base.errors import InputError
from exact_mba.base.names import quoted
from exact_mba.export.tables import Column, csv_bytes, numbers, workbook_bytes

ALLOCATION_SUFFIXES = (".csv", ".json", ".xlsx")

Allocation = Mapping[str, Mapping[str, int]]


def allocation_bytes(allocation: Allocation, suffix: str) -> bytes:
    """The content of a file with this suffix."""
    match suffix.lower():
        case ".json":
            return _json(allocation)
        case ".csv":
            # Scripts rely on these bytes, so there is no byte-order mark.
            return csv_bytes(_columns(allocation))
        case ".xlsx":
            return workbook_bytes({"allocation": _columns(allocation)})
    raise InputError(f"an allocation is written as .csv, .json or .xlsx, not {quoted(suffix)}")


def _columns(allocation: Allocation) -> list[Column]:
    agents = np.repeat(np.arange(len(allocation)), list(map(len, allocation.values())))
    items = [item for won in allocation.values() for item in won]
    return [
        Column("agent", list(allocation), agents),
        Column("item", items, np.arange(len(items))),
        numbers("copies", integers([n for won in allocation.values() for n in won.values()])),
    ]


def _json(allocation: Allocation) -> bytes:
    lines = [f"  {json.dumps(agent)}: {json.dumps(dict(won))}" for agent, won in allocation.items()]
    return ("{\n" + ",\n".join(lines) + "\n}\n" if lines else "{}\n").encode()
