"""Fixtures for every test."""

import gc
import os
import pickle
import shutil

import pytest

from stabmarket.agents.strategies import STRATEGIES
from stabmarket.clearing.stability.custom import CUSTOM
from stabmarket.market import plugins
from stabmarket.market.pricing import RULES


@pytest.fixture(autouse=True, scope="session")
def private_cache(tmp_path_factory):
    """Keep fits out of the user's own cache, in this process and in those that it starts."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("STABMARKET_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture
def solved_here(monkeypatch):
    """Solve in this process, which spares a worker's start, and list the scenarios solved."""
    solved = []

    def solve(_pool, job, _wanted):
        solved.append(pickle.loads(job.inputs)[0])
        return job.solve()

    monkeypatch.setattr("stabmarket.market.experiments.pool.WorkerPool.solve", solve)
    return solved


@pytest.fixture
def forget_plugins():
    tables = STRATEGIES, RULES, CUSTOM, plugins._loaded
    copies = [dict(table) for table in tables]
    yield
    for table, copy in zip(tables, copies, strict=True):
        table.clear()
        table.update(copy)


@pytest.fixture(autouse=True, scope="session")
def _less_collecting():
    """The collector would otherwise walk all that has been imported, again and again."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(autouse=True, scope="session")
def really_render():
    """Figures are drawn, but neither laid out nor saved. This gives the function that does both."""
    from stabmarket.reports.drawing.sheet import Chart, Sheet

    def sketch(chart, folder):
        chart.draw(Sheet(chart.title, narrow=False))
        for suffix in "png", "svg":
            (folder / f"{chart.name}.{suffix}").touch()
        return b"", b""

    render = Chart.render
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Chart, "render", sketch)
        yield render


@pytest.fixture
def no_figures(monkeypatch):
    """Write pages without even drawing their figures."""
    monkeypatch.setattr("stabmarket.reports.drawing.sheet.Chart.render", lambda *_: (b"", b""))


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    path = next(
        filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
    )
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Chromium on PATH")
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
        yield playwright.chromium.launch(executable_path=path, args=quiet)
