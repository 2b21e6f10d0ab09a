"""Calls run on a Dask cluster, whose scheduler gives a lost worker's calls to the others.

Dask is given only `pickle.loads` and bytes. So the scheduler needs nothing of ours, and a worker
that lacks the package fails in the call, which is reported, and not on its way there, which hangs.
"""

import contextlib
import io
import pickle
from collections.abc import Callable
from pathlib import Path, PurePath
from typing import Any, TypeVar

from exact_mba.base.errors import InputError
from exact_mba.base.names import printable
from exact_mba.base.shadowing import require_own_checker
from exact_mba.base.version import VERSION
from exact_mba.batch.workers import WorkerLost

T = TypeVar("T")
CONNECT_SECONDS = 10
_INSTALL = f"install exact_mba {VERSION} on every worker, with the same Python and Dask as here"


class ClusterWorkers:
    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                '--scheduler needs Dask: run pip install ".[cluster]" in a clone'
            ) from None
        dask: Any = distributed
        with contextlib.ExitStack() as on_failure:
            try:
                self._client = dask.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
                on_failure.callback(self.close)
                self.threads: int = sum(self._client.nthreads().values())
                answers = self._client.run(pickle.loads, _packed(int), on_error="return")
            except (OSError, ValueError) as error:
                cause = f"cannot reach a scheduler at {address}: {error}"
                raise InputError(printable(cause)) from None
            except Exception as error:
                cause = f"the cluster at {address} cannot be used ({_cause(error)}); {_INSTALL}"
                raise InputError(printable(cause)) from None
            if unfit := [
                printable(f"the worker at {worker} cannot be used ({_cause(answer)})")
                for worker, answer in sorted(answers.items())
                if not isinstance(answer, bytes)
            ]:
                raise InputError("\n".join([*unfit, _INSTALL]))
            on_failure.pop_all()
        self.width = max(2 * self.threads, 4)

    def call(self, function: Callable[..., T], *args: Any) -> T:
        try:
            future = self._client.submit(pickle.loads, _packed(function, *args), pure=False)
            result: T = pickle.loads(future.result())
        except (ImportError, AttributeError) as error:
            raise WorkerLost(f"its worker cannot be used ({_cause(error)}); {_INSTALL}") from None
        except Exception as error:
            raise WorkerLost(f"the cluster failed on it: {_cause(error)}") from None
        return result

    def close(self) -> None:
        with contextlib.suppress(Exception):
            self._client.close()


def _cause(error: object) -> str:
    return f"{type(error).__name__}: {' '.join(str(error).split())}"


def _packed(function: Callable[..., object], *args: object) -> bytes:
    call = io.BytesIO()
    _Portable(call).dump((function, args))
    return pickle.dumps(_Served(call.getvalue()))


class _Portable(pickle.Pickler):
    """A path travels as text, since Linux cannot make a WindowsPath, nor Windows a PosixPath."""

    def reducer_override(self, value: Any) -> Any:
        return (_path, (str(value),)) if isinstance(value, PurePath) else NotImplemented


def _path(text: str) -> Path:
    return Path(text)


class _Served:
    """To unpickle this is to call `serve`."""

    def __init__(self, call: bytes) -> None:
        self.call = call

    def __reduce__(self) -> tuple[Callable[[str, bytes], bytes], tuple[str, bytes]]:
        return serve, (VERSION, self.call)


def serve(version: str, call: bytes) -> bytes:
    """Runs on a worker, for each call, since workers may join at any time.

    Every release keeps this name and these arguments, so that it can tell another's version.
    """
    if version != VERSION:
        raise ImportError(f"it has exact_mba {VERSION}, and not {version}")
    require_own_checker()
    function, args = pickle.loads(call)
    return pickle.dumps(function(*args))
