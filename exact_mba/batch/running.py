"""A batch's inputs on their way: read here, certified by a worker, and written here."""

import os
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager
from pathlib import Path

from exact_mba.base.errors import InputError
from exact_mba.base.files import write_whole
from exact_mba.batch.efforts import Journal, effort_of
from exact_mba.batch.task import Orders, Result, certify
from exact_mba.batch.workers import WorkerLost, Workers, mapped
from exact_mba.reading.sources.files import read_raw


def results_of(
    name_of: Mapping[str, str], folder: Path, orders: Orders, workers: Workers
) -> AbstractContextManager[Iterator[Result]]:
    """The result of each source, in order. `name_of` gives its certificate's name in `folder`."""
    journal = Journal(folder, effort_of(orders.settings))

    def job(source: str) -> Result:
        path = folder / name_of[source]
        try:
            earlier = read_raw(path) if os.path.isfile(path) else b""
            if earlier and not journal.vouches_for(path.name, earlier):
                earlier = b""
            result = workers.call(certify, source, read_raw(source), earlier, orders)
            if result.certificate:
                write_whole({path: result.certificate})
            if result.claims:
                journal.record(path.name, result.certificate or earlier)
        except (InputError, WorkerLost) as error:
            return Result(error=str(error))
        # The certificate is on the disk, and a long batch must not hold them all.
        return result._replace(certificate=None)

    return mapped(workers, job, list(name_of))
