"""The checker, run on our own certificate before anything is written.

It is not guarded: the guard protects an auditor from a stranger's file, and a seller's result must
not be lost to the clock.
"""

import gc

from checker import CheckError, Claims
from checker.guard import unguarded
from exact_mba.base.errors import InputError, SelfCheckError
from exact_mba.certifying.checking import flint_rationals

# The rules under which the checker refuses a certificate that is true, but too large.
_LIMIT_RULES = ("format.limit", "format.amount")


def self_check(data: bytes) -> Claims:
    """Check every rule on these very bytes."""
    collecting = gc.isenabled()
    gc.disable()  # checking makes few cycles, and searching for them would double its time
    try:
        return unguarded(data, flint_rationals())
    except CheckError as error:
        if error.rule in _LIMIT_RULES:
            raise InputError(f"the certificate would be past a limit: {error}") from None
        raise SelfCheckError(f"the checker refused our own certificate: {error}") from None
    finally:
        if collecting:
            gc.enable()


def checked(data: bytes) -> bytes:
    self_check(data)
    return data
