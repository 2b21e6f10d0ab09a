"""The self-check of a large instance, in a process of its own. It needs only the checker.

It is sent the text of the instance, which it reads while the solver works, and then the whole
certificate. It answers only if all is verified.
"""

import gc
import os
import pickle
import sys
from typing import Any

from checker.certificate import check_header, check_rounding, verify_sections
from checker.instance import Instance, read_instance
from checker.lp import feasible
from checker.reading import amounts, parse, table, unzipped

VERIFIED = b"verified\n"
_INSTANCE_KEY = b'\n"instance":'


def serve() -> None:
    gc.disable()
    text = pickle.load(sys.stdin.buffer)
    instance = read_instance(parse(text))
    # A line break cannot stand in a string, so this finds the section and no name.
    before, found, after = unzipped(pickle.load(sys.stdin.buffer)).partition(_INSTANCE_KEY + text)
    document = parse(before + _INSTANCE_KEY + b"null" + after)
    check_header(document)
    if found and document["instance"] is None:
        _verify_on_two_cores(document, instance)
        os.write(sys.stdout.fileno(), VERIFIED)


def _verify_on_two_cores(document: dict[str, Any], instance: Instance) -> None:
    """All but the rounding is what an audit's certificate proves, and takes about as long."""
    if document["kind"] != "solve" or not hasattr(os, "fork"):
        verify_sections(document, instance)
    elif child := os.fork():
        verify_sections(document | {"kind": "audit"}, instance)
        if os.waitpid(child, 0)[1]:
            sys.exit(1)
    else:
        forest = feasible(instance, table(document["forest"]["x"], (), amounts))
        check_rounding(instance, forest, document["steps"], amounts(document["claims"], ()))
        os._exit(0)


if __name__ == "__main__":
    serve()
