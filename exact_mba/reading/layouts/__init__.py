"""A table or nested mappings go in; each cell gets a role, and a draft of the sale comes out."""
