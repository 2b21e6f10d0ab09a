"""Bytes, text and sheets go in; a table of cells, or parsed JSON, comes out."""
