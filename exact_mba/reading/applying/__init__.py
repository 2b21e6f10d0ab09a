"""A table and its plan go in; the cells in their roles, and then a sale, come out."""
