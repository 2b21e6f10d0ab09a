"""Better allocations and tighter bounds. Floats propose here; only integers decide."""
