"""Compare stabmarket with published results and with PYPOWER, and print Markdown tables.

    python benchmarks/validation.py DATA [--parts opf linear-ac rts-case uc rts-week] [--match TEXT]

DATA holds pglib-opf/ (cases and baseline.csv), pglib-uc/ (instances and reference_bounds.csv) and
rts-gmlc/ (with MATPOWER/RTS_GMLC.m). The exit code is 1 if any comparison fails.
"""

import argparse
import csv
import re
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from stabmarket.market import Result, run
from stabmarket.market.limits import suggest_limits
from stabmarket.scenarios import Scenario, import_scenario, load

RTS_DC_COST = 225_806.07
"""From MATPOWER-out.txt, which RTS-GMLC publishes beside the case."""

Line = dict[str, Any]
"""One row of a table, by heading. `Passes` is its verdict."""


def imported(source: Path, **options: Any) -> Scenario:
    with TemporaryDirectory() as folder:
        import_scenario(source, folder, **options)
        return load(folder)


def is_sound(result: Result) -> bool:
    """It verifies, and sheds nothing, since none of the references can."""
    return not result.summary["faults"] and bool(result.intervals.shed_mw.sum() < 1e-4)


def pypower_case(text: str) -> dict[str, Any]:
    """The tables are read here, and not by the importer, so that a misread would show."""
    text = re.sub("%.*", "", text)
    case: dict[str, Any] = {"version": "2"}
    case["baseMVA"] = float(re.findall(r"mpc\.baseMVA = (.*);", text)[0])
    for name, body in re.findall(r"mpc\.(bus|gen|branch|gencost) = \[(.*?)\]", text, re.DOTALL):
        case[name] = np.loadtxt(body.replace(";", "").splitlines(), ndmin=2)
    # PYPOWER takes a case with fewer generator columns for version 1, and drops its angle limits.
    case["gen"] = np.pad(case["gen"], [(0, 0), (0, 21 - case["gen"].shape[1])])
    return case


def pypower_dc_cost(path: Path) -> float:
    from pypower.api import ppoption, rundcopf

    solved = rundcopf(
        pypower_case(path.read_text(encoding="utf-8")), ppoption(VERBOSE=0, OUT_ALL=0)
    )
    return float(solved["f"]) if solved["success"] else np.nan


def references(path: Path, match: str) -> list[list[str]]:
    _, *rows = csv.reader(path.read_text(encoding="utf-8").splitlines())
    return [row for row in rows if match in row[0]]


def opf(data: Path, match: str) -> Iterator[Line]:
    """pglib-opf: `ac` within 0.1%, the `soc` gap within 0.05 points, and `dc` as PYPOWER has it."""
    for name, _, ac, published in references(data / "pglib-opf" / "baseline.csv", match):
        path = data / "pglib-opf" / f"{name}.m"
        scenario = imported(path)
        runs = [run(scenario.replace({"network.model": model})) for model in ("ac", "soc", "dc")]
        exact, soc, dc = runs
        gap = 100 * (1 - soc.summary["total_cost"] / float(ac))
        ours, theirs = dc.summary["total_cost"], pypower_dc_cost(path)
        close = abs(gap - float(published)) <= 0.05 and abs(ours / theirs - 1) <= 1e-4
        close &= abs(exact.summary["total_cost"] / float(ac) - 1) <= 1e-3
        yield {
            "Case": name.removeprefix("pglib_opf_"),
            "`ac` cost": exact.summary["total_cost"],
            "Published": float(ac),
            "`soc` cost": soc.summary["total_cost"],
            "Gap, %": f"{gap:.3f}",
            "Published gap, %": published,
            "`dc` cost": ours,
            "PYPOWER": theirs,
            "Passes": close and all(map(is_sound, runs)),
        }


def linear_ac(data: Path, match: str) -> Iterator[Line]:
    """pglib-opf on `linear_ac` verifies. Errors are mean / largest, against PYPOWER's AC flow."""
    for name, _, ac, _ in references(data / "pglib-opf" / "baseline.csv", match):
        scenario = imported(data / "pglib-opf" / f"{name}.m")
        result = run(scenario.replace({"network.model": "linear_ac"}))
        yield {
            "Case": name.removeprefix("pglib_opf_"),
            "Cost against AC, %": 100 * (result.summary["total_cost"] / float(ac) - 1),
            **power_flow_errors(result),
            "Passes": is_sound(result),
        }


