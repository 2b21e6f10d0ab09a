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
