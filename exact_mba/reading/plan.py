"""How some files are read, with nothing left to guess. docs/plans.md has the saved form."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

NAMES = ("agent", "item")
MONEY = ("bid", "budget", "reserve")
COUNTS = ("supply", "quantity", "minimum", "multiple")
# Those that --columns names.
ROLES = (*NAMES, "bid", "budget", "supply", "quantity", "reserve", "minimum", "order", "multiple")
AWARD_ROLES = (*NAMES, "copies")
# Whose property each of these is, and the keyword that gives it apart from the bids.
OWNER = {"budget": "agent", "supply": "item", "reserve": "item", "multiple": "item"}
KEYWORD = {"budget": "budgets", "supply": "supply", "reserve": "reserves", "multiple": "multiples"}

# Between the parts of a name from several columns.
JOINT = " / "
ALL_OR_NOTHING = "all or nothing"
# Counts that give the supply of an item for which nothing else does, and what else they are. The
# second is each offer's quantity, and the supply only on a row without an agent.
MIXED_COUNTS = {"supply if missing": "supply", "quantity or supply": "quantity"}
# A row may have several columns of each of these, one for each of its offers.
OF_AN_OFFER = ("bid", "quantity", "minimum", ALL_OR_NOTHING, "copies")
PLAN_ROLES = (
    *ROLES,
    ALL_OR_NOTHING,
    *MIXED_COUNTS,
    "currency",
    "copies",
    "name",
    "amount",
    "price",
)

HOLDINGS = ("bids", *KEYWORD.values(), "queries", "limits", "allocation")
LAYOUTS = ("rows", "matrix", "transposed", "lines", "nested")
WORDS = ("title", "date", "currency", "agent", "item", "copy")


@dataclass(frozen=True)
class Column:
    """A column of a table, or a row of a matrix that holds no bids."""

    header: str = ""
    # Empty if it is left out. Columns of one role join in a name, or are several offers.
    role: str = ""
    # From 1. It is needed only where the header is blank or occurs twice.
    position: int = 0
    # What its numbers are multiplied by. None until that has been proposed.
    scale: Fraction | None = Fraction(1)
    # Whether it counts copies, whatever the sale's unit.
    in_copies: bool = False
    # Only the rows that say one of `only` count, and none that says one of `skip`.
    only: tuple[str, ...] = ()
    skip: tuple[str, ...] = ()
    # Whether a person has given it its role or left it out, which ends the doubts of that.
    settled: bool = False


@dataclass(frozen=True)
class TablePlan:
    holds: tuple[str, ...] = ()
    layout: str = "rows"
    # Whether it is on a sheet of the bids' workbook.
    beside_bids: bool = False
    sheet: str = ""
    # Those of its workbook that are left out.
    other_sheets: tuple[str, ...] = ()
    encoding: str = ""
    separator: str = ""
    # If it is empty, a number that has two readings is refused.
    decimal: str = ""
    # From 1. A table without a header has 0 here, and its data start at `first_row`.
    header_row: int = 0
    first_row: int = 1
    # The text of a row of units under the header, and of each note under the table.
    units_row: str = ""
    footnotes: tuple[str, ...] = ()
    # The notes that stated a scale when the plan was made. The sheet's name may be one.
    scale_notes: tuple[str, ...] = ()
    # A row that lacks an agent or an item is a total if it has one of these words.
    total_words: tuple[str, ...] = ()
    # The roles of which a person has said that no column has them.
    without: tuple[str, ...] = ()
    columns: tuple[Column, ...] = ()
    # A matrix's rows of budgets, supply or reserves, and the headers of its bids, or none for any.
    rows: tuple[Column, ...] = ()
    across: tuple[str, ...] = ()

    @property
    def is_matrix(self) -> bool:
        return self.layout in ("matrix", "transposed")

    @property
    def down(self) -> str:
        """What a matrix has a row for."""
        return "item" if self.layout == "transposed" else "agent"


@dataclass(frozen=True)
class Plan:
    # The terms and rules of the sale, as keywords of `read_instance`.
    options: Mapping[str, Any] = field(default_factory=dict)
    tables: tuple[TablePlan, ...] = ()
    # The agents and the items that are totals of the others, and so are left out.
    totals: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    # The notes, sheets and kinds of warning that a person has looked at and accepts.
    settled: tuple[str, ...] = ()
    # For pages. They are no part of the sale.
    words: Mapping[str, str] = field(default_factory=dict)
