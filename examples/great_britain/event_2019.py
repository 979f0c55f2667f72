"""The market's swing model beside the measured frequency of 9 August 2019, to its first arrest.

Every input is as published, and nothing is fitted. Load damping was not published, so both ends of
its usual range are shown.
"""

import argparse
import tomllib
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from stabmarket.dynamics.swing import fall_to_nadir

DAMPING_PER_HZ = 0.01, 0.025
PRIMARY_S, SECONDARY_S = 10.0, 30.0
"""By when each service had to be delivered in full."""
DELIVERED = 0.89, 0.88
"""The shares of those that ESO found to have performed."""
AT_ONCE_S, SHOWN_S = 1e-3, 30


def modelled(event: dict[str, Any], damping_per_hz: float) -> pd.Series:
    """A later loss is a negative response that comes at once, after its delay."""
    before, hz = event["pre_event"], event["frequency"]
    fault = _fault(event).tz_convert("Europe/London")
    clock = fault.tz_localize(None) - fault.tz_localize(None).normalize()
    first, *later = sorted(
        (
            max(0.0, (pd.Timedelta(loss["time_local"].lstrip("~")) - clock).total_seconds()),
            loss["mw"],
        )
        for loss in event["losses"]
    )
    primary, secondary = np.multiply(
        DELIVERED, [before["response_primary_mw"], before["response_secondary_mw"]]
    )
    ramps = [(primary, PRIMARY_S, 0), (secondary - primary, SECONDARY_S - PRIMARY_S, PRIMARY_S)]
    ramps += [(-mw, AT_ONCE_S, delay) for delay, mw in later if delay < SHOWN_S]
    inertia = 1000 * before["inertia_gva_s"] / hz["nominal_hz"]
    damping = 1000 * before["demand_gw"] * damping_per_hz
    fall = fall_to_nadir(first[1], inertia, damping, *np.transpose(ramps))
    return hz["pre_event_hz_measured"] - fall


def measured(event: dict[str, Any], path: Path) -> pd.Series:
    trace = pd.read_csv(path, comment="#", index_col=0, parse_dates=True).frequency_hz
    return trace.set_axis((trace.index - _fault(event)).total_seconds()).loc[-3:SHOWN_S]


def compared(folder: Path) -> dict[str, pd.Series]:
    event = tomllib.loads((folder / "stability-2019-event.toml").read_text(encoding="utf-8"))
    traces = {"Measured": measured(event, folder / "neso-frequency-2019-08-09-event-window.csv")}
    return traces | {f"Model, {d:.1%} of demand a Hz": modelled(event, d) for d in DAMPING_PER_HZ}


def summary(traces: dict[str, pd.Series]) -> pd.DataFrame:
    """At the record's own samples, which fall half a second after each whole second."""
    times, rows = traces["Measured"].loc[0:].index, {}
    for name, trace in traces.items():
        hz = pd.Series(np.interp(times, trace.index, trace))
        rows[name] = {
            "first fall, Hz/s": (hz.iloc[0] - hz.iloc[2]) / 2,
            "at 5.5 s": hz.iloc[5],
            "at 10.5 s": hz.iloc[10],
            "first arrest": trace.min(),
            "when, s": trace.idxmin(),
        }
    return pd.DataFrame(rows).T.round(3)


def figure(traces: dict[str, pd.Series]) -> Figure:
    ax = (drawn := Figure((7.5, 3.8), layout="constrained")).subplots()
    for (name, trace), style in zip(traces.items(), ("k.", "C1-", "C0-"), strict=True):
        ax.plot(trace.loc[:SHOWN_S], style, label=name)
    record = traces["Measured"]
    arrest = record.idxmin(), record.min()
    words = {
        "xytext": (-110, -32),
        "textcoords": "offset points",
        "arrowprops": {"arrowstyle": "-"},
    }
    ax.annotate(f"First arrest, {arrest[1]:.3f} Hz", arrest, **words)
    ax.set(xlabel="Seconds after the fault", ylabel="Hz", xlim=(-3, SHOWN_S))
    ax.set_title("Great Britain's frequency on 9 August 2019, after a loss of 1,481 MW", loc="left")
    ax.grid(color="0.9")
    ax.legend(
        frameon=False, title="Each model, by its load damping, to its own arrest", alignment="left"
    )
    return drawn


def _fault(event: dict[str, Any]) -> pd.Timestamp:
    return pd.Timestamp(event["frequency"]["event_times_utc"]["fault"])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds `grid-sim`")
    parser.add_argument("out", type=Path, help="the folder for the figure")
    given = parser.parse_args()
    found = compared(given.data / "grid-sim")
    given.out.mkdir(parents=True, exist_ok=True)
    figure(found).savefig(given.out / "event_2019.png", dpi=120)
    print(summary(found).to_string())
