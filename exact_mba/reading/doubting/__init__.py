"""A table as it was read goes in; warnings and faults come out, each with its remedy."""
