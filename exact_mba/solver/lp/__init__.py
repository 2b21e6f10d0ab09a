"""A problem goes in; an optimal forest of both LP phases comes out, with the duals that prove it.

One run maximises Σ (b − ε) x for a floor ε under all prices that is small enough. With a weight
w = 1 − α for each agent and a price P ≥ ε for each item, an offer is empty if w·b < P and full if
w·b > P. docs/method.md has the whole argument.
"""
