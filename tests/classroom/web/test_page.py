"""`stabmarket serve`, as a visitor meets it in Chromium."""

import os
import re
import shutil
import socket
import subprocess
import sys
from zipfile import ZipFile

import pandas as pd
import pytest
from playwright.sync_api import expect, sync_playwright
from typer.testing import CliRunner

from stabmarket.cli import app
from stabmarket.scenarios import load
from support import generator, write_scenario

pytestmark = pytest.mark.system

PATIENCE_MS = 180_000
MARKUP = "<img src=x onerror=alert(1)>{{ 6 * 7 }}"

# In the server and in each worker, it refuses and logs any use of the network but listening.
PLUGIN = """
import sys, time
from pathlib import Path
from stabmarket.market import register_pricing_rule

def guard(event, arguments):
    connects = event == "socket.connect" and isinstance(arguments[1], tuple)
    if connects or event in ("socket.getaddrinfo", "socket.gethostbyname", "socket.sendto"):
        with Path(__file__).with_name("requests.log").open("a") as log:
            print(event, arguments, file=log)
        raise OSError("the page must not reach out")

sys.addaudithook(guard)

@register_pricing_rule("endless")
def endless(cleared):
    time.sleep(3600)
"""


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    (folder / "plugin.py").write_text(PLUGIN)
    write_scenario(
        folder / "mine",
        name=MARKUP,
        currency="<b>",
        demand={"mw": 50},
        generator=[generator(MARKUP, 10, inertia_s=5), generator("B", 20, inertia_s=5, min_mw=10)],
        stability={"inertia_floor": {"limit_mws": 500}},
    )
    command = "-m stabmarket.cli serve three_bus mine --port 0 --plugin plugin.py"
    with subprocess.Popen(
        [sys.executable, *command.split()], cwd=folder, stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            yield re.search(r"http://127\.0\.0\.1:\d+", server.stdout.readline())[0]
        finally:
            server.terminate()
    assert not (folder / "requests.log").exists()


@pytest.fixture(scope="module")
def visit(address):
    """Opens the page as a new visitor. Any outside request, missing file or error is a fault."""
    path = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Chromium on PATH")
    faults = []

    def refuse(route):
        faults.append(route.request.url)
        route.abort()

    def visit():
        page = browser.new_page(viewport={"width": 1280, "height": 720}, reduced_motion="reduce")
        page.set_default_timeout(PATIENCE_MS)
        page.route(re.compile(rf"^(?!{re.escape(address)}/|blob:|data:)"), refuse)
        page.on("websocket", lambda ws: address[4:] in ws.url or faults.append(ws.url))
        page.on("response", lambda reply: reply.status < 400 or faults.append(reply.url))
        page.on("console", lambda said: said.type != "error" or faults.append(said.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.goto(address)
        shows(page, ".sm-clock", "interval 0")
        return page

    visit.faults = faults
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
        browser = playwright.chromium.launch(executable_path=path, args=quiet)
        yield visit
        browser.close()


@pytest.fixture(scope="module")
def first_visitor(visit):
    return visit()


@pytest.fixture
def page(first_visitor, visit):
    """The first visitor's, since loading it is most of a test's cost. It starts as new."""
    page = first_visitor
    page.get_by_label("Scenario", exact=True).select_option("mine")
    shows(page, ".sm-prices", MARKUP)
    page.get_by_label("Scenario", exact=True).select_option("three_bus")
    shows(page, ".sm-prices", "Peaker")
    yield page
    assert not visit.faults


def shows(page, panel, text):
    expect(page.locator(panel)).to_contain_text(text, timeout=PATIENCE_MS)


def settles(page):
    page.wait_for_selector("[data-settled=yes]")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def enter(page, label, value):
    page.get_by_label(label).fill(str(value))
    page.keyboard.press("Enter")


def prices(page):
    return page.locator(".sm-prices .price").all_inner_texts()


def command_line(*arguments):
    done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code == 0
    return done.stdout


def test_a_price_and_its_explanation_are_the_command_lines(page, tmp_path, monkeypatch):
    monkeypatch.setattr("stabmarket.reports.write_run_report", lambda *_: None, raising=False)
    changes = "--set", "wind.capacity_mw=900", "--set", "time.intervals=3"
    command_line("run", "three_bus", *changes, "--out", tmp_path / "run")
    stored = pd.read_csv(tmp_path / "run" / "stability_prices.csv").query("interval == 1").price

    before = page.inner_text(".sm-diagram")
    page.get_by_label("Wind capacity").fill("900")
    shows(page, ".sm-diagram", "81 MW")  # Following has nine tenths of it, in a wind of 0.1.
    assert "81 MW" not in before
    press(page, "Step")
    shows(page, ".sm-clock", "01:00")
    assert prices(page)[:5] == [f"{price:,.2f}" for price in stored]
    assert stored.max() > 0

    page.get_by_label("Why this price for Coal?").click()
    shows(page, ".sm-explanation", "That is its price.")
    said = " ".join(
        command_line("explain", tmp_path / "run", "--unit=Coal", "--interval=1").split()
    )
    sentences = page.locator(".sm-explanation :is(li, .answer)").all_inner_texts()
    assert len(sentences) > 5 and all(sentence in said for sentence in sentences)
    press(page, "Close")
    expect(page.locator(".sm-explanation")).to_have_count(0, timeout=PATIENCE_MS)


def test_an_infeasible_setting_is_explained_and_recovered_from(page):
    before = prices(page)
    enter(page, "Fault current limit", 99)
    shows(page, ".sm-problem", "fault current must be at least 99, and the best attainable is")
    press(page, "Undo")
    expect(page.get_by_label("Fault current limit")).to_have_value("12", timeout=PATIENCE_MS)
    settles(page)
    assert prices(page) == before

    enter(page, "Fault current limit", -1)
    shows(page, ".sm-problem", "cannot be used")
    enter(page, "Fault current limit", 99)
    press(page, "Ease the limits and go on")
    shows(page, ".sm-verdict", "Insecure Fault current fails.")


def test_a_solve_is_cancelled_and_holds_up_no_other_visitor(page, visit):
    before = prices(page)
    page.get_by_label("Pricing rule").select_option("endless")
    shows(page, ".sm-progress", "Clearing interval 0")

    other = visit()
    expect(other.get_by_label("Pricing rule")).to_have_value("marginal_unit")
    assert prices(other) == before
    other.get_by_label("Enforce all").uncheck()
    press(other, "Step")
    shows(other, ".sm-clock", "01:00")
    shows(other, ".sm-verdict", "Insecure")

    press(page, "Cancel")
    settles(page)
    expect(page.get_by_label("Pricing rule")).to_have_value("marginal_unit", timeout=PATIENCE_MS)
    assert prices(page) == before and "00:00" in page.inner_text(".sm-clock")
    press(page, "Step")
    shows(page, ".sm-clock", "01:00")
    shows(page, ".sm-verdict", "Secure")
    other.close()


def test_a_changed_bid_is_compared_with_a_pinned_run_and_downloaded(page, tmp_path):
    press(page, "Pin this run")
    enter(page, "No-load bid", 1250)
    shows(page, ".sm-comparison", "Coal's no-load price: 1,000 → 1,250")
    assert page.locator(".sm-comparison tr", has_text="Cost as bid").inner_text().endswith("+250")
    press(page, "Unpin")

    with page.expect_download() as download:
        press(page, "Download the scenario")
    with ZipFile(download.value.path()) as archive:
        archive.extractall(tmp_path)
    bid = {
        "generator.Coal.strategy": "fixed",
        "generator.Coal.strategy_options.no_load_price": 1250,
    }
    assert load(tmp_path) == load("three_bus", bid)


def test_names_stay_text_and_the_report_is_downloaded(page):
    page.get_by_label("Scenario", exact=True).select_option("mine")
    page.get_by_label(f"Why this price for {MARKUP}?").click()
    for panel in ".sm-diagram", ".sm-accounts", ".sm-sidebar", ".sm-explanation":
        shows(page, panel, MARKUP)
    shows(page, ".sm-explanation", "100 <b> an hour")
    assert not page.locator(".sm-page img").count()

    with page.expect_download() as download:
        press(page, "Download the report")
    report = download.value.path().read_text(encoding="utf-8")
    assert "&lt;img src=x" in report and "Settlement" in report


def test_a_port_in_use_is_bad_input():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = CliRunner().invoke(app, ["serve", "--port", str(taken.getsockname()[1])])
    assert done.exit_code == 2
    assert "Try another --port" in done.stderr


def test_without_the_extra_it_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "ipyvue", None)
    done = CliRunner().invoke(app, ["serve", "--port", "0"])
    assert done.exit_code == 2
    assert 'pip install ".[web]"' in done.stderr
