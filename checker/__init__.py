"""An independent checker of exact_mba's certificates, on the standard library alone.

docs/certificate.md is its specification. Start reading at `Certificate.verify` in certificate.py.
"""

from checker.errors import CheckError, Malformed, Rejected
from checker.guard import check
from checker.verdict import Claims

__all__ = ["CheckError", "Claims", "Malformed", "Rejected", "check"]
