import json
from pathlib import Path

from exact_mba import Instance, pipeline
from exact_mba.certifying.self_check import self_check
from exact_mba.certifying.writer import encoded, solve_certificate
from exact_mba.model.instance import ledger_of
from exact_mba.solver.problem import problem_of
from exact_mba.solver.settings import Settings

NO_LOCAL_SEARCH = frozenset({"chains", "messages", "regions", "second core"})
NO_SEARCH = NO_LOCAL_SEARCH | {"proofs"}


def finished(steps):
    """What a computation that pauses returns in the end."""
    try:
        while True:
            next(steps)
    except StopIteration as stop:
        return stop.value


def instance(data):
    """`data` is the arguments of `Instance`, or its keywords."""
    return Instance(**data) if isinstance(data, dict) else Instance(*data)


def certificate_bytes(data, **settings):
    outcome = pipeline.run(instance(data), Settings(**settings))
    return encoded(solve_certificate(outcome), Path())


def certified(data, **settings):
    """The certificate's JSON, and the claims that the checker finds in it."""
    content = certificate_bytes(data, **settings)
    return json.loads(content), self_check(content)


def problem(data):
    return problem_of(ledger_of(instance(data)))
