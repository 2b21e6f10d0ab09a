"""The first half: all that the value and the bounds rest on.

Each part takes the sale and its own sections, changes neither, and returns what it has proved or
raises `Rejected`. Functions are named after the specification's rules, and a rule's name stands in
quotes wherever that rule is enforced.
"""
