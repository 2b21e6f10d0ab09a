"""How long-running work tells its caller where it is."""

from collections.abc import Callable

# Called with a stage and what is known of its progress, which may be "".
Progress = Callable[[str, str], None]


def silent(stage: str, detail: str) -> None:
    """The progress of a caller who does not ask."""
