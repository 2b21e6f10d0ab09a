"""What can go wrong."""


class InputError(ValueError):
    """An input is unreadable, malformed, ambiguous or past a limit."""


class EntryError(InputError):
    """A fault in one entry of an instance. `keys` leads to it, so a reader can name its line."""

    def __init__(self, message: str, keys: tuple[object, ...] = ()) -> None:
        super().__init__(message)
        self.keys = keys


class InputWarning(UserWarning):
    """An input was read, but holds something that its owner should look at."""


class SelfCheckError(RuntimeError):
    """The checker refused a certificate that the solver made, which is a bug in one of them."""


class ShadowedError(ImportError):
    """The name `checker` leads to something other than our checker."""


def fault_of(error: BaseException) -> str:
    """An exception that nothing expected, with the line that raised it, in place of a traceback."""
    place, trace = "", error.__traceback__
    while trace:
        place = f" in {trace.tb_frame.f_globals.get('__name__')}, line {trace.tb_lineno}"
        trace = trace.tb_next
    remedy = (
        "Install exact_mba again, with what it depends on"
        if isinstance(error, ImportError)
        else "This is a bug; please report it with the input"
    )
    return f"unexpected {type(error).__name__}{place}: {error}\n{remedy}."
