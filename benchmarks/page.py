"""The web page on the teaching case, in headless Chromium."""

import math
import os
import re
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from importlib.util import find_spec
from typing import Any

from .measuring import ONE_THREAD
from .report import Options, Report, number

CLAIM = "The page: seconds until a change shows, for the slowest action"
WINDS_MW = 300, 450, 750, 900, 1050
THE_HOUR = ".sm-clock, .sm-diagram, .sm-gauges, .sm-prices"
PATIENCE_MS = 120_000
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


def run(options: Options, report: Report) -> None:
    browser = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
    if not (browser and find_spec("playwright") and find_spec("solara")):
        report.say("This part needs Chromium, Playwright and the `web` extra.")
        return report.target(CLAIM, math.nan, at_most=2)
    report.say(
        "Medians, by the clock, from the action in the browser. A change shows when the hour in "
        "view is drawn: its grid, gauges and prices. It is complete when the day has been cleared "
        "up to that hour, and the dispatch and the accounts are drawn too."
    )
    shows = []
    with serving() as address, _visiting(browser, address) as page:
        for action, tries in _actions(page, WINDS_MW[:1] if options.quick else WINDS_MW):
            shown, complete = map(statistics.median, zip(*tries, strict=True))
            shows.append(shown)
            seconds = {"Shows, s": number(shown, ".2f"), "Complete, s": number(complete, ".2f")}
            report.row({"Action": action, "Tries": len(tries), **seconds})
    return report.target(CLAIM, max(shows), at_most=2)


@contextmanager
def serving(*arguments: str) -> Iterator[str]:
    """Run `stabmarket serve` on a free port, and yield its address."""
    command = [sys.executable, "-m", "stabmarket.cli", "serve", "--port", "0", *arguments]
    environment = os.environ | ONE_THREAD
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout is not None
            if not (found := re.search(r"http\S+", server.stdout.readline())):
                raise RuntimeError("stabmarket serve did not start")
            yield found[0]
        finally:
            server.terminate()


@contextmanager
def _visiting(browser: str, address: str) -> Iterator[Any]:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=browser, args=QUIET).new_page()
        page.set_default_timeout(PATIENCE_MS)
        page.goto(address)
        page.wait_for_selector(".sm-verdict")
        yield page


def _actions(page: Any, winds: tuple[int, ...]) -> Iterator[tuple[str, list[tuple[float, float]]]]:
    slider, rule = page.get_by_label("Wind capacity"), page.get_by_label("Pricing rule")
    yield "Step", [_timed(page, page.get_by_role("button", name="Step").click) for _ in winds]
    for hour in 0, 12, 23:
        _timed(page, page.locator(".sm-dispatch .target").nth(hour).click)
        tries = [_timed(page, partial(slider.fill, str(mw))) for mw in winds]
        yield f"Move the wind slider at {hour:02}:00", tries
        _timed(page, partial(slider.fill, "600"))

    why = page.get_by_label("Why this price for Coal?")
    yield "Ask why at 23:00", [_timed(page, why.click, ".sm-explanation .answer")]
    page.get_by_role("button", name="Close").click()
    for name in "restricted", "vcg", "shapley":
        timed = _timed(page, partial(rule.select_option, name))
        yield f"Choose the rule `{name}` at 23:00", [timed]


def _timed(page: Any, act: Callable[[], object], watched: str = THE_HOUR) -> tuple[float, float]:
    """The seconds until the words in some panels have changed, and until nothing is left to do."""
    text = f"[...document.querySelectorAll('{watched}')].map(panel => panel.textContent).join()"
    before, began = page.evaluate(text), time.perf_counter()
    act()
    page.wait_for_function(f"before => {text} !== before", arg=before)
    shown = time.perf_counter() - began
    page.wait_for_function("document.querySelector('[data-settled=yes]')")
    return shown, time.perf_counter() - began
