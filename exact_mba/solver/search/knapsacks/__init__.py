"""Prices at which the agents' knapsacks bound a component, found by column generation."""
