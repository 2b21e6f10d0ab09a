"""The first half: all that the value and the bounds rest on.

Each part takes the sale and its own sections, changes neither, and returns what it has proved or
raises `Rejected`. A function that is named like a rule of the specification enforces that rule.
"""
