"""Print, as JSON, the seconds in each stage of `solve --plain --certify`: stages.py INPUT"""

import gc
import json
import sys
import time
from itertools import pairwise
from pathlib import Path

from exact_mba import pipeline, read_instance
from exact_mba.certifying.self_check import self_check
from exact_mba.certifying.writer import encoded, solve_certificate
from exact_mba.solver.settings import Settings


def stage_seconds(path: str) -> dict[str, float]:
    began: dict[str, float] = {}

    def enter(stage: str, _: str = "") -> None:
        began.setdefault(stage, time.perf_counter())

    enter("read")
    outcome = pipeline.run(read_instance(path), Settings(plain=True), enter)
    enter("write")
    data = encoded(solve_certificate(outcome), Path())
    enter("self-check")
    self_check(data)
    enter("done")
    return {stage: end - start for (stage, start), (_, end) in pairwise(began.items())}


if __name__ == "__main__":
    gc.disable()
    print(json.dumps(stage_seconds(sys.argv[1])))
