"""A file or a Python object goes in; an instance or an allocation comes out."""
