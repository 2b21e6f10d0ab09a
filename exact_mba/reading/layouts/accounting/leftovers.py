"""What remains of a table once its layout has given roles to some columns."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from exact_mba.base.arrays import Indices
from exact_mba.reading.coded import Coded
from exact_mba.reading.context import Context, LeftOut
from exact_mba.reading.layouts.headers import NAMES, Head
from exact_mba.reading.sources.table import Cell, Table


class Purpose(NamedTuple):
    """What a table is read for."""

    # "rows" or "matrix" for the bids, "side" for what is given apart from them, or "allocation".
    kind: str
    # The roles whose columns the user has named.
    named: Collection[str] = ()
    # The columns that the user has said to leave out, and those that need no warning.
    ignored: Collection[int] = ()
    expected: Collection[int] = ()


class Leftovers(NamedTuple):
    """What it takes to judge a column or a note that has no role."""

    table: Table
    head: Head
    rows: Indices
    # The columns that do have a role.
    taken: Mapping[str, Coded[Cell]]
    purpose: Purpose
    context: Context

    @property
    def main_role(self) -> str:
        """The role of the numbers that the table is there for."""
        sides = (role for role in self.taken if role not in NAMES)
        return next(sides, "supply") if self.purpose.kind == "side" else "bid"

    def lacks(self, term: str) -> bool:
        """Whether nothing else gives the sale a quantity, or a reserve."""
        options = self.context.options
        given = options.reserves if term == "reserve" else options.max_copies
        return given is None and term not in self.taken and term not in self.purpose.named

    def place(self, c: int, cells: Coded[Cell], code: int) -> str:
        return self.table.place(int(self.rows[np.argmax(cells.codes == code)]), c)

    def leave_out(self, what: str, name: str = "") -> None:
        self.context.left_out.append(LeftOut(self.table.label, what, name))
