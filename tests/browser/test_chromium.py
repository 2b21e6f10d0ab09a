"""The pages in a real browser. Without Chromium and pdftotext these are skipped, unless
EXACT_MBA_REQUIRE_BROWSER is set, as it is in CI."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

from exact_mba.report.notice import notice
from exact_mba.report.page import page
from tests.report import support
from tests.report.support import BEST, WITH_TERMS, verified

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --allow-file-access-from-files"
)
# The pages allow no script, so they are measured from outside, in frames of a given width.
MEASURE = """<script>
onload = () => { document.body.textContent = JSON.stringify([...document.querySelectorAll("iframe")]
  .map(({contentDocument: page, contentWindow: view}) => ({
    spills: page.documentElement.scrollWidth > view.innerWidth,
    active: page.querySelectorAll("script, img, a, iframe").length,
    colours: [...page.querySelectorAll(".panel")].map(p => view.getComputedStyle(p).borderColor),
    text: page.body.innerText}))) }
</script>"""


@pytest.fixture(autouse=True)
def tools():
    if not (CHROMIUM and shutil.which("pdftotext")):
        stop = pytest.fail if os.environ.get("EXACT_MBA_REQUIRE_BROWSER") else pytest.skip
        stop("needs chromium and pdftotext")


def chromium(path, *options):
    # It refuses to start as root with its sandbox on.
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    profile = f"--user-data-dir={path.with_name('profile')}"
    command = [CHROMIUM, *FLAGS.split(), *as_root, profile, *options, path.as_uri()]
    return subprocess.run(command, check=True, capture_output=True, timeout=120).stdout.decode()


def test_on_screen(tmp_path):
    hostile = verified(support.hostile())
    sources = [
        page(verified(WITH_TERMS, BEST)),
        page(verified(WITH_TERMS, {"bo": {"lamp": 1}})),
        page(hostile),
        notice(hostile, support.HOSTILE[0]),
    ]
    frames = []
    for k, source in enumerate(sources):
        (tmp_path / f"{k}.html").write_text(source, "utf-8")
        frames += [f'<iframe src="{k}.html" width="{width}"></iframe>' for width in (1000, 400)]
    (outer := tmp_path / "frames.html").write_text("".join(frames) + MEASURE)
    body = re.search(r"<body>(.*)</body>", chromium(outer, "--dump-dom"), re.S)[1]
    views = json.loads(html.unescape(body))

    assert [(view["spills"], view["active"]) for view in views] == [(False, 0)] * len(frames)
    assert all(support.HOSTILE[0] in view["text"] for view in views[4:])
    good, poor = views[0]["colours"], views[2]["colours"]
    assert good[0] == poor[0]
    red, green, _ = map(int, re.findall(r"\d+", poor[1]))
    assert red > 2 * green


def test_in_print(tmp_path):
    names = [f"bidder{k}" for k in range(120)]
    sale = verified(
        {"budgets": dict.fromkeys(names, 9), "bids": {a: {"lot": 2} for a in names[:2]}}
    )
    path, pdf = tmp_path / "report.html", tmp_path / "report.pdf"
    path.write_text(page(sale), "utf-8")
    chromium(path, f"--print-to-pdf={pdf}", "--no-pdf-header-footer")
    text = subprocess.run(
        ["pdftotext", "-layout", pdf, "-"], check=True, capture_output=True
    ).stdout
    sheets = [" ".join(sheet.split()) for sheet in text.decode().split("\f")[:-1]]

    for number, sheet in enumerate(sheets, 1):
        assert sheet.endswith(f"{sale.claims.fingerprint} Page {number} of {len(sheets)}")
    with_agents = [sheet for sheet in sheets if re.search(r"bidder\d+ 0 9 9", sheet)]
    assert len(with_agents) > 1
    assert all("Agent Pays Budget Left" in sheet for sheet in with_agents)
    assert sheets[-1].startswith("Appendix")
