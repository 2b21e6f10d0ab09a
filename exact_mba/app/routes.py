"""The page's addresses. A GET shows the desk, and a POST changes it and redirects."""

from collections.abc import Callable
from functools import partial
from importlib.resources import files
from typing import Any, cast

from flask import Blueprint, Flask, abort, current_app, redirect, render_template, request, url_for
from flask import send_file as send
from flask.typing import ResponseReturnValue as Reply
from jinja2 import StrictUndefined
from werkzeug.exceptions import HTTPException
from werkzeug.wrappers import Response

from exact_mba.app import wording
from exact_mba.app.choices import OPTIONS, option
from exact_mba.app.desk import Desk, Task
from exact_mba.app.preview import PAGE
from exact_mba.base.errors import InputError, fault_of
from exact_mba.base.limits import MAX_FILE_BYTES
from exact_mba.base.names import counted, printable
from exact_mba.model.instance import ledger_of
from exact_mba.reading import figures
from exact_mba.reading.advice import Doubt

pages = Blueprint("pages", __name__)

_TASK = "/<any(sale, check):task>"
_REPORT_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'self'; "
    "sandbox allow-same-origin allow-modals"
)
_EXAMPLE = "example-sale.csv"


def create_app(desk: Desk) -> Flask:
    app = Flask("exact_mba.app")
    app.extensions["desk"] = desk
    app.register_blueprint(pages)
    # One request at a time has the desk. The report waits for a command, and Quit for nothing.
    for name in app.view_functions.keys() - {"static", "pages.report", "pages.close"}:
        app.view_functions[name] = partial(_locked, app.view_functions[name])
    app.jinja_options = {"undefined": StrictUndefined, "trim_blocks": True, "lstrip_blocks": True}
    app.jinja_env.filters.update(counted=counted, printable=printable)
    app.jinja_env.globals.update(wording=wording, Doubt=Doubt, PAGE=PAGE, MOST=MAX_FILE_BYTES)
    return app


def _desk() -> Desk:
    return cast(Desk, current_app.extensions["desk"])


def _task(name: str) -> Task:
    return _desk().sale if name == "sale" else _desk().check


def _to(page: str, **values: Any) -> Response:
    return redirect(url_for(f".{page}", **values), 303)


def _shown(template: str, task: str, **values: Any) -> str:
    return render_template(f"{template}.html", page=template, name=task, task=_task(task), **values)


def _locked(view: Callable[..., Any], **values: str) -> Any:
    with _desk().lock:
        return view(**values)


@pages.app_errorhandler(Exception)
def refused(error: Exception) -> Reply:
    """The script shows the message of a POST over the page, which stays as it is."""
    if isinstance(error, HTTPException):
        message, status = str(error.description), error.code or 400
    elif isinstance(error, InputError | OSError | MemoryError):
        message, status = str(error) or "there is not enough memory for this input", 400
    else:
        message, status = fault_of(error), 500
    if request.method == "POST":
        return message, status, {"Content-Type": "text/plain; charset=utf-8"}
    return _shown("message", "sale", heading="That did not work", message=message), status


@pages.get("/look.css")
def look() -> Reply:
    text = (files("exact_mba.report") / "templates" / "look.css").read_text("utf-8")
    return text, {"Content-Type": "text/css; charset=utf-8"}


pages.add_url_rule("/", "home", lambda: _shown("home", "sale"))


@pages.get(f"{_TASK}/files")
def dropped(task: str) -> Reply:
    return _shown("files" if task == "sale" else "check", task)


@pages.get("/sale/<any(tables, rules):step>")
def sale_step(step: str) -> Reply:
    sale = _desk().sale
    if "bids" not in sale.uploads.named() or sale.uploads.unassigned():
        return _to("dropped", task="sale")
    found, _, values = sale.examined()
    table, row = (request.args.get(key, -1, type=int) for key in ("table", "row"))
    views = sale.views((table, row)) if step == "tables" else []
    totals = figures.rows(ledger_of(found.reading.instance)) if found.reading else []
    return _shown(step, "sale", views=views, totals=totals, found=found, values=values)


