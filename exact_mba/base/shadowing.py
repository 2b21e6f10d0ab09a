"""Makes sure that `import checker` finds the checker that was installed with this package."""

import os
from importlib.util import find_spec

from exact_mba.base.errors import ShadowedError
from exact_mba.base.names import printable


def require_own_checker() -> None:
    """Python looks first in the working folder, or in the script's. What it would find there is
    never run: it may be the user's own program, or have come with a certificate."""
    root = os.path.dirname(os.path.dirname(os.path.dirname(__file__)))
    ours = os.path.join(root, "checker", "__init__.py")
    try:
        spec = find_spec("checker")
    except ValueError:
        raise ShadowedError(_message('a module called "checker" that is already loaded')) from None
    if spec is None:
        raise ShadowedError(printable(f"exact_mba's checker is not at {ours}; install it again"))
    if not spec.origin or os.path.realpath(spec.origin) != os.path.realpath(ours):
        place = next(iter(spec.submodule_search_locations or ()), spec.origin)
        raise ShadowedError(_message(str(place)))


def _message(rival: str) -> str:
    return printable(
        f'{rival} shadows the package "checker", which exact_mba needs to verify certificates. '
        "Rename it, or keep its folder off Python's path: start Python with -P, or use the "
        "command exact_mba in place of python -m exact_mba"
    )
