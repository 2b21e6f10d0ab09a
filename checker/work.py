"""The one account of work for a file. Whatever can be costly is charged before it is done.

A unit is at most about a microsecond, or 80 bytes of memory. Reading pays for each byte and each
JSON value, which covers all that is done once for each with short whole numbers. Every operation
on a fraction or a long number pays for itself, in arithmetic.py.
"""

from contextvars import ContextVar

from checker.errors import Malformed

FREE_WORK, WORK_PER_BYTE = 1_500_000, 5
LIFT = "--no-work-limit lifts this limit"


class Account:
    def __init__(self, stored_bytes: int = 0, limited: bool = True) -> None:
        self.done, self.limited = 0, limited
        self.values = 0  # at least as many as the file's JSON has
        self.allowance = FREE_WORK + WORK_PER_BYTE * stored_bytes


# The account of the file that this thread is checking. Outside a check, nothing is limited.
ACCOUNT = ContextVar("account", default=Account(limited=False))  # noqa: B039


def charge(work: int) -> None:
    account = ACCOUNT.get()
    account.done += work
    if account.done > account.allowance and account.limited:
        allowed = f"the {account.allowance:,} units of work that a file of its size may take"
        raise Malformed("format.work", f"checking it needs more than {allowed}; {LIFT}")