def power_flow_errors(result: Result) -> Line:
    """How far a schedule is from the AC power flow of its export, at every bus and branch end."""
    from pypower.api import ppoption, runpf
    from pypower.idx_brch import PF, PT, QF, QT
    from pypower.idx_bus import VM

    solved, converged = runpf(pypower_case(result.to_matpower(0)), ppoption(VERBOSE=0, OUT_ALL=0))
    headings = "AC losses, MW", "Voltage, p.u.", "Flow, MW", "Flow, Mvar"
    if not converged:
        return dict.fromkeys(headings, "unsolved")

    def errors(ours: Any, theirs: np.ndarray, decimals: int) -> str:
        error = np.abs(ours.to_numpy() - theirs)
        return f"{error.mean():.{decimals}f} / {error.max():.{decimals}f}"

    mw, mvar = solved["branch"][:, [PF, PT]], solved["branch"][:, [QF, QT]]
    cells = (
        f"{mw.sum():.1f}",
        errors(result.buses.voltage_pu, solved["bus"][:, VM], 4),
        errors(result.flows[["p_from_mw", "p_to_mw"]], mw, 1),
        errors(result.flows[["q_from_mvar", "q_to_mvar"]], mvar, 1),
    )
    return dict(zip(headings, cells, strict=True))


def rts_case(data: Path, match: str) -> Iterator[Line]:
    """RTS_GMLC.m: the `dc` cost within 0.01% of the published one."""
    scenario = imported(data / "rts-gmlc" / "MATPOWER" / "RTS_GMLC.m")
    result = run(scenario.replace({"network.model": "dc"}))
    cost = result.summary["total_cost"]
    close = abs(cost / RTS_DC_COST - 1) <= 1e-4
    yield {"`dc` cost": cost, "Published": RTS_DC_COST, "Passes": close and is_sound(result)}


def uc(data: Path, match: str) -> Iterator[Line]:
    """pglib-uc: our cost is at least the lower reference, and our bound at most the upper."""
    for name, lower, upper in references(data / "pglib-uc" / "reference_bounds.csv", match):
        result, seconds = timed(imported(data / "pglib-uc" / f"{name}.json"))
        cost, gap = result.summary["total_cost"], result.summary["gap"]
        bound = cost * (1 - gap)
        brackets = cost >= float(lower) and bound <= float(upper) and gap <= 0.01
        yield {
            "Instance": name,
            "Our cost": cost,
            "Reference lower": float(lower),
            "Our bound": bound,
            "Reference upper": float(upper),
            "Gap, %": 100 * gap,
            "Seconds": seconds,
            "Passes": brackets and is_sound(result),
        }


def rts_week(data: Path, match: str) -> Iterator[Line]:
    """The first week of RTS-GMLC, on `dc` with the criteria measured only, runs and verifies."""
    result, seconds = timed(imported(data / "rts-gmlc", days=7, suggest_limits=suggest_limits))
    yield {
        "Cost": result.summary["total_cost"],
        "Largest gap, %": 100 * result.summary["gap"],
        "Shed, MWh": float(result.intervals.shed_mw.sum()),
        "Verifier's faults": len(result.summary["faults"]),
        "Seconds": seconds,
        "Passes": not result.summary["faults"],
    }


def timed(scenario: Scenario) -> tuple[Result, int]:
    began = time.perf_counter()
    return run(scenario), round(time.perf_counter() - began)


def cell(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "**no**"
    return f"{value:,.2f}" if isinstance(value, float) else str(value)


PARTS = {"opf": opf, "linear-ac": linear_ac, "rts-case": rts_case, "uc": uc, "rts-week": rts_week}


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--match", default="", help="only pglib cases with this in their name")
    options = parser.parse_args(arguments)
    passes = []
    for part in map(PARTS.__getitem__, options.parts):
        print(f"{part.__doc__}\n")
        for number, line in enumerate(part(options.data, options.match)):
            if not number:
                print(f"| {' | '.join(line)} |\n|{'---:|' * len(line)}")
            print(f"| {' | '.join(map(cell, line.values()))} |", flush=True)
            passes.append(line["Passes"])
        print()
    return 0 if passes and all(passes) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
