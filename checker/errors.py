"""The two ways to fail, and how a failure shows a name."""

import json


class CheckError(Exception):
    """The certificate is not verified. `rule` names the rule of the specification that failed."""

    status: int

    def __init__(self, rule: str, message: str) -> None:
        super().__init__(rule, message)
        self.rule, self.message = rule, message

    def __str__(self) -> str:
        return f"{self.message} [rule {self.rule}]"


class Rejected(CheckError):
    """A claim, or a step of its proof, is false."""

    status = 1


class Malformed(CheckError):
    """The file cannot be read, is not in the format, or is past a limit."""

    status = 2


def printable(text: str) -> str:
    """Spell out control characters, so that they cannot act on a terminal."""
    return "".join(c if c.isprintable() else json.dumps(c)[1:-1] for c in text)


def quote(name: str, whole: bool = False) -> str:
    abridged = name if whole or len(name) <= 80 else f"{name[:40]}...{name[-20:]}"
    return printable(json.dumps(abridged, ensure_ascii=False))


def pair(agent: str, item: str) -> str:
    return f"agent {quote(agent)} and item {quote(item)}"
