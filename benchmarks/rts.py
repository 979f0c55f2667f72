"""A day of RTS-GMLC with all prices, under limits that bind."""

import math
from datetime import date

from stabmarket.scenarios import Scenario

from .cases import LIMIT_KEYS, RTS_GSCR, rts_day
from .measuring import Measure
from .report import Options, Report, number
from .with_engine import measure_on

TARGET_S = 600
SEARCH_S = 200
"""A run has two long searches: its plan, and that of the comparison without stability."""
LIMIT_S = 900
QUICK = {
    "time.intervals": 1,
    "time.lookahead_hours": 1,
    "time.replan_hours": 0,
    "solver.gap": 0.2,
    "market.price_cap": 0,
}


def run(options: Options, report: Report) -> None:
    report.say(
        "All of `run` on the `dc` network, in one plan, to a gap of 0.1%. The loss of infeed and "
        "the fault current are two thirds of what the grid attains with every unit running, in its "
        f"hour of most wind and sun, and the gSCR is {RTS_GSCR}. A search may take {SEARCH_S} s."
    )
    runs = []
    for day in options.days[:1] if options.quick else options.days:
        case = rts_day(options.data, date.fromisoformat(day))
        case = case.replace({"solver.time_limit_s": SEARCH_S} | (QUICK if options.quick else {}))
        found = measure_on(case, "with_engine.simulate", stop_after=LIMIT_S)
        extra, shed = found.found.get("cost_of_stability"), found.found.get("shed_mw", math.nan)
        more = {
            "Cost of stability": "" if extra is None else f"{extra:,.2f}",
            "Its comparison's gap, %": number(100 * found.found.get("other_gap", math.nan), ".4f"),
            "Most shed, MW": number(shed, ".1f"),
        }
        report.solved({"Day": day}, found, **more)
        runs.append((day, case, found))

        report.target(f"4. RTS-GMLC, {day}: gap, %", 100 * found.gap, at_most=0.1)
        report.target(f"4. RTS-GMLC, {day}: seconds", found.seconds, at_most=TARGET_S)
        report.target(f"4. RTS-GMLC, {day}: peak MB", found.peak_mb, at_most=2000)
    for each in runs:
        _show_binding(report, *each)


def _show_binding(report: Report, day: str, case: Scenario, found: Measure) -> None:
    binding = found.found.get("binding", {})
    for name, hours in binding.items():
        limit = getattr(case.settings.stability.criteria[name], LIMIT_KEYS[name])
        report.row(
            {
                "Day": day,
                "Criterion": f"`{name}`, `{LIMIT_KEYS[name]} = {limit:g}`",
                "Hours at the limit": hours["at_limit"],
                "Hours with a provider needed": hours["needed"],
                "Hours with one paid": hours["paid"],
            }
        )
    binds = [bool(hours["at_limit"] or hours["needed"]) for hours in binding.values()]
    count = sum(binds) if binds else math.nan
    report.target(f"4. RTS-GMLC, {day}: criteria that bind", count, at_least=len(LIMIT_KEYS))
