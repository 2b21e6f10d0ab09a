"""Cells in their roles, or nested entries, go in; a sale or an allocation comes out."""
