"""Stored, seeded and altered certificates go in, and any disagreement between the proved checker,
the Python checker and enumeration comes out."""
