"""Growth with the number of intervals."""

import math

from .cases import ieee39_days
from .report import Options, Report, times_as_long
from .with_engine import measure_on

LIMIT_S = 600


def run(options: Options, report: Report) -> None:
    report.say(
        "`ieee39` with all prices. Each further day has 0.2% less demand and 1% less wind, so "
        "that no interval repeats. Planned hourly, every interval looks a full day ahead. "
        "Planned daily, the profiles end with the run."
    )
    for planned in "hourly", "daily":
        found = []
        for days in 1, 10:
            if planned == "hourly":
                case = ieee39_days(days + 1).replace({"time.intervals": 24 * days})
            else:
                case = ieee39_days(days).replace({"time.replan_hours": 24})
            if options.quick:
                case = case.replace({"time.intervals": days, "time.lookahead_hours": 2})
                case = case.replace({"network.model": "copper", "market.pricing": "none"})
            found.append(measure_on(case, stop_after=LIMIT_S))
            report.solved({"Planned": planned, "Intervals": case.intervals}, found[-1])
        few, many = found
        slower = times_as_long(many, few)
        larger = math.nan if math.isnan(slower) else many.peak_mb / few.peak_mb
        claim = f"2. Ten times the intervals, planned {planned}: times the"
        report.target(f"{claim} time", slower, at_most=11)
        report.target(f"{claim} memory", larger, at_most=2)
