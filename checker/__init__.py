"""An independent checker of exact_mba's certificates, on the standard library alone.

docs/certificate.md is its specification. Start reading at `verify` in certificate.py.
"""

from checker.certificate import Claims, check
from checker.errors import CheckError, Malformed, Rejected

__all__ = ["CheckError", "Claims", "Malformed", "Rejected", "check"]
