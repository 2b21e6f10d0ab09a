"""Runs both checkers on a file, and says how far they must agree."""

import re
import subprocess
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import checker

PROGRAM = Path(__file__).parents[1] / "build" / "proved-checker"
CLAIMS = ("value", "bound", "lp_bound", "guarantee")

# The Python checker's own limits, which say nothing of the truth of a file.
DECLINED = {"format.limit", "format.work", "proof.work"}
# Rules that no claim rests on, in whole or in part. A file that breaks one may be true.
NOT_APPLIED = re.compile(
    r"steps\..*|forest\.(edge|epsilon|phase2|cycle|slack)|dual\.range|conclusion\.(guarantee|floor)"
    r"|proof\.overspent|awards\..*"
)


@dataclass(frozen=True)
class Outcome:
    status: int
    rule: str = ""
    claims: dict | None = None


def by_proved(path):
    command = [PROGRAM, "--megabytes", "2000", path]
    run = subprocess.run(command, capture_output=True, encoding="ascii", check=False)
    if run.returncode:
        rule = re.fullmatch(r".*: (?:REJECTED|NOT CHECKED): .* \[rule (\S+)\]\n", run.stderr)
        if not rule or run.stdout or "cut short" in run.stderr:
            raise SystemExit(f"{path}: the proved checker crashed: {run.stderr}")
        return Outcome(run.returncode, rule[1])
    return Outcome(0, claims=dict(re.findall(r"^  ([a-z_]+): (\S+)", run.stdout, re.MULTILINE)))


def by_python(path, guarded):
    try:
        verified = checker.check(path, work_limit=guarded)
    except checker.CheckError as error:
        return Outcome(error.status, error.rule)
    amounts = {key: getattr(verified, key) for key in CLAIMS}
    claims = {key: str(Fraction(amount)) for key, amount in amounts.items() if amount is not None}
    return Outcome(0, claims=claims | {"fingerprint": verified.fingerprint})


def agree(proved, python):
    if python.rule in DECLINED:
        return True
    if python.status == 1:
        # A file that is rejected may be malformed further on.
        return proved.status != 0 or bool(NOT_APPLIED.fullmatch(python.rule))
    return (proved.status, proved.claims) == (python.status, python.claims)
