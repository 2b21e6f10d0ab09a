"""HiGHS, which is imported only when it is needed."""

from typing import Any


def new_highs(**options: object) -> Any:
    """A silent solver whose path does not depend on the number of cores."""
    import highspy

    solver: Any = highspy.Highs
    highs = solver()
    for name, value in {"output_flag": False, "parallel": "off", **options}.items():
        highs.setOptionValue(name, value)
    return highs
