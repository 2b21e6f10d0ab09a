"""Maximum budgeted allocation in exact arithmetic, with certificates."""

from importlib import import_module
from typing import TYPE_CHECKING

from exact_mba.base.errors import InputError, InputWarning
from exact_mba.base.version import VERSION

if TYPE_CHECKING:
    from exact_mba.model.allocation import InfeasibleError
    from exact_mba.model.instance import Instance
    from exact_mba.pipeline import audit, solve
    from exact_mba.reading.instances import read_instance
    from exact_mba.solution import Audit, Solution

__version__ = VERSION
__all__ = [
    "Audit",
    "InfeasibleError",
    "InputError",
    "InputWarning",
    "Instance",
    "Solution",
    "audit",
    "read_instance",
    "solve",
]

# Loaded on first use, so that `exact_mba check` and `--help` do not wait for NumPy.
_HOMES = {
    "Audit": "solution",
    "InfeasibleError": "model.allocation",
    "Instance": "model.instance",
    "Solution": "solution",
    "audit": "pipeline",
    "read_instance": "reading.instances",
    "solve": "pipeline",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'exact_mba' has no attribute {name!r}")
    return getattr(import_module(f"exact_mba.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
