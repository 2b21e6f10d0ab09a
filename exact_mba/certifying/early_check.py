"""The self-check of a large instance, in a process of its own. It needs only the checker.

It is sent the text of the instance, which it reads while the solver works, and then the whole
certificate. It answers only if all is verified.
"""

import gc
import os
import pickle
import sys

from checker import Malformed
from checker.certificate import Ahead, verify_bytes

VERIFIED = b"verified\n"


def serve() -> None:
    gc.disable()
    text = pickle.load(sys.stdin.buffer)
    try:
        ahead = Ahead(text, version=1)
    except Malformed:
        ahead = Ahead(text, version=2)
    del text
    # The document is held until the answer is out, since freeing it takes time.
    _verified = verify_bytes(pickle.load(sys.stdin.buffer), ahead=ahead)
    os.write(sys.stdout.fileno(), VERIFIED)


if __name__ == "__main__":
    serve()
