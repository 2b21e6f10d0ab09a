"""Both LP phases at once: maximise Σ (b − ε) x for a reserve price ε that is small enough.

With a weight w = 1 − α for each agent, an item's price is P = max(ε, max w·b), and the dual
minimises Σ (1 − w) B + Σ s (P − ε). docs/method.md has the whole argument.
"""
