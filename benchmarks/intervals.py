"""Growth with the number of intervals."""

import math

from stabmarket.scenarios import Scenario

from .cases import ieee39_days
from .report import Options, Report, times_as_long
from .with_engine import measure_on

LIMIT_S = 600
QUICK = {"network.model": "copper", "market.pricing": "none"}


def run(options: Options, report: Report) -> None:
    report.say(
        "`ieee39` with all prices. Each further day has 0.2% less demand and 1% less wind, so "
        "that no interval repeats. Planned hourly, every interval looks a full day ahead. "
        "Planned daily, the profiles end with the run."
    )
    for planned in "hourly", "daily":
        found = []
        for days in 1, 10:
            case = _case(planned, days, options.quick)
            found.append(measure_on(case, stop_after=LIMIT_S))
            report.solved({"Planned": planned, "Intervals": case.intervals}, found[-1])
        few, many = found
        slower = times_as_long(many, few)
        larger = math.nan if math.isnan(slower) else many.peak_mb / few.peak_mb
        claim = f"2. Ten times the intervals, planned {planned}: times the"
        report.target(f"{claim} time", slower, at_most=11)
        report.target(f"{claim} memory", larger, at_most=2)


def _case(planned: str, days: int, quick: bool) -> Scenario:
    """A quick run's days last two hours."""
    day, hourly = 2 if quick else 24, planned == "hourly"
    time = {"intervals": day * days, "lookahead_hours": day, "replan_hours": 0 if hourly else day}
    changes = {f"time.{key}": value for key, value in time.items()}
    return ieee39_days(days + hourly).replace(changes | (QUICK if quick else {}))
