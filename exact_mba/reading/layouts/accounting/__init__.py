"""A table and the roles of its columns go in; the cells in those roles come out.

Every other cell that is not empty is reported as left out, or stops the reading. A layout gets its
cells from `body.take` alone, so it cannot drop one in silence.
"""
