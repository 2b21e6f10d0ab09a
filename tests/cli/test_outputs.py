"""Outputs are written whole or not at all, and only after the self-check."""

import contextlib
import errno
import operator
import os
import re
import subprocess
import sys
import threading
import time
from pathlib import Path
from unittest.mock import Mock

import pytest

import checker
from exact_mba import InputError, pipeline
from exact_mba.base.files import write_whole
from exact_mba.base.second_process import Channel
from exact_mba.certifying import head_start, self_check, writer
from exact_mba.certifying.outcome import Outcome
from exact_mba.export import allocation
from tests.cli.support import SALE, files

SOLVE = "solve bids.csv --certify -o won.csv"
EITHER = r"(certificate\.json|won\.csv)"


@pytest.fixture
def earlier(cli):
    cli("solve two.json --certify -o won.csv")
    return files()


@pytest.fixture(params=[False, True], ids=["in this process", "with a head start"])
def either_check(request, monkeypatch):
    if request.param:
        monkeypatch.setattr(head_start, "HEAD_START_BYTES", 1)
        monkeypatch.setattr(head_start, "cores", lambda: 2)


def test_a_failed_self_check(cli, earlier, either_check, monkeypatch):
    claims = Outcome.claims
    monkeypatch.setattr(Outcome, "claims", lambda self: claims(self) | {"value": "7"})
    status, out, err = cli(SOLVE)
    assert (status, out) == (2, "")
    assert "refused our own certificate" in err
    assert files() == earlier


@pytest.mark.parametrize(
    ("function", "old", "new"),
    [
        ("joined", "", ""),
        ("joined", b'"3/4"', b'"1"'),
        ("sale_sections", '"ann":"2"', '"ann":"1"'),
        ("lp_sections", "1/2", "1/3"),
        ("lp_sections", '"epsilon":"', '"epsilon":"-'),
        ("lp_sections", "{}", '{"ann":"1/2"}'),
        ("StepWriter.text", '"phi_delta":"0"', '"phi_delta":"1"'),
        ("solve_certificate", '"value":"3"', '"value":"4"'),
        ("solve_certificate", '"bound":"4"', '"bound":"3"'),
        ("solve_certificate", '"ann":"2"', '"ann":"1"'),
        ("solve_certificate", '"phi_delta":"0"', '"phi_delta":"1"'),
    ],
)
@pytest.mark.parametrize("rest_at", [0, 2, 3, 99], ids=["first", "forked", "late fork", "last"])
def test_a_head_start_answers_only_for_true_bytes_that_it_saw(
    cli, monkeypatch, function, old, new, rest_at
):
    """One function of this process writes something false. The last sections pass any number of
    the messages before them."""
    held = []

    def post(channel, message, urgent=False):
        held.insert(rest_at if urgent else len(held), message)
        while urgent and held:
            with contextlib.suppress(OSError):
                channel.send(held.pop(0))

    monkeypatch.setattr(Channel, "post", post)
    monkeypatch.setattr(head_start, "HEAD_START_BYTES", 1)
    monkeypatch.setattr(head_start, "cores", lambda: 2)
    monkeypatch.setattr("exact_mba.solver.rounding.steps.STEPS_AT_A_TIME", 2)
    checked_here, checked, pid = [], self_check.checked, os.getpid()
    monkeypatch.setattr(self_check, "checked", lambda data: checked_here.append(1) or checked(data))
    true = operator.attrgetter(function)(writer)

    def false(*args):
        made = true(*args)
        if os.getpid() != pid or not old:
            return made
        if isinstance(made, dict):
            return {key: text.replace(old, new) for key, text in made.items()}
        return made.replace(old, new)

    monkeypatch.setattr(f"exact_mba.certifying.writer.{function}", false)
    status = cli("solve two.json --certify --plain").status
    assert (status, checked_here) == ((2, [1]) if old else (0, []))


def test_a_head_start_changes_no_byte(cli, monkeypatch):
    alone = cli(SOLVE), files()
    monkeypatch.setattr(head_start, "HEAD_START_BYTES", 1)
    monkeypatch.setattr("exact_mba.solver.rounding.steps.STEPS_AT_A_TIME", 1)
    assert (cli(SOLVE), files()) == alone


