"""A file or a Python object goes in; an instance or an allocation comes out.

Each table is read in three steps, which `tables.py` takes in turn:

    proposing/   makes every guess, and writes it into a plan. A saved plan skips this.
    applying/    follows the plan. It cannot import `vocabulary/`, so it knows no header.
    doubting/    checks what was read, and what was left out. It never changes the sale.
"""
