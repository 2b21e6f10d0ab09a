"""Bytes, text, sheets and frames go in; a table of cells, or parsed JSON, comes out."""
