"""The report of a year with 200 units."""

import time
from pathlib import Path
from tempfile import TemporaryDirectory

from stabmarket import load
from stabmarket import run as simulate
from stabmarket.reports import write_run_report

from .measuring import Found, measure
from .report import Options, Report

LIMIT_S = 900
SIZED = "capacity_mw rating_mva min_mw response_mw no_load_cost startup_cost fixed_cost_per_year"


def run(options: Options, report: Report) -> None:
    report.say(
        "`national` with each generator split into six, under the tariff, on two representative "
        "days. The report repeats those to a year, and so draws the rows of every day."
    )
    side = measure("reporting.draw", stop_after=LIMIT_S, parts=1 if options.quick else 6)
    report.measured({"Units": side.found.get("units")}, side)
    report.target("The report: seconds to draw", side.found.get("draw_s", LIMIT_S), at_most=30)
    report.target("The report: MB", side.found.get("page_mb", float("nan")), at_most=5)


def draw(parts: int, folder: str | None = None) -> Found:
    whole = load(
        "national",
        {
            "time.representative_days": 2,
            "market.pricing": "tariff",
            "market.price_scope": "interval",
            "market.price_basis": "whole",
        },
    )
    generators = [
        unit.model_dump(exclude_defaults=True)
        | {key: value / parts for key in SIZED.split() if (value := getattr(unit, key))}
        | {"name": f"{unit.name}{'abcdef'[part]}", "owner": f"Owner {(k + part) % 9 + 1}"}
        for k, unit in enumerate(whole.settings.generator)
        for part in range(parts)
    ]
    result = simulate(whole.replace({"generator": generators}))
    with TemporaryDirectory() as scratch:
        began = time.perf_counter()
        page = write_run_report(result.tables, result.summary, Path(folder or scratch))
        seconds = time.perf_counter() - began
        return {"units": len(result.units), "draw_s": seconds, "page_mb": page.stat().st_size / 1e6}
