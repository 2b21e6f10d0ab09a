"""The routes without a browser: what the choices do to a reading, and which command they make."""

import html
import io
import re
import tomllib

import pytest

from exact_mba.app.desk import Desk
from exact_mba.app.routes import create_app
from exact_mba.app.uploads import safe_name
from exact_mba.cli.commands.app import run_watched
from tests.app.support import ROOT, register

BIDS = "bidder,lot,price,quantity,won\nann,oak,12,50,50\nbo,oak,11,80,{}\ncy,oak,11,40,{}\n"
PRO_RATA = {"budgets": "unlimited", "supply": "110", "award": "priority", "ties": "pro-rata"}


class User:
    def __init__(self, desk):
        self.desk, self.client = desk, create_app(desk).test_client()

    def drop(self, name, text, task="sale"):
        self.post(
            f"{task}/upload",
            {"file": (io.BytesIO(text.encode() if type(text) is str else text), name)},
        )

    def post(self, path, data=None):
        reply = self.client.post(path, data=data)
        assert reply.status_code < 400, reply.text

    def change(self, kind, **values):
        self.post("sale/change", {f"{kind}:{key}": value for key, value in values.items()})

    def read(self, path):
        reply = self.client.get(path)
        assert reply.status_code == 200, reply.text
        return " ".join(html.unescape(re.sub("<[^>]*>", " ", reply.text)).split())

    def press(self, path, label):
        """Send the form of the page's first button with this label."""
        forms = html.unescape(self.client.get(path).text).split("<form")
        form = next(form for form in forms if f">{label}</button>" in form).split("</form>")[0]
        sent = re.findall(r'type="hidden" name="(.*?)" value="(.*?)"', form)
        self.post(re.search('action="(.*?)"', form)[1], dict(sent))

    def run(self, task="sale", **sent):
        self.post(f"{task}/run", sent)
        getattr(self.desk, task).job.wait()
        return self.read(f"{task}/result")

    def plan(self):
        return tomllib.loads(self.client.get("sale/plan.toml").text)


@pytest.fixture
def user(tmp_path):
    desk = Desk(tmp_path, run_watched)
    yield User(desk)
    desk.close()


@pytest.mark.parametrize(
    ("given", "name"),
    [
        ("Bids 2026 (März).xlsx", "Bids 2026 (März).xlsx"),
        ("../../bids.csv", "bids.csv"),
        ("C:\\sales\\bids.csv", "bids.csv"),
        ("--help.csv", "file_--help.csv"),
        ("100.5", "file_100.5"),
        ("unlimited", "file_unlimited"),
        ("NUL.csv", "file_NUL.csv"),
        ("..", "file_"),
        (".report.html", "report.html"),
        ("a\x00\x1b*.csv", "a___.csv"),
        ("é" * 300 + ".csv", "é" * 73 + ".csv"),
    ],
)
def test_file_names(given, name):
    assert safe_name(given) == name


def test_bad_input_loses_no_choice(user):
    user.drop("bids.csv", BIDS.format(40, 20))
    user.change("option", **PRO_RATA)
    user.drop("bids.csv", BIDS.format(40, 20).replace("12", "1.5x"))
    assert 'line 2: bid "1.5x" is not a number' in user.read("sale/tables")
    assert user.client.post("sale/run").status_code == 400
    user.drop("bids.csv", BIDS.format(40, 20))
    assert user.plan()["options"] == PRO_RATA


def test_a_field_cannot_name_a_file(user):
    user.drop("bids.csv", BIDS.format(40, 20))
    user.change("option", **PRO_RATA | {"reserves": str(ROOT / "README.md")})
    assert "“Reserve price of every lot” takes a number" in user.read("sale/tables")
    user.change("option", reserves="", limits=str(ROOT / "README.md"))
    assert "the bids have no such sheet" in user.read("sale/tables")
    for keyword in "plan", "queries":
        assert user.client.post("sale/change", data={f"option:{keyword}": "x"}).status_code == 400


def test_a_second_file_gets_no_role_by_guess(user):
    user.drop("bids.csv", BIDS.format(40, 20))
    user.drop("caps.csv", "bidder,budget\nann,900\nbo,50\ncy,7\n")
    assert user.client.get("sale/tables").location.endswith("sale/files")
    user.post("sale/change", {"file:caps.csv": "budgets", "option:supply": "110"})
    page = user.read("sale/tables")
    assert "Budgets: caps.csv" in page and "Sum of budgets 957" in page


def test_last_times_plan_can_be_amended(user):
    user.drop("may.csv", BIDS.format(40, 20))
    user.change("option", **PRO_RATA, max_per_agent="60", ignore="won")
    user.change("field", word_item="quota")
    plan = user.client.get("sale/plan.toml").text
    user.post("sale/new")
    user.drop("plan.toml", plan)
    user.drop("june.csv", BIDS.format(1, 2))
    assert "Nothing is in doubt" in user.read("sale/tables")
    assert user.plan() == tomllib.loads(plan)
    user.change("option", award="revenue", max_per_agent="")
    assert user.plan()["options"] == {"budgets": "unlimited", "supply": "110", "award": "revenue"}
    assert user.plan()["words"]["item"] == "quota"


