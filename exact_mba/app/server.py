"""The server: on loopback, behind a token, with a private folder that goes when it ends."""

import contextlib
import logging
import secrets
import signal
import socket
import tempfile
import threading
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from waitress.server import create_server

from exact_mba.app.desk import Desk
from exact_mba.app.jobs import Runner
from exact_mba.app.routes import create_app
from exact_mba.base.errors import InputError
from exact_mba.base.limits import MAX_FILE_BYTES

LOOPBACK = "127.0.0.1"
# Room in a request for what a form sends beside its file.
_FORM_BYTES = 2**20
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "img-src data:; connect-src 'self'; frame-src 'self'; form-action 'self'; base-uri 'none'; "
    "frame-ancestors 'none'",
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_REFUSAL = b"Refused. Open the whole address that exact_mba app has printed.\n"


class Guard:
    """Lets a request through only if its path begins with the token, and it is from our own page.

    The token is in no cookie, because a browser sends those to every port of a host.
    """

    def __init__(self, app: WSGIApplication, port: int) -> None:
        self._app, self.token = app, secrets.token_urlsafe(24)
        # Other users can read a browser's command line. So that gets a token which works once.
        self.invitations = [secrets.token_urlsafe(24)]
        suffix = f":{port}" * (port != 80)
        self._hosts = LOOPBACK + suffix, "localhost" + suffix

    def __call__(self, environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        def respond(status: str, headers: list[tuple[str, str]], *rest: Any) -> Any:
            # A route may state a policy of its own, and nothing else.
            own = [h for h in headers if h[0] not in _HEADERS or h[0] == "Content-Security-Policy"]
            return start(status, list((_HEADERS | dict(own)).items()), *rest)

        host = environ.get("HTTP_HOST")
        origin = f"http://{host}"
        given, slash, path = environ["PATH_INFO"].removeprefix("/").partition("/")
        if host in self._hosts and environ.get("HTTP_ORIGIN", origin) == origin:
            if _is_among(given, [self.token]):
                environ |= {"SCRIPT_NAME": f"/{given}", "PATH_INFO": slash + path}
                return self._app(environ, respond)
            if _is_among(given, self.invitations):
                self.invitations = []
                respond("303 See Other", [("Location", f"/{self.token}/")])
                return []
        respond("403 Forbidden", [("Content-Type", "text/plain")])
        return [_REFUSAL]


def _is_among(given: str, tokens: list[str]) -> bool:
    return any(secrets.compare_digest(given.encode(), token.encode()) for token in tokens)


class Server(NamedTuple):
    address: str
    invitation: str
    closing: threading.Event

    def wait(self) -> None:
        """Until the page's Quit, Ctrl-C, or the closing of the terminal's window."""
        for name in "SIGHUP", "SIGBREAK":
            if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
                signal.signal(getattr(signal, name), signal.default_int_handler)
        with contextlib.suppress(KeyboardInterrupt):
            # On Windows, a wait without a timeout is deaf to Ctrl-C.
            while not self.closing.wait(0.5):
                pass


@contextlib.contextmanager
def serving(port: int, runner: Runner) -> Iterator[Server]:
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise InputError(f"cannot listen on port {port}: {error.strerror}; try another") from None
    port = listener.getsockname()[1]
    # Its notices, such as of requests that queue, mean nothing to the page's user.
    logging.getLogger("waitress").setLevel(logging.ERROR)
    with (
        tempfile.TemporaryDirectory(prefix="exact_mba-", ignore_cleanup_errors=True) as folder,
        contextlib.closing(Desk(Path(folder), runner)) as desk,
    ):
        # Large uploads pass through temporary files of the server and the framework.
        tempfile.tempdir = folder
        guard = Guard(create_app(desk), port)
        server = create_server(
            guard, sockets=[listener], threads=8, max_request_body_size=MAX_FILE_BYTES + _FORM_BYTES
        )
        threading.Thread(target=server.run, daemon=True).start()
        root = f"http://{LOOPBACK}:{port}"
        yield Server(f"{root}/{guard.token}/", f"{root}/{guard.invitations[0]}/", desk.closing)
