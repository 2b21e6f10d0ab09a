"""Budgets, bids and terms go in; a checked instance in columns comes out."""
