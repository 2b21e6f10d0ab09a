"""Names that a person would take for the same. It is light to import."""

from collections.abc import Collection

from exact_mba.base.names import counted, quoted
from exact_mba.reading.context import Context
from exact_mba.reading.values.names import likeness

_SIGNS = "  ", ". ", ", ", ".|", ",|", "`", "&", "*|", ".0|", "|0", "|'", "|="


def warn_of_lookalikes(names: Collection[str], kind: str, label: str, context: Context) -> None:
    joined = "|".join(["", *names, ""])
    is_plain = joined.isascii() and joined.isprintable()
    if is_plain and not any(sign in joined for sign in _SIGNS):
        if joined.lower() == joined:
            return
        keys = list(map(str.lower, names))
    else:
        keys = list(map(likeness, names))
    if len(set(keys)) == len(keys):
        return
    first: dict[str, str] = {}
    pairs = [(first[k], n) for k, n in zip(keys, names, strict=True) if first.setdefault(k, n) != n]
    more = f" (and {counted(len(pairs) - 1, 'more such pair')})" if len(pairs) > 1 else ""
    context.warn(
        f"{label}: {quoted(pairs[0][0])} and {quoted(pairs[0][1])} differ only in case, spacing, "
        f"leading zeros, accents or signs that look alike, and are read as two {kind}s{more}",
        kind="names that look alike",
    )