def test_a_head_start_that_cannot_run_loses_nothing(cli, either_check, monkeypatch):
    monkeypatch.setattr(sys, "executable", "no such program")
    monkeypatch.setattr("threading.active_count", lambda: 2)
    assert cli(SOLVE).status == 0
    assert checker.check("certificate.json", work_limit=False).value * 3 == 20


def test_a_full_disk(cli, earlier, monkeypatch):
    synced = []

    def second_fails(descriptor):
        if synced:
            raise OSError(errno.ENOSPC, "No space left on device")
        synced.append(descriptor)

    monkeypatch.setattr(os, "fsync", second_fails)
    status, _, err = cli(SOLVE)
    assert status == 2
    assert re.search(f"{EITHER}: cannot be written: No space left on device", err)
    assert files() == earlier


def test_a_disk_that_does_not_keep_what_was_written(cli, earlier, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda descriptor: os.ftruncate(descriptor, 5))
    status, _, err = cli(SOLVE)
    assert status == 2
    assert re.search(f"{EITHER}: cannot be written: it does not read back", err)
    assert files() == earlier


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
@pytest.mark.parametrize("fault", ["an agent is lost", "it is cut off"])
def test_the_allocation_is_read_back(cli, earlier, monkeypatch, suffix, fault):
    write = allocation.allocation_bytes

    def faulty(won, suffix):
        if fault == "it is cut off":
            return write(won, suffix)[:-4]
        return write(dict(list(won.items())[1:]), suffix)

    monkeypatch.setattr(allocation, "allocation_bytes", faulty)
    status, _, err = cli(f"solve bids.csv --certify -o won.{suffix}")
    assert status == 2
    assert re.search(rf"won\.{suffix} would (not )?read back", err)
    assert files() == earlier


def test_a_csv_with_names_outside_ascii_keeps_its_bytes_and_points_to_xlsx(cli):
    assert cli("solve bids.csv -o won.csv").err == ""
    Path("bids.csv").write_text(SALE.replace("cy", "Zoë"), encoding="utf-8")
    assert cli("solve bids.csv -o won.xlsx").err == ""
    assert "for Excel, write .xlsx" in cli("solve bids.csv -o won.csv").err
    assert Path("won.csv").read_bytes().startswith(b"agent,item,copies\n")


def test_the_same_sale_gives_the_same_bytes_at_any_time_and_in_any_order(cli, monkeypatch):
    header, *rows = SALE.splitlines()
    Path("other.csv").write_text("\n".join([header, *reversed(rows)]))
    outputs = "--certificate c.json.gz -o won.xlsx --bills bills.xlsx"
    assert cli(f"solve bids.csv {outputs}").status == 0
    before = files()
    monkeypatch.setattr(time, "time", lambda: 2e9)
    assert cli(f"solve other.csv {outputs}").status == 0
    assert files() == before
    # No time, and no operating system, which Python's versions fill in differently.
    assert before["c.json.gz"][3:10] == b"\0\0\0\0\0\0\xff"


