"""A table with one record a row goes in; its bids, budgets, supply or awards come out."""
