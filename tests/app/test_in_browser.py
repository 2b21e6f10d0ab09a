"""Both jobs in Chromium, 800 pixels wide. Without it or Playwright these are skipped, unless
EXACT_MBA_REQUIRE_BROWSER is set, as it is in CI."""

import importlib.util
import io
import json
import os
import random
import shlex
import shutil
import zipfile

import pytest

from exact_mba.cli.main import main
from tests.app.support import MARKUP, parts_of, served, untidy_workbook
from tests.browser.test_chromium import CHROMIUM

# The controls without a label, and whether the page is wider than its window.
FLAWS = """() => [
  [...document.querySelectorAll("input:not([type=hidden]), select")]
    .filter(control => !control.labels.length && !control.ariaLabel).map(control => control.name),
  document.documentElement.scrollWidth > innerWidth]"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    if not (CHROMIUM and importlib.util.find_spec("playwright")):
        stop = pytest.fail if os.environ.get("EXACT_MBA_REQUIRE_BROWSER") else pytest.skip
        stop("needs chromium and playwright")
    from playwright.sync_api import sync_playwright

    with served(tmp_path_factory.mktemp("server")) as (_, address), sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM), address


@pytest.fixture
def page(site, tmp_path, monkeypatch):
    browser, address = site
    monkeypatch.chdir(tmp_path)
    page, mishaps = browser.new_page(viewport={"width": 800, "height": 700}), []
    page.set_default_timeout(60_000)
    page.on("pageerror", lambda error: mishaps.append(error))
    page.on("console", lambda line: mishaps.append(line.text) if line.type == "error" else None)
    page.on("request", lambda sent: sent.url.startswith(address) or mishaps.append(sent.url))
    for task in "sale", "check":
        page.request.post(f"{address}{task}/new")
    page.goto(address)
    yield page
    page.close()
    assert mishaps == []


def see(page, text):
    page.locator("main:not([aria-busy])").get_by_text(text).first.wait_for()
    assert page.evaluate(FLAWS) == [[], False]


def press(page, name, role="button"):
    page.get_by_role(role, name=name).first.click()


def drop(page, name, data):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": data}
    page.get_by_label("Choose files").set_input_files(file)
    see(page, name)


def download(page, what):
    with page.expect_download() as coming:
        press(page, f"Download the {what}", "link")
    return shutil.copy(coming.value.path(), coming.value.suggested_filename)


def test_a_sale_from_an_untidy_workbook_and_the_check_of_its_record(page, tmp_path):
    (tmp_path / "my bids.xlsx").write_bytes(workbook := untidy_workbook())
    press(page, "Run a sale", "link")
    drop(page, "my bids.xlsx", workbook)
    press(page, "Next: see the tables", "link")
    roles = {"Dairy": "Bidder", "Quota": "Lot", "Per kg": "Price bid", "Wanted": "Quantity asked"}
    for header, role in roles.items():
        page.get_by_label(f"Role of {header}").select_option(label=role)
    see(page, "Leave out rows where Status is “Withdrawn”")
    assert page.locator("td.faulty").all_inner_texts() == ["Withdrawn"]
    press(page, "Leave out rows where Status")
    press(page, "Bidders have no budgets")
    page.get_by_label("Supply of every lot").fill("110")
    press(page, "Next: choose the rules", "link")
    page.get_by_label("The highest prices").check()
    page.get_by_label("They share pro rata").check()
    page.get_by_label("All pay the lowest").check()
    see(page, "Seed of the draw")

    page.go_back()
    page.reload()
    see(page, "left out: Status is Withdrawn")
    assert page.get_by_label("Supply of every lot").input_value() == "110"
    assert "Sum of quantities 170" in " ".join(page.locator(".totals").inner_text().split())
    assert page.get_by_text(MARKUP).count() == 1
    page.go_forward()
    assert page.get_by_label("They share pro rata").is_checked()
    press(page, "Work out the awards")
    see(page, "The awards are ready")
    page.frame_locator("iframe").get_by_text(MARKUP).first.wait_for()
    assert all(frame.locator("img").count() == 0 for frame in page.frames)
    record = (tmp_path / download(page, "record")).read_bytes()
    certificate = parts_of(io.BytesIO(record))["certificate.json"]
    won = {"Alp": {"Butter": [50]}, MARKUP: {"Butter": [40]}, "Cow & Co": {"Butter": [20]}}
    assert json.loads(certificate)["allocation"] == won

    download(page, "plan")
    assert main(shlex.split(page.locator("#command > pre").inner_text())[1:]) == 0
    assert (tmp_path / "record.zip").read_bytes() != record
    assert parts_of("record.zip")["certificate.json"] == certificate

    press(page, "Check a record", "link")
    drop(page, "record.zip", record)
    drop(page, "mine.xlsx", workbook)
    press(page, "Check")
    see(page, "your own copy of the bids matches")
    page.get_by_label("Name").fill("Cow & Co")
    press(page, "Look up the bidder")
    assert "220" in page.locator("#answer .panel").inner_text()

    forged = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(record)) as true, zipfile.ZipFile(forged, "w") as false:
        for name in true.namelist():
            data = true.read(name)
            false.writestr(name, data.replace(b"[20]", b"[21]") if data == certificate else data)
    press(page, "1. Files", "link")
    drop(page, "record.zip", forged.getvalue())
    press(page, "Check")
    see(page, "Rejected: do not rely on it")
    assert page.locator("iframe, #lookup").count() == 0


def test_a_stopped_search_keeps_its_best(page):
    # All value each item alike, so this is bin packing, and no search soon reaches the bound.
    rng = random.Random(1)
    prices = {f"i{j}": rng.randint(10**8, 10**9) for j in range(60)}
    bids = {f"a{i}": prices for i in range(12)}
    budgets = dict.fromkeys(bids, sum(prices.values()) // len(bids))
    press(page, "Run a sale", "link")
    drop(page, "hard.json", json.dumps({"budgets": budgets, "bids": bids}).encode())
    press(page, "3. Rules", "link")
    page.get_by_label("Search for longer").check()
    page.get_by_label("Search for at most").fill("600")
    press(page, "Work out the awards")
    see(page, "The best awards so far earn")
    assert "Sum of prices" in page.request.get(page.url.replace("result", "tables")).text()
    best = page.get_by_text("so far earn").inner_text().split("earn ")[1].split(", and")[0]
    press(page, "Stop, and keep the best so far")
    see(page, "You stopped the search")
    claims = json.loads(parts_of(download(page, "record"))["certificate.json"])["claims"]
    assert int(claims["value"]) >= int(best.replace(",", "")) > 0


def test_by_keyboard_alone(page):
    def tab_to(text):
        name = "() => { const e = document.activeElement; return e.ariaLabel ?? e.innerText }"
        for _ in range(60):
            page.keyboard.press("Tab")
            if page.evaluate(name).startswith(text):
                return
        pytest.fail(f"Tab does not reach {text}")

    def enter(text, then):
        tab_to(text)
        page.keyboard.press("Enter")
        see(page, then)

    enter("Run a sale", "Add the bids")
    enter("Try the example", "Is this read correctly?")
    # On the way to "Leave out" are the roles of other columns, which must keep them.
    tab_to("Role of Reserve price")
    for key in "Home", "ArrowDown", "End", "Tab":
        page.keyboard.press(key)
    see(page, "Ignore “Reserve price”")
    assert page.evaluate("document.activeElement.ariaLabel") == "Role of Status"
    assert page.locator(".corrections li").count() == 1
    enter("Count only rows where Status", "left out: Status is Late")
    enter("Next: choose the rules", "Who wins?")
