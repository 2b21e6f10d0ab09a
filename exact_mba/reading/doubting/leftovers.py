"""What remains of a table once its layout has given roles to some columns."""

from exact_mba.reading.applying.cutting.body import Body
from exact_mba.reading.context import Unsettled
from exact_mba.reading.plan import OWNER


class Leftovers:
    """What it takes to judge a column or a note that has no role."""

    def __init__(self, body: Body) -> None:
        self.body, self.table, self.head, self.rows = body, body.table, body.head, body.rows
        self.context, self.place, plan = body.context, body.first_place, body.plan
        # The columns that do have a role, and those that do not.
        self.taken = {role: cells for role, cells in body.cells.items() if role != "bids"}
        self.others = {c: body.table.column(c, body.rows) for c in body.others}
        # "rows" or "matrix" for the bids, "allocation", or "side" for any other table.
        self.kind = "allocation" if "allocation" in plan.holds else "side"
        if "bids" in plan.holds:
            self.kind = "matrix" if plan.is_matrix else "rows"
        # The roles that a person has settled, and the columns that one has said to leave out.
        self.named = {*plan.without, *(column.role for column in plan.columns if column.settled)}
        self.ignored = {c.position - 1 for c in plan.columns if c.settled and not c.role}

    @property
    def main_role(self) -> str:
        """The role of the numbers that the table is there for."""
        sides = (role for role in self.taken if role in OWNER)
        return next(sides, "supply") if self.kind == "side" else "bid"

    def lacks(self, term: str) -> bool:
        """Whether nothing else gives the sale a quantity, or a reserve."""
        options = self.context.options
        given = options.reserves if term == "reserve" else options.max_copies
        return given is None and term not in self.taken and term not in self.named

    def doubt(self, what: str, name: str, place: str = "", hint: str = "", weight: int = 0) -> None:
        """Have a part named in a warning, which --ignore `name` ends."""
        self.context.unsettled.append(Unsettled(self.table.label, what, name, place, hint, weight))
