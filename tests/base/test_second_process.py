"""The line between two processes."""

import contextlib
import os

from exact_mba.base.second_process import Channel


def test_an_urgent_message_passes_those_that_wait_and_none_is_lost():
    reading, writing = os.pipe()
    with contextlib.closing(Channel(os.fdopen(reading, "rb"), os.fdopen(writing, "wb"))) as channel:
        # More than a pipe holds, so the others wait behind it.
        channel.post(large := "x" * 2**22)
        channel.post(1)
        channel.post(2)
        channel.post("urgent", urgent=True)
        received = [channel.receive() for _ in range(4)]
    assert received in ([large, "urgent", 1, 2], ["urgent", large, 1, 2])