def refuse_moves(monkeypatch, is_refused, error=None):
    """As Windows does for a file that Excel holds open."""
    replace = os.replace

    def move(source, target):
        if is_refused(Path(target).name):
            raise error or PermissionError(errno.EACCES, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", move)


@pytest.mark.parametrize("existing", ["", "a", "bc", "abc"])
@pytest.mark.parametrize("held_open", "abc")
def test_outputs_move_in_together_or_not_at_all(monkeypatch, held_open, existing):
    for name in existing:
        Path(name).write_text(f"old {name}")
    before, contents = files(), {Path(name): b"new" for name in "abc"}
    with monkeypatch.context() as patch:
        refuse_moves(patch, held_open.__eq__)
        with pytest.raises(InputError, match=f"^{held_open}: cannot be written: Access is denied"):
            write_whole(contents)
    assert files() == before
    write_whole(contents)
    assert files() == before | dict.fromkeys("abc", b"new")


@pytest.mark.parametrize("name", ["certificate.json", "won.csv"])
def test_ctrl_c_at_either_move(cli, earlier, monkeypatch, name):
    refuse_moves(monkeypatch, name.__eq__, KeyboardInterrupt)
    assert cli(SOLVE).status == 130
    assert files() == earlier


def test_an_earlier_file_that_cannot_be_put_back_is_kept_and_named(monkeypatch):
    Path("a").write_text("old")
    answers = iter([False, True, True])
    refuse_moves(monkeypatch, lambda _: next(answers))
    with pytest.raises(InputError, match="a is new, and does not match") as caught:
        write_whole({Path("a"): b"new", Path("b"): b"new"})
    assert Path(str(caught.value).rpartition("content is in ")[2]).read_text() == "old"


@pytest.mark.parametrize("name", ["/dev/full", ".", "/", "bids.csv/a", "nowhere/a", "n" * 300])
def test_every_write_error_names_its_file(name):
    if name == "/dev/full" and not os.path.exists(name):
        pytest.skip("no such device")
    before = files()
    with pytest.raises(InputError, match=f"^{name}: cannot be written: "):
        write_whole({Path("first"): b"1", Path(name): b"2"})
    assert files() == before


def test_a_kill_while_writing(earlier):
    script = "import os, exact_mba.cli.main as m; os.fsync = lambda _: os._exit(9); m.run()"
    assert subprocess.run([sys.executable, "-c", script, *SOLVE.split()]).returncode == 9
    assert earlier.items() <= files().items()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve bids.csv -o bids.csv", "it is an input"),
        ("solve two.json --certificate ./link.json", "it is an input"),
        ("solve bids.csv --supply won.csv -o won.csv", "it is an input"),
        ("solve bids.csv --certificate a.json -o a.json", "it is another output"),
        ("audit two.json won.csv --certificate won.csv", "it is an input"),
        ("solve bids.csv --certificate nowhere/c.json", "No such file or directory"),
        ("solve bids.csv --certificate .", "it is a folder"),
    ],
)
def test_a_bad_output_is_refused_before_the_solve(cli, earlier, monkeypatch, line, cause):
    os.link("two.json", "link.json")
    before = files()
    monkeypatch.setattr(pipeline, "run", lambda *_: pytest.fail("the solve has started"))
    status, _, err = cli(line)
    assert status == 2
    assert f"cannot be written: {cause}" in err
    assert files() == before


def test_an_output_that_is_held_open_is_refused_before_the_solve(cli, earlier, monkeypatch):
    monkeypatch.setattr(os, "rename", Mock(side_effect=PermissionError(errno.EACCES, "In use")))
    monkeypatch.setattr(pipeline, "run", lambda *_: pytest.fail("the solve has started"))
    status, _, err = cli("solve bids.csv -o won.csv")
    assert status == 2
    assert "won.csv: cannot be written: it is open in another program" in err
    assert files() == earlier


def test_a_drive_that_numbers_no_files(cli, earlier, monkeypatch):
    def unnumbered(path, stat=os.stat, **options):
        mode, _, *rest = stat(path, **options)
        return os.stat_result((mode, 0, *rest))

    monkeypatch.setattr(Path, "stat", unnumbered)
    assert cli(SOLVE).status == 0
    assert "it is an input" in cli("solve bids.csv -o ./bids.csv").err


@pytest.mark.skipif(not os.path.exists("/dev/fd"), reason="no such device")
def test_an_open_file_is_added_to_and_not_replaced():
    Path("log").write_text("earlier\n")
    with open("log", "ab") as log:
        os.symlink(f"/dev/fd/{log.fileno()}", "stdout")
        write_whole({Path("stdout"): b"certificate\n"})
        log.write(b"summary\n")
    assert Path("log").read_text() == "earlier\ncertificate\nsummary\n"


def test_two_commands_in_one_folder_do_not_mix_their_files(monkeypatch):
    contents = [dict.fromkeys(map(Path, "ab"), sale) for sale in (b"first", b"second")]
    second = threading.Thread(target=write_whole, args=[contents[1]])

    def start_second_between_the_moves(name):
        if name == "b" and not second.ident:
            second.start()
            second.join(0.2)

    refuse_moves(monkeypatch, start_second_between_the_moves)
    write_whole(contents[0])
    second.join()
    assert Path("a").read_bytes() == Path("b").read_bytes() == b"second"
