"""What the user holds, a file of bids or a published allocation, and whether a certificate is
about it. Shared by `check` and `report`."""

import argparse
import json
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from checker import Claims, Rejected
from exact_mba.base.errors import InputError, InputWarning
from exact_mba.base.names import counted
from exact_mba.certifying.comparing import allocation_changes, instance_changes, mismatch
from exact_mba.cli.allocations import options_for_both
from exact_mba.cli.inputs import options_from
from exact_mba.reading.options import Options

if TYPE_CHECKING:
    from exact_mba.reading.allocations import AllocationReading
    from exact_mba.reading.instances import Reading
    from exact_mba.record.inputs import Reread

_SHOWN = 20


class Bids(NamedTuple):
    """The file of --against, as it was read."""

    # The canonical `instance` section.
    text: str
    fingerprint: str
    # The SHA-256 of each file as it is stored, by name. The bids come first, then side files.
    files: dict[str, str]
    # How the file was read, for people.
    lines: list[str]
    # The options for other readings of it, of which an older certificate may have used one.
    remedies: list[str]
    reading: "Reading"


class Records(NamedTuple):
    instance: Bids | None
    allocation: "AllocationReading | None"
    warnings: list[str]

    def confirm(self, document: Callable[[], dict[str, Any]], claims: Claims) -> None:
        """Raises `Rejected`, with the differences, unless a verified certificate is about these.

        `document` gives its JSON, which is mostly not needed.
        """
        found = {}
        if self.instance and self.instance.fingerprint != claims.fingerprint:
            changes = instance_changes(document()["instance"], json.loads(self.instance.text))
            found["instance"] = mismatch("--against", changes) + "".join(
                f"\nIf the certificate was made from another reading of the file: {remedy}"
                for remedy in dict.fromkeys(self.instance.remedies)
            )
        if self.allocation is not None and (
            wrong := _differences(self.allocation, document(), claims)
        ):
            found["allocation"] = wrong
        if found:
            raise Rejected(f"records.{next(iter(found))}", "\n".join(found.values()))


def held_records(args: argparse.Namespace) -> Callable[..., Records]:
    """What reads `args.against` and `args.allocation`, once, where the command has them.

    Call it while a certificate is being checked, which takes the other core. If it is first called
    with a record's inputs, they may lend their plan.
    """
    options = options_from(args)
    allocation, columns = (vars(args).get(key) for key in ("allocation", "allocation_columns"))
    # A pipeline may give --strict to every command.
    needed = options.for_allocation() if allocation else Options(strict=options.strict)
    if args.against is None and options != needed:
        raise InputError("the input options describe the file of --against, which is not given")

    read: list[Records] = []

    def records(lender: "Reread | None" = None) -> Records:
        if not read:
            read.append(_read(args.against, allocation, columns, options, lender))
            for message in read[0].warnings:
                warnings.warn(message, InputWarning, stacklevel=2)
        return read[0]

    return records


def _read(
    against: str | None,
    allocation: str | None,
    columns: str | None,
    options: Options,
    lender: "Reread | None",
) -> Records:
    for_bids, for_allocation = options_for_both(options, against, allocation, columns)
    bids = awards = None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        if against is not None:
            bids = _read_bids(against, for_bids, lender)
        if allocation is not None:
            from exact_mba.reading.allocations import load_allocation

            reading = bids.reading if bids else None
            awards = load_allocation(allocation, for_allocation, columns, reading=reading)
    doubts = (str(w.message) for w in caught if issubclass(w.category, InputWarning))
    return Records(bids, awards, list(dict.fromkeys(doubts)))


def _read_bids(source: str, options: Options, lender: "Reread | None") -> Bids:
    import hashlib

    from exact_mba.cli.summary import reading_lines
    from exact_mba.model.instance import canonical_of
    from exact_mba.reading.instances import load
    from exact_mba.reading.sources.files import read_raw

    # Each file is read once, so the hash is that of the very bytes that are compared.
    names = [source, *map(str, options.paths())]
    if names.count("-") > 1:
        raise InputError("standard input can stand for only one file")
    files = {name: read_raw(name) for name in dict.fromkeys(names)}
    known = lender.reading if lender and lender.is_made_from(files[source], options) else None
    if lender and not known:
        options, files = lender.lent_to(source, options, files)
    reading = known or load(source, options, files)
    _, text, fingerprint = canonical_of(reading.instance)
    hashes = {name: hashlib.sha256(data).hexdigest() for name, data in files.items()}
    lines = reading_lines(source, reading)
    if known or options.plan is not None:
        # The seller may have written the plan.
        lines += [f"  {line}" for line in reading.departures() if f"  {line}" not in lines]
    remedies = [*(lender.remedies() if lender else []), *reading.remedies]
    return Bids(text, fingerprint, hashes, lines, remedies, reading)


def _differences(held: "AllocationReading", document: dict[str, Any], claims: Claims) -> str:
    """What a published allocation says and the certificate does not, or ""."""
    if changes := allocation_changes(document["allocation"], held.allocation):
        return mismatch("--allocation", changes)
    if document["version"] < 3 and not (held.has_charges or held.skipping):
        return ""
    from exact_mba.certifying.verified import Verified
    from exact_mba.cli.charges import wrong_charges

    verified = Verified(document, claims)
    if wrong := wrong_charges(verified, held):
        places = counted(len(wrong), "place")
        heading = f"--allocation does not charge what the certificate does, in {places}:"
        return "\n  ".join([heading, *wrong[:_SHOWN], *["and more"] * (len(wrong) > _SHOWN)])
    given, bids = held.given(verified.ledger), document["instance"]["bids"]
    changes = allocation_changes(document["allocation"], given, bids)
    return mismatch("--allocation", changes) if changes else ""
