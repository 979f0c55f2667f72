"""Growth with the size of the grid."""

from .cases import opf_commitment
from .report import Options, Report
from .with_engine import measure_on

CASES = "case39_epri", "case73_ieee_rts", "case118_ieee"
HOURS = 4, 12, 20
SEARCH_LIMIT_S = 20
LIMIT_S = 120


def run(options: Options, report: Report) -> None:
    hours = HOURS[-1:] if options.quick else HOURS
    report.say(
        "pglib-opf cases as commitment problems, by the rule of `cases.opf_commitment`, with "
        f"frequency, gSCR and fault current enforced. Each has {len(hours)} of the hours of "
        f"`ieee39`, all prices, a gap of 0.1% and {SEARCH_LIMIT_S} s for each search."
    )
    for name in ["case14_ieee"] if options.quick else CASES:
        case = opf_commitment(options.data / "pglib-opf" / f"pglib_opf_{name}.m", hours)
        free = sum(not unit.must_run for unit in case.generators)
        for form in "dc", "soc":
            changes = {"network.model": form, "solver.time_limit_s": SEARCH_LIMIT_S}
            found = measure_on(case.replace(changes), stop_after=LIMIT_S)
            size = {"Buses": len(case.network.buses), "Free units": free, "Network": f"`{form}`"}
            above_zero = [lower > 0 for lower, _ in found.found.get("prices", [])]
            report.solved(size, found, **{"Prices above 0": sum(above_zero) if above_zero else ""})