def test_roles_move_join_and_are_undone(user):
    user.drop("bids.csv", "bidder,lot,grade,price,other\nann,oak,A,2,5\nann,oak,B,3,6\n")
    user.change("option", budgets="9")
    assert "bids twice" in user.read("sale/tables")
    user.change("column", grade="item=lot", other="bid", price="")
    assert "Lots 2 Bids 2 Sum of prices 11" in user.read("sale/tables")
    user.change("column", price="bid")
    assert "Lots 2 Bids 2 Sum of prices 5" in user.read("sale/tables")
    user.change("undo", columns="item=lot+grade")
    user.change("option", repeats="highest")
    assert "2 left out: a higher bid replaces it" in user.read("sale/tables")


def test_a_column_says_whose_role_it_has_taken(user):
    user.drop("bids.csv", "bidder,lot,price,other\nann,oak,2,5\n")
    user.change("column", other="bid")
    assert "“other” has taken the role “Price bid” from “price”" in user.read("sale/tables")
    user.press("sale/tables", "Give it back")
    user.change("option", budgets="9")
    page = user.read("sale/tables")
    assert "has taken the role" not in page and "Sum of prices 2" in page


def test_sheets_that_are_not_read_are_shown_and_can_be_given_a_part(user):
    user.drop("bids.xlsx", register())
    assert user.read("sale/tables").count("Not read: bids.xlsx") == 2
    user.press("sale/tables", "This sheet has the bids")
    page = user.read("sale/tables")
    assert "Say which columns hold" in page and "Must be settled" not in page
    user.change("column", Firm="agent", Parcel="item", Rate="bid", Wanted="quantity")
    user.change("option", budgets="unlimited", only="Status=Valid", ignore="Parcels")
    page = user.read("sale/tables")
    assert "Take it from another sheet" in page and not re.search("--[a-z]", page)
    harmless = page.index("Remarks does not decide which rows count")
    assert harmless < page.index("Count only rows where Remarks")
    user.change("option", supply="7")
    user.change("sheet", Parcels="supply=Tonnes in store")
    assert "Not read" not in user.read("sale/tables")
    page = user.run()
    assert "The winners pay 1,150 in all. Winner Pays For ann 600 oak x50 cy 550 oak x50" in page

    user.drop("record.zip", user.client.get("sale/download/record").data, "check")
    assert "you gave no copy of the bids" in user.run("check")
    user.drop("mine.xlsx", register(["dee", "oak", 30, 5, "Late"]), "check")
    assert "your own copy of the bids matches" not in user.run("check")
    user.press("check/result", "Count only rows where Status is “Valid”")
    user.desk.check.job.wait()
    assert "your own copy of the bids matches" in user.read("check/result")


def test_a_long_table_shows_its_ends_and_what_is_marked(user):
    rows = [f"a{k},oak,{k},{'Late' if k == 700 else 'Valid'}" for k in range(2, 1002)]
    user.drop("bids.csv", "\n".join(["bidder,lot,price,status", *rows]))
    user.change("option", budgets="9", only="status=Valid")
    page = user.read("sale/tables")
    assert re.findall(r"\ba(\d+)", page) == [*map(str, [*range(2, 12), 700, 999, 1000, 1001])]
    assert "700 left out: status is Late" in page
    assert " a211 " in user.read("sale/tables?table=0&row=11")


def test_an_audit_of_a_column_and_of_a_file(user):
    user.drop("bids.csv", BIDS.format(41, 19))
    user.change("option", **PRO_RATA)
    user.change("column", won="awards")
    assert "The awards break the rules" in user.run(audit="")
    assert user.client.get("sale/download/record").status_code == 404
    # This name is that of an output, too.
    user.drop("awards.xlsx", "agent,item,copies\nann,oak,50\nbo,oak,40\ncy,oak,20\n")
    user.post("sale/change", {"file:awards.xlsx": "allocation"})
    assert "before your latest changes" in user.read("sale/result")
    page = user.run(audit="")
    assert "The awards keep the rules" in page and "--awards new-awards.xlsx" in page


def test_a_file_that_cannot_be_checked_is_not_called_false(user):
    user.drop("certificate.json", "{", "check")
    page = user.run("check")
    assert "It could not be checked" in page and "format.json" in page
    assert user.client.get("check/report.html").status_code == 400


def test_a_true_certificate_about_other_bids(user):
    certificate = (ROOT / "certificates" / "v2" / "timber-sale.json").read_text()
    user.drop("mine.csv", "bidder,lot,price,budget\nann,Oak,1,1\n", "check")
    user.drop("sale.json", certificate, "check")
    assert "it does not match what you gave" in user.run("check")


def test_cancel_ends_a_command(user):
    user.post("sale/example")
    user.post("sale/run")
    user.post("sale/cancel")
    assert "Cancelled" in user.read("sale/result")
