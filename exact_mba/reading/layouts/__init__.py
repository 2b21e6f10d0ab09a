"""A table goes in; which cell has which role comes out."""
