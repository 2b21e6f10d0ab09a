"""All that the page remembers: a sale that is being prepared, and a check. It lives in the server,
so a reload or Back loses nothing."""

import copy
import shutil
import tempfile
import threading
from dataclasses import replace
from pathlib import Path
from typing import Any

from exact_mba.app.choices import Choices, option
from exact_mba.app.jobs import Job, Runner
from exact_mba.app.preview import TableView, table_views
from exact_mba.app.uploads import Uploads
from exact_mba.app.wording import CHECK_FILES, SALE_FILES, WORDS
from exact_mba.base.errors import InputError
from exact_mba.base.names import quoted
from exact_mba.reading.advice import Doubt
from exact_mba.reading.instances import Examination, examine, start
from exact_mba.reading.options import Options
from exact_mba.reading.plan import AWARD_ROLES, KEYWORD, Plan
from exact_mba.reading.plan_text import plan_text
from exact_mba.reading.sources.opening import open_source


class Task:
    """Files, fields, and the latest command that was run on them."""

    def __init__(self, folder: Path, runner: Runner, roles: list[str]) -> None:
        self._folder, self._runner, self.uploads = folder, runner, Uploads(folder, roles)
        self.choices = Choices()
        # What is typed into the fields that are no input options.
        self.fields: dict[str, str] = {}
        self.job: Job | None = None
        # Commands on the job's result: its report, and the latest name that was looked up.
        self.sequels: dict[str, Job] = {}
        # What `report` and `explain` are given to open that result.
        self._result: list[str] = []
        self._state_of_job: object = None

    def _state(self) -> object:
        return self._reading_state(), {key: text for key, text in self.fields.items() if text}

    def _reading_state(self) -> object:
        return self.uploads.version, copy.deepcopy(vars(self.choices))

    @property
    def is_outdated(self) -> bool:
        return self._state() != self._state_of_job

    def follow(self, command: str, *arguments: str) -> Job:
        if not (self.job and self.job.ending and self.job.ending.status == 0):
            raise InputError("there is no result yet")
        argv, earlier = [command, *self._result, *arguments], self.sequels.get(command)
        if earlier and earlier.argv == argv:
            return earlier
        if earlier:
            earlier.cancel()
        self.sequels[command] = Job(self._runner, self.job.folder, argv)
        return self.sequels[command]

    def discard_job(self) -> None:
        if self.job:
            for job in self.job, *self.sequels.values():
                job.cancel()
            shutil.rmtree(self.job.folder, ignore_errors=True)
        self.job, self.sequels = None, {}

    def _start(self, argv: list[str], names: list[str], texts: dict[str, str]) -> None:
        """Run in a new folder, with the uploads of these `names`, and `texts` as further files."""
        self.discard_job()
        folder = Path(tempfile.mkdtemp(dir=self._folder))
        self.uploads.put_in(folder, names)
        for name, text in texts.items():
            (folder / name).write_bytes(text.encode())
        self.job, self._state_of_job = Job(self._runner, folder, argv), self._state()

    def _require_files(self, role: str, what: str) -> dict[str, str]:
        if unassigned := self.uploads.unassigned():
            raise InputError(f"say what {quoted(unassigned[0])} holds, or remove it")
        if role not in (named := self.uploads.named()):
            raise InputError(f"add {what} first")
        return named

    def _typed(self, *keys: str) -> list[str]:
        return [a for key in keys if self.fields.get(key) for a in option(key, self.fields[key])]


class Check(Task):
    def __init__(self, folder: Path, runner: Runner) -> None:
        super().__init__(folder, runner, list(CHECK_FILES))

    def run(self) -> None:
        named = self._require_files("record", "a record or a certificate")
        names, record = list(named.values()), named.pop("record")
        awards = option("allocation", named.pop("allocation")) if "allocation" in named else []
        result = [record, *(a for pair in named.items() for a in option(*pair))]
        result += self.choices.arguments() if "against" in named else []
        result += ["--no-work-limit"] * bool(self.fields.get("no_work_limit"))
        self._start(["check", *result, *awards, *self._typed("seed", "tolerance")], names, {})
        self._result = result


# A reading, last time's plan, and the value that each option has with that.
Examined = tuple[Examination, Plan | None, dict[str, Any]]


