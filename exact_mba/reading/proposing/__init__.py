"""A table and the options go in; a plan comes out. Every guess about a table is made here."""
