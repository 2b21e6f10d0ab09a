"""Chakrabarty and Goel's iterative rounding, for items with many copies."""
