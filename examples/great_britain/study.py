"""What stability costs in Great Britain in 2024, 2030 and 2035, and who is paid for it."""

import argparse
from pathlib import Path

import pandas as pd
from common import WITHOUT_THE_FLOOR, simulated, write_page
from matplotlib.figure import Figure

from stabmarket.market import Result

DESIGNS = {
    "Marginal unit": WITHOUT_THE_FLOOR
    | {"stability.frequency.enforce": True, "stability.gscr.enforce": True}
    | {"market.pricing": "marginal_unit"}
    | {"market.price_scope": "day", "market.price_basis": "relaxed"},
    "Inertia floor": {"stability.inertia_floor.limit_mws": 110_000},
}
"""The floor is the 120 GVA.s of late 2024, less the Stability Pathfinder units."""
MILLION = 1e6


def system(result: Result) -> dict[str, float]:
    summary, weight = result.summary, result.intervals.set_index("interval").weight
    failed = result.stability[result.stability.secure == 0]
    return {
        "Total cost, million GBP": summary["total_cost"] / MILLION,
        "Cost of stability, million GBP": summary["cost_of_stability"] / MILLION,
        "Doubt from rounding, million GBP": (summary["total_cost"] - summary["lower_bound"])
        / MILLION,
        "Stability payments, million GBP": summary["stability_payment"] / MILLION,
        "Of which at the cap": summary["measures"]["capped_payment"] / MILLION,
        "Hours short on frequency": weight[failed.interval[failed.criterion == "frequency"]].sum(),
        "Hours short on gSCR": weight[failed.interval[failed.criterion == "gscr"]].sum(),
        "Shed, GWh": summary["measures"]["shed_mwh"] / 1000,
        "CO2, million tonnes": summary["measures"]["co2_t"] / MILLION,
    }


def technologies(result: Result) -> pd.DataFrame:
    """Costs are those of running and upkeep, with no capital."""
    rows = result.settlement.merge(result.measures[["unit", "fixed_cost"]]).merge(result.units)
    rows = rows[~rows.technology.isin(["Interconnector", "Flexible demand"])]
    sums = rows.groupby("technology", sort=False).sum(numeric_only=True)
    revenue, cost = sums.energy_revenue + sums.stability_revenue, sums.true_cost + sums.fixed_cost
    return pd.DataFrame(
        {"paid": sums.stability_revenue / MILLION, "recovery": 100 * revenue / cost}
    )


def whole(table: pd.DataFrame) -> pd.DataFrame:
    return table.map("{:,.0f}".format, na_action="ignore").fillna("").rename_axis(None)


def figure(paid: pd.DataFrame) -> Figure:
    drawn = Figure((11, 3.6), layout="constrained")
    paid = paid[paid.max(axis=1) >= 0.5]
    for ax, design in zip(drawn.subplots(1, 2, sharex=True), DESIGNS, strict=True):
        paid[design].T.plot.barh(ax=ax, stacked=True, legend=False, colormap="tab10")
        ax.set_title(design, loc="left")
        ax.set_xlabel("Stability payments, million GBP a year")
        ax.set(xlim=(0, 1.05 * paid.sum().max()), ylim=ax.get_ylim()[::-1])
    drawn.legend(*ax.get_legend_handles_labels(), loc="outside right upper", frameon=False)
    return drawn


def main(data: Path, out: Path, days: int) -> None:
    runs = {
        (design, pathway or 2024): simulated(
            data,
            out / f"{design.lower().replace(' ', '_')}{pathway or 2024}",
            2024,
            changes | {"time.representative_days": days},
            pathway,
        )
        for design, changes in DESIGNS.items()
        for pathway in (None, 2030, 2035)
    }
    accounts = pd.concat({key: technologies(run) for key, run in runs.items()}, axis=1)
    paid, recovery = (accounts.xs(name, axis=1, level=2) for name in ("paid", "recovery"))
    parts: list[str | pd.DataFrame | Figure] = [
        f"Each year is estimated from {days} representative days, with 2024's weather and prices. "
        "Under the marginal-unit rule, frequency and gSCR are enforced, and each provider is paid "
        "its value for the day. Under the floor, only inertia is bought, at its shadow price.",
        "The later years are stress tests, and no forecasts: the grid keeps its impedances, and no "
        "condenser or grid-forming battery is built. gSCR could not be checked against history.",
        pd.DataFrame({key: system(run) for key, run in runs.items()}).round(1),
        "Stability payments, in million GBP a year:",
        figure(paid.fillna(0)),
        whole(paid),
        "Revenue as a percentage of running costs and upkeep, with no capital and no subsidy:",
        whole(recovery),
    ]
    (folder := out / "study").mkdir(exist_ok=True)
    credits = runs["Inertia floor", 2024].summary["credits"]
    write_page(folder, "Stability in Great Britain, 2024 to 2035", parts, credits)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of Great Britain's data")
    parser.add_argument("out", type=Path, help="where the runs and the report go")
    parser.add_argument("--days", type=int, default=24, help="how many representative days")
    main(**vars(parser.parse_args()))
