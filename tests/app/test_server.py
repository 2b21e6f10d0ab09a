"""Who gets an answer, and what is left when the server ends."""

import http.client
import signal
import socket
import subprocess
import sys
from urllib.parse import urlsplit

import pytest
from werkzeug.test import Client
from werkzeug.wrappers import Response

from exact_mba.app.desk import Desk
from exact_mba.app.routes import create_app
from exact_mba.app.server import Guard
from exact_mba.base.limits import MAX_FILE_BYTES
from exact_mba.cli.main import main
from tests.app.support import ROOT, served

OURS = "http://127.0.0.1:8000"


def ask(address, method, path, headers=None):
    url = urlsplit(address)
    connection = http.client.HTTPConnection(url.hostname, url.port, timeout=60)
    connection.request(method, url.path + path, headers=headers or {})
    return connection.getresponse()


@pytest.fixture
def guarded(tmp_path):
    """The routes behind their guard, with no socket."""
    app = create_app(desk := Desk(tmp_path, None))
    guard = Guard(app, 8000)
    return Client(guard), guard, app, desk


def test_no_route_answers_without_the_token(guarded):
    client, guard, app, desk = guarded
    values = {"task": "sale", "step": "rules", "how": "stop", "kind": "plan", "filename": "app.js"}
    for rule in app.url_map.iter_rules():
        path = rule.build({key: values[key] for key in rule.arguments})[1]
        for prefix in "", f"/{guard.token[:-1]}", f"/{guard.token}x", "/é":
            for method in rule.methods:
                assert client.open(prefix + path, OURS, method=method).status_code == 403, path
    assert not desk.closing.is_set() and not desk.sale.uploads.role_of
    assert guard.token != Guard(app, 8000).token


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 303),
        ({"Origin": OURS}, 303),
        ({"Host": "localhost:8000", "Origin": "http://localhost:8000"}, 303),
        ({"Host": "other.invalid:8000"}, 403),
        ({"Host": "other.invalid:8000", "Origin": "http://other.invalid:8000"}, 403),
        ({"Host": "127.0.0.1:8001"}, 403),
        ({"Origin": "http://127.0.0.1:8001"}, 403),
        ({"Origin": "null"}, 403),
    ],
)
def test_a_foreign_host_or_origin_is_refused(guarded, headers, status):
    client, guard, _, desk = guarded
    reply = client.post(f"/{guard.token}/sale/example", OURS, headers=headers)
    assert reply.status_code == status
    assert bool(desk.sale.uploads.role_of) == (status == 303)


def test_every_answer_has_a_policy_and_is_not_stored(guarded):
    client, guard, _, _ = guarded
    for path in "", "static/app.js", "nothing", "sale/download/record":
        with client.get(f"/{guard.token}/{path}", OURS) as reply:
            assert reply.headers["Content-Security-Policy"].startswith("default-src 'none'")
            assert reply.headers["Cache-Control"] == "no-store"


def test_the_address_for_the_browser_works_once():
    guard = Guard(Response("page"), 8000)
    client, path = Client(guard), f"/{guard.invitations[0]}/"
    assert client.get(path, OURS).location == f"/{guard.token}/"
    assert client.get(path, OURS).status_code == 403


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals and modes")
@pytest.mark.parametrize("ending", ["SIGTERM", "quit"])
def test_uploads_are_private_and_go_at_the_end(tmp_path, ending):
    with served(tmp_path) as (process, address):
        assert urlsplit(address).hostname == "127.0.0.1"
        assert ask(address, "POST", "sale/example").status == 303
        (folder,) = tmp_path.iterdir()
        assert folder.stat().st_mode & 0o777 == 0o700
        assert list(folder.rglob("example-sale.csv"))
        too_large = {"Content-Length": str(2 * MAX_FILE_BYTES)}
        assert ask(address, "POST", "sale/upload", too_large).status == 413
        if ending == "quit":
            assert b"has quit" in ask(address, "POST", "quit").read()
        else:
            process.send_signal(getattr(signal, ending))
        assert process.wait(60) == 0
    assert not list(tmp_path.iterdir())


def test_a_port_that_cannot_be_had(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for port in taken.getsockname()[1], 70000:
            assert main(["app", "--no-browser", "--port", str(port)]) == 2
            assert str(port) in capsys.readouterr().err


def test_other_commands_import_no_server():
    code = (
        "import sys; from exact_mba.cli.main import build_parser; build_parser();"
        "print({'flask', 'waitress', 'exact_mba.app'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT).strip() == b"set()"