@pages.get(f"{_TASK}/result")
def result(task: str) -> Reply:
    if (job := _task(task).job) is None:
        return _to("dropped", task=task)
    # Read once, since the job may end while the page is being made.
    return _shown("result", task, job=job, ending=job.ending)


@pages.post(f"{_TASK}/upload")
def upload(task: str) -> Reply:
    for file in request.files.getlist("file"):
        _task(task).uploads.add(file.filename or "", file.stream)
    return ""


@pages.post("/sale/example")
def example() -> Reply:
    _desk().start_again(_desk().sale)
    with (files("exact_mba.app") / _EXAMPLE).open("rb") as stream:
        _desk().sale.uploads.add(_EXAMPLE, stream)
    _desk().sale.fields |= {"word_title": "Example timber sale", "word_copy": "tonne"}
    return _to("sale_step", step="tables")


@pages.post(f"{_TASK}/change")
def change(task: str) -> Reply:
    """Each control has a name such as `option:budgets` or `file:bids.xlsx`."""
    owner = _task(task)
    for name, text in request.form.items(multi=True):
        (kind, _, key), text = name.partition(":"), text.strip()
        if kind == "field":
            owner.fields[key] = text
        elif kind == "file" and key in owner.uploads.role_of and text in ("", *owner.uploads.roles):
            owner.uploads.assign(key, text)
        elif kind == "remove":
            owner.uploads.remove(key)
        elif kind == "option" and key in OPTIONS:
            owner.choices.choose(key, text)
        elif kind == "undo":
            owner.choices.undo(key, text)
        elif kind == "column":
            _desk().sale.give_role(key, text)
        elif kind == "sheet":
            _desk().sale.read_from(key, *text.partition("=")[::2])
        elif kind == "recheck":
            _desk().check.run()
        else:
            abort(400, "this page is out of date; reload it")
    return ""


@pages.post(f"{_TASK}/run")
def run(task: str) -> Reply:
    _desk().sale.run("audit" in request.form) if task == "sale" else _desk().check.run()
    return _to("result", task=task)


@pages.post(f"{_TASK}/<any(stop, cancel):how>")
def interrupt(task: str, how: str) -> Reply:
    if job := _task(task).job:
        job.stop() if how == "stop" else job.cancel()
    return ""


@pages.post(f"{_TASK}/new")
def start_again(task: str) -> Reply:
    _desk().start_again(_task(task))
    return _to("dropped", task=task)


@pages.post(f"{_TASK}/explain")
def explain(task: str) -> Reply:
    kind = "item" if request.form["kind"] == "item" else "agent"
    _task(task).follow("explain", *option(kind, request.form["name"]))
    return ""


@pages.get(f"{_TASK}/report.html")
def report(task: str) -> Reply:
    """Made anew from the verified certificate. A page inside a record could say anything."""
    with _desk().lock:
        # No upload has such a name.
        job = _task(task).follow("report", "-o", ".report.html")
    if not (ending := job.wait()) or ending.status:
        message = "\n".join(ending.errors if ending else ()) or "the report was cancelled"
        headers = {"Content-Security-Policy": _REPORT_POLICY, "Content-Type": "text/plain"}
        return message, 400, headers
    response = send(job.folder / job.argv[-1], "text/html", "save" in request.args, "report.html")
    response.headers["Content-Security-Policy"] = _REPORT_POLICY
    return response


@pages.get("/sale/plan.toml")
def plan() -> Reply:
    headers = {"Content-Type": "application/toml", "Content-Disposition": "attachment"}
    return _desk().sale.plan_text(), headers


@pages.get("/sale/download/<kind>")
def download(kind: str) -> Reply:
    sale = _desk().sale
    if not (sale.job and sale.job.ending and kind in sale.outputs) or sale.job.ending.status:
        abort(404, "there is no such result")
    return send(sale.job.folder / sale.outputs[kind], "application/octet-stream", True)


@pages.post("/quit")
def close() -> Reply:
    response = current_app.make_response(_shown("message", "sale", heading="exact_mba has quit"))
    response.call_on_close(_desk().closing.set)
    return response
