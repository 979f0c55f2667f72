"""Growth with the branches of the scenario tree."""

from stabmarket.scenarios import load

from .report import Options, Report, times_as_long
from .with_engine import measure_on

BRANCHES = 1, 7, 15
ERRORS = {"uncertainty.wind_error": 0.1, "uncertainty.demand_error": 0.02}
RUNS = {"One step": {"time.intervals": 1, "market.pricing": "none"}, "The day": {}}
LIMIT_S = 600


def run(options: Options, report: Report) -> None:
    name = "three_bus" if options.quick else "ieee39"
    report.say(
        f"`{name}` with errors of 10% of wind capacity and 2% of demand, at the quantiles "
        "`(k + 1/2) / n`. One step plans the full 24-hour tree and clears its first interval, "
        "without prices. The day rolls through all 24, with all prices."
    )
    for span, changes in RUNS.items():
        found = []
        for n in BRANCHES:
            tree = ERRORS | {"uncertainty.quantiles": [(k + 0.5) / n for k in range(n)]}
            short = {"time.intervals": 2} if options.quick else {}
            found.append(measure_on(load(name, tree | short | changes), stop_after=LIMIT_S))
            report.solved({"Run": span, "Branches": n}, found[-1])
        ratio = times_as_long(found[-1], found[0])
        report.target(f"2. {span} with 15 branches: times the time of one", ratio, at_most=15)