class Sale(Task):
    def __init__(self, folder: Path, runner: Runner) -> None:
        super().__init__(folder, runner, list(SALE_FILES))
        # The names of the job's files to download, by what they are.
        self.outputs: dict[str, str] = {}
        self._examined: tuple[object, Examined] | None = None
        # A version of the uploads and its workbook of bids, for the sheets that are not read.
        self._book: tuple[int, Any] = -1, None
        # The role that a column has lost, and the column that has taken it.
        self.displaced: dict[str, tuple[str, str]] = {}

    def examined(self) -> Examined:
        named, state = self._require_files("bids", "the file of bids"), self._reading_state()
        if not self._examined or self._examined[0] != state:
            self._examined = state, self._examine(named)
        return self._examined[1]

    def _examine(self, named: dict[str, str]) -> Examined:
        files, plan = self.uploads.contents(), None
        try:
            if "plan" in named:
                plan = start(Options(plan=Path(named["plan"])), files).saved
            options, faults = self.choices.options(plan, _sides(named))
        except InputError as error:
            found = Examination(None, Plan(), [], [Doubt(str(error), True)])
        else:
            found = examine(named["bids"], options, files)
            found.doubts[:0] = (Doubt(fault, True) for fault in faults)
        return found, plan, self.choices.shown(plan)

    def views(self, paged: tuple[int, int] = (-1, -1)) -> list[TableView]:
        found, name = self.examined()[0], self.uploads.named()["bids"]
        if found.sheets[1:] and self._book[0] != self.uploads.version:
            context = start(Options(), self.uploads.contents())
            self._book = self.uploads.version, open_source(name, ("bids",), name, len, context)
        return table_views(found, self.choices.columns(), self._book[1], paged)

    def read_from(self, sheet: str, role: str, column: str) -> None:
        """Take a term from a sheet beside the bids, in place of one figure for all."""
        if role in KEYWORD:
            self.choices.undo("ignore", sheet)
            self.choices.choose(KEYWORD[role], "")
            self.choices.give_role(column, role)

    def give_role(self, column: str, role: str) -> None:
        """Beside a role of --columns, `item=A` joins the column to A, and "awards" audits it."""
        is_given_back = self.displaced.pop(column, ("", ""))[0] == role
        for other in (other for view in self.views() for other in view.columns):
            if role and other.role == role and other.reference != column and not is_given_back:
                self.displaced[other.reference] = role, column
        if role == "awards" or self.fields.get("awards_column") == column:
            self.fields["awards_column"] = column * (role == "awards")
        kind, is_joined, first = role.partition("=")
        self.choices.give_role(column, "" if role == "awards" else kind)
        if is_joined:
            self.choices.choose("columns", f"{kind}={first}+{column}")

    def words(self) -> dict[str, str]:
        _, plan, _ = self.examined()
        words = {key: word for key, (_, word) in WORDS.items()} | dict(plan.words if plan else {})
        return {key: self.fields.get(f"word_{key}", word) for key, word in words.items()}

    def plan_text(self) -> str:
        found, _, _ = self.examined()
        if any(doubt.is_fault for doubt in found.doubts):
            raise InputError("settle what is marked in red first")
        words = {key: word for key, word in self.words().items() if word}
        return plan_text(replace(found.plan, words=words), found.doubts)

    @property
    def has_awards(self) -> bool:
        return "allocation" in self.uploads.named() or bool(self.fields.get("awards_column"))

    def run(self, is_audit: bool) -> None:
        plan, (_, _, values), named = self.plan_text(), self.examined(), self.uploads.named()
        inputs, sides = [named["bids"]], _sides(named)
        if is_audit:
            inputs.append(named.get("allocation", named["bids"]))
        names = inputs + list(sides.values())
        outputs = {"plan": "plan.toml", "record": "record.zip"}
        outputs |= {"awards": "awards.xlsx"} | ({} if is_audit else {"bills": "bills.xlsx"})
        for kind in outputs:
            while outputs[kind] in map(str.lower, names):
                outputs[kind] = f"new-{outputs[kind]}"
        argv = ["audit" if is_audit else "solve", *inputs]
        argv += [a for pair in (sides | outputs).items() for a in option(*pair)]
        argv += self._typed("seed") if values.get("award") == "priority" else []
        argv += self._audit_options(values) if is_audit else []
        if values.get("award") != "priority" and (effort := self.fields.get("effort")):
            argv += option("time_limit", self.fields.get("seconds") or "60")
            argv += ["--optimal"] * (effort == "optimal")
        self._start(argv, names, {outputs["plan"]: plan})
        self.outputs, self._result = outputs, [outputs["record"]]

    def _audit_options(self, values: dict[str, Any]) -> list[str]:
        columns = {role: self.fields.get(f"awards_{role}", "") for role in AWARD_ROLES}
        if "allocation" not in self.uploads.named():
            columns = {"copies": self.fields.get("awards_column", "")}
        pairs = ",".join(f"{role}={header}" for role, header in columns.items() if header)
        argv = option("allocation_columns", pairs) if pairs else []
        argv += self._typed("tolerance") if values.get("ties") == "pro-rata" else []
        # The plan has only what the bids' reading made use of, and the awards may need the rest.
        ignored = self.choices.listed("ignore") if "allocation" in self.uploads.named() else []
        return argv + [a for text in ignored for a in option("ignore", text)]


def _sides(named: dict[str, str]) -> dict[str, str]:
    return {key: name for key, name in named.items() if key not in ("bids", "plan", "allocation")}


class Desk:
    def __init__(self, folder: Path, runner: Runner) -> None:
        self._means = folder, runner
        self.sale, self.check = Sale(*self._means), Check(*self._means)
        self.lock = threading.Lock()
        self.closing = threading.Event()

    def start_again(self, task: Task) -> None:
        task.discard_job()
        task.uploads.clear()
        if task is self.sale:
            self.sale = Sale(*self._means)
        else:
            self.check = Check(*self._means)

    def close(self) -> None:
        self.sale.discard_job()
        self.check.discard_job()
