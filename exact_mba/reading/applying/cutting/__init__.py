"""A table and its plan go in; the cells of each role come out, and all others are recorded."""
