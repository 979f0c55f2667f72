"""Our engine against the same model handed whole to SCIP."""

import math

from stabmarket.scenarios import Scenario, load

from .cases import WITHOUT_TIMINGS, ieee39_hours
from .report import Options, Report, seconds_to_finish
from .with_engine import measure_on

HOURS = 4, 12, 20
"""The middle of each third of the day."""
INTERVAL_LIMIT_S = 60
DAY_LIMIT_S = 120
NO_PRICES = {"market.pricing": "none"}


def run(options: Options, report: Report) -> None:
    report.say(
        "SCIP gets the cones, and gSCR and the fault criteria as cuts. A single interval has the "
        "units' start-up costs and times removed, so that it needs no plan and is solved once. "
        f"Each search may take {INTERVAL_LIMIT_S} s, or {DAY_LIMIT_S} s in the day. The day is "
        "planned in one solve, and each interval is then cleared."
    )
    if options.quick:
        singles = {"`three_bus`, hour 0": load("three_bus", NO_PRICES | {"time.intervals": 1})}
    else:
        singles = {f"Hour {h}": ieee39_hours([h], WITHOUT_TIMINGS | NO_PRICES) for h in HOURS}
    ratios = [_compare(report, name, case, INTERVAL_LIMIT_S) for name, case in singles.items()]
    least = math.nan if any(map(math.isnan, ratios)) else min(ratios)
    report.target("1. A single interval: SCIP's time over ours, at worst", least, at_least=10)

    name, middle = list(singles.items())[len(singles) // 2]
    priced = middle.replace({"market.pricing": "marginal_unit"})
    _compare(report, f"{name}, all prices", priced, INTERVAL_LIMIT_S, searches=3)
    day = load("three_bus" if options.quick else "ieee39", NO_PRICES)
    _compare(report, "The day", day, DAY_LIMIT_S, searches=4)


def _compare(report: Report, name: str, case: Scenario, limit: float, searches: int = 1) -> float:
    """SCIP's time over ours. Where SCIP reached its limit, the true figure is greater."""
    limited, stop_after = case.replace({"solver.time_limit_s": limit}), 30 + searches * limit
    ours = measure_on(limited, stop_after=stop_after)
    theirs = measure_on(limited, "with_scip.solve", stop_after=stop_after)
    report.compare({"Case": name}, {"stabmarket": ours, "SCIP": theirs})
    return theirs.seconds / seconds_to_finish(ours)
