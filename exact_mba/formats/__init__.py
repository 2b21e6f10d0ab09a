"""Files and Python objects in; allocations and models out."""
