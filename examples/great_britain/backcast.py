"""Runs a year of Great Britain with NESO's inertia floor and without, beside what happened."""

import argparse
from pathlib import Path

import pandas as pd
from common import WITHOUT_THE_FLOOR, by_technology, record, simulated, write_page
from matplotlib.dates import DateFormatter
from matplotlib.figure import Figure

from stabmarket.market import Result

OURS, THEIRS = "#0072b2", "0.15"


def hourly(result: Result) -> pd.DataFrame:
    """In the record's units. The price is the mean that consumers pay."""
    rows, output = result.intervals.set_index("time"), by_technology(result, "p_mw") / 1000
    schedule, times = result.schedule, result.intervals.set_index("interval").time
    units = [u.name for u in result.scenario.inverters if u.availability == "metered_wind"]
    wind = schedule[schedule.unit.isin(units)].groupby("interval").p_mw.sum().rename(times)
    return pd.DataFrame(
        {
            "inertia": rows.inertia_mws / 1000,
            "gas": output.CCGT,
            "wind": wind / 1000,
            "price": rows.energy_payment / (rows.demand_mw - rows.shed_mw),
        }
    )


def scores(pair: pd.DataFrame) -> dict[str, float]:
    error = pair.model - pair.record
    return {
        "Hours": len(pair),
        "Model's mean": round(pair.model.mean(), 1),
        "Record's mean": round(pair.record.mean(), 1),
        "Correlation": round(pair.model.corr(pair.record), 3),
        "Mean absolute error": round(error.abs().mean(), 1),
    }


def figure(pairs: dict[str, pd.DataFrame]) -> Figure:
    drawn = Figure((11, 2.5 * len(pairs)), layout="constrained")
    panels = drawn.subplots(len(pairs), 2, width_ratios=[3, 1])
    for (name, pair), (course, cloud) in zip(pairs.items(), panels, strict=True):
        daily = pair.resample("D").mean()
        course.plot(daily.record, color=THEIRS, lw=1, label="The record")
        course.plot(daily.model, color=OURS, lw=1, label="The model")
        course.set_title(f"{name}: daily means", loc="left")
        course.margins(x=0)
        course.xaxis.set_major_formatter(DateFormatter("%b"))
        low, high = pair.record.quantile([0.001, 0.999]).to_numpy()
        low, high = low - 0.15 * (high - low), high + 0.15 * (high - low)
        cloud.scatter(pair.record, pair.model, s=2, color=OURS, alpha=0.15, lw=0)
        cloud.axline((low, low), slope=1, color=THEIRS, lw=1)
        cloud.set(xlim=(low, high), ylim=(low, high), xlabel="The record", ylabel="The model")
        cloud.set_title("Each hour", loc="left")
    panels[0, 0].legend(ncols=2, frameon=False)
    return drawn


def totals(result: Result, past: pd.DataFrame, ours: pd.DataFrame) -> dict[str, float]:
    hours, scenario = len(result.intervals), result.scenario
    farms = (unit for unit in scenario.inverters if unit.availability == "metered_wind")
    available = sum(scenario.available_mw(unit)[:hours].sum() for unit in farms) / 1e6
    return {
        "Combined-cycle output, TWh": ours.gas.sum() / 1000,
        "Combined-cycle output in the record": past.gas.mean() * hours / 1000,
        "Metered wind, TWh": ours.wind.sum() / 1000,
        "Metered wind in the record": past.wind.mean() * hours / 1000,
        "Curtailed, TWh": result.intervals.curtailed_mw.sum() / 1e6,
        "Available less metered, in the record": available - past.wind.mean() * hours / 1000,
        "Shed, GWh": result.intervals.shed_mw.sum() / 1000,
        "CO2, million tonnes": result.intervals.co2_t.sum() / 1e6,
        "Total cost, million GBP": result.summary["total_cost"] / 1e6,
        "The least that it could be": result.summary["lower_bound"] / 1e6,
    }


def main(data: Path, out: Path, year: int) -> None:
    floor = simulated(data, out / f"floor{year}", year, {})
    market = simulated(data, out / f"market{year}", year, WITHOUT_THE_FLOOR)
    held, free = hourly(floor), hourly(market)
    past = record(data, year).reindex(held.index)
    pairs = {
        name: pd.DataFrame({"model": ours, "record": theirs}).dropna()
        for name, ours, theirs in (
            ("Inertia with the floor, against outturn (GVA.s)", held.inertia, past.outturn),
            ("Inertia without it, against market-provided (GVA.s)", free.inertia, past.market),
            ("Combined-cycle output (GW)", held.gas, past.gas),
            ("Energy price, against the imbalance price (GBP/MWh)", held.price, past.price),
        )
    }
    table = pd.DataFrame({name: scores(pair) for name, pair in pairs.items()}).T
    first, summary = table.iloc[0], floor.summary
    most = (summary["total_cost"] - market.summary["lower_bound"]) / 1e6
    both = {"With the floor": totals(floor, past, held), "Without": totals(market, past, free)}
    parts: list[str | pd.DataFrame | Figure] = [
        f"Hourly inertia correlates with NESO's outturn at {first.Correlation}, and its mean "
        f"absolute error is {first['Mean absolute error']} GVA.s. Nothing is rescaled. Two "
        "inertia constants are fitted to 2023. No record of system strength was found, so that "
        "could not be checked.",
        table.astype({"Hours": int}),
        figure(pairs),
        f"The floor adds {summary['cost_of_stability'] / 1e6:,.0f} million GBP to the cost of "
        f"running the system, and at most {most:,.0f} million if rounding is allowed for. That is "
        "fuel, carbon and starts, and not what NESO pays. The wind that was available is taken to "
        "be at least what was metered, so wind and curtailment are no independent test.",
        pd.DataFrame(both).round(1),
    ]
    (folder := out / f"backcast{year}").mkdir(exist_ok=True)
    write_page(folder, f"Great Britain in {year}, against the record", parts, summary["credits"])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of Great Britain's data")
    parser.add_argument("out", type=Path, help="where the runs and the report go")
    parser.add_argument("--year", type=int, default=2024)
    main(**vars(parser.parse_args()))
