"""What the three scripts share: imports and runs that are kept, the record, and a page."""

import base64
import html
import os
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

import stabmarket
from stabmarket.market import Result, open_result
from stabmarket.scenarios import import_scenario

WITHOUT_THE_FLOOR = {"stability.inertia_floor.enforce": False}
FAULTY_DAYS = ["2023-01-05", "2023-09-26", "2023-09-30", "2023-10-11"]
"""Of NESO's record of inertia."""


def simulated(
    data: Path, folder: Path, year: int, changes: dict[str, Any], pathway: int | None = None
) -> Result:
    """A run is kept in its folder, and is not made again."""
    if not (inputs := folder.parent / f"gb{pathway or year}").exists():
        import_scenario(data, inputs, year=year, pathway=pathway)
    scenario = stabmarket.load(inputs, changes)
    if (folder / "summary.json").exists() and (kept := open_result(folder)).scenario == scenario:
        return kept
    blocks = folder.with_name(f".{folder.name}.blocks")
    result = stabmarket.run(scenario, workers=os.cpu_count() or 1, journal=blocks)
    result.save(folder, report=False)
    if faults := result.summary["faults"]:
        raise SystemExit(f"{folder} does not verify: {faults[0]}")
    return result


def record(data: Path, year: int) -> pd.DataFrame:
    """What happened in each hour, by UTC: inertia in GVA.s, power in GW and prices in GBP/MWh."""

    def read(*names: str) -> pd.DataFrame:
        table = pd.concat(pd.read_csv(data / name) for name in names)
        days = pd.DatetimeIndex(table.iloc[:, 0], tz="Europe/London").tz_convert(None)
        return table.set_axis(days + pd.to_timedelta(30 * (table.iloc[:, 1].to_numpy() - 1), "min"))

    inertia = read(*(f"neso/inertia_{y}-{y - 1999}.csv" for y in (year - 1, year)))
    inertia = inertia[~inertia.iloc[:, 0].isin(FAULTY_DAYS)]
    output = read(f"elexon/fuelhh_{year}.csv").query("NUCLEAR > 0")
    columns = {
        "outturn": inertia["Outturn Inertia"],
        "market": inertia["Market Provided Inertia"],
        "gas": output.CCGT / 1000,
        "wind": output.WIND / 1000,
        "price": read(f"elexon/system_price_{year}.csv").system_sell_price,
    }
    return pd.DataFrame({name: each.resample("h").mean() for name, each in columns.items()})


def by_technology(result: Result, column: str) -> pd.DataFrame:
    """A column of the schedule, summed for each technology, by time."""
    schedule, times = result.schedule, result.intervals.set_index("interval").time
    technology = schedule.unit.map(result.units.set_index("unit").technology)
    return schedule[column].groupby([schedule.interval.map(times), technology]).sum().unstack()


def write_page(
    folder: Path, title: str, parts: list[str | pd.DataFrame | Figure], credits: list[str]
) -> None:
    """One file that needs no network. The tables are printed too."""
    body = []
    for part in [*parts, " ".join(credits)]:
        if isinstance(part, Figure):
            part.savefig(picture := folder / f"figure{len(body)}.png", dpi=110)
            encoded = base64.b64encode(picture.read_bytes()).decode()
            body.append(f'<img alt="" src="data:image/png;base64,{encoded}">')
        else:
            body.append(f"<p>{html.escape(part)}</p>" if isinstance(part, str) else part.to_html())
            print(part if isinstance(part, str) else part.to_string(), end="\n\n")
    style = (
        "body{font:16px/1.5 sans-serif;max-width:62em;margin:2em auto}img{max-width:100%}"
        "table{border-collapse:collapse;border:0;margin:1em 0}tbody th{text-align:left}"
        "td,th{border:0;border-bottom:1px solid #ccc;padding:.2em .8em;text-align:right}"
        "th[colspan]{text-align:center}"
    )
    head = f'<!doctype html><meta charset="utf-8"><title>{title}</title><style>{style}</style>'
    page = folder / "report.html"
    page.write_text(f"{head}<h1>{title}</h1>{''.join(body)}", encoding="utf-8")
    print(f"The report is {page}")
