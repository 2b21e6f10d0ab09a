"""Sources that name their own parts, and need no plan: JSON, mappings, arrays and graphs."""
