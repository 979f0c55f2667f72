"""Repeated days on the teaching case, with all six units learning."""

import numpy as np

from stabmarket.market.learning import learn
from stabmarket.scenarios import load

from .measuring import Found, measure
from .report import Options, Report

LIMIT_S = 900


def run(options: Options, report: Report) -> None:
    report.say(
        "The day of `three_bus`, with marginal-unit prices. A day whose actions were met before "
        "is reused, so the time follows the days that are cleared. It leaves out the report."
    )
    days, intervals, seeds = (3, 1, 1) if options.quick else (200, 24, 3)
    seconds = []
    for seed in range(seeds):
        keys = {"days": days, "intervals": intervals, "seed": seed}
        side = measure("learning.repeat", stop_after=LIMIT_S, **keys)
        report.measured({"Days": days, "Seed": seed}, side, Cleared=side.found.get("runs", ""))
        seconds.append(side.cpu_seconds)
    report.target("200 days of learning, CPU seconds", float(np.max(seconds)), at_most=120)


def repeat(days: int, intervals: int, seed: int) -> Found:
    scenario = load("three_bus", {"time.intervals": intervals, "seed": seed})
    return {"runs": learn(scenario, days).summary["runs"]}
