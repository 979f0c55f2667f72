"""The scenarios that the benchmarks make from public data."""

from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from stabmarket.market import limits
from stabmarket.scenarios import Scenario, import_scenario, load

SHARE = 2 / 3
"""Each limit, as a share of what the grid attains with every unit running."""
RTS_GSCR = 4
"""The machines that the other two limits start already give RTS-GMLC a gSCR of about 3."""
LIMIT_KEYS = {"frequency": "loss_mw", "gscr": "limit", "fault_current": "limit_pu"}

_TIMINGS = "startup_cost", "startup_hours", "min_up_hours", "min_down_hours"
WITHOUT_TIMINGS = dict.fromkeys(f"generator.*.{key}" for key in _TIMINGS)
"""Changes after which no interval of `ieee39` bears on the next."""


def with_binding_limits(scenario: Scenario) -> Scenario:
    """Enforce frequency, gSCR and fault current alone, each at `SHARE` of what is attainable.

    That is read in the interval with the most grid-following power.
    """
    beyond_reach = scenario.replace({"stability.frequency.loss_mw": scenario.load_mw.sum(1).max()})
    suggested, _ = limits.suggest_limits(beyond_reach)
    changes: dict[str, Any] = {"stability.equilibrium": None, "stability.voltage": None}
    for name, key in LIMIT_KEYS.items():
        limit = suggested[name][key] * SHARE / limits.SHARE
        changes |= {f"stability.{name}.{key}": float(f"{limit:.3g}")}
        changes |= {f"stability.{name}.enforce": True}
    return scenario.replace(changes)


def rts_day(data: Path, day: date) -> Scenario:
    """A day of RTS-GMLC in one plan, to a gap of 0.1%. The profiles end with the day."""
    with TemporaryDirectory() as folder:
        import_scenario(data / "rts-gmlc", folder, first_day=day)
        profiles = Path(folder) / "profiles.csv"
        pd.read_csv(profiles, dtype=str).head(24).to_csv(profiles, index=False)
        case = load(folder, {"time.lookahead_hours": 24, "solver.gap": 0.001})
    return with_binding_limits(case).replace({"stability.gscr.limit": RTS_GSCR})


def ieee39_hours(hours: Sequence[int], changes: Mapping[str, Any] | None = None) -> Scenario:
    """`ieee39` with these hours of its day, one after the other, and nothing beyond them."""
    return _with_profiles(load("ieee39", changes or {}), _ieee39_profiles().iloc[list(hours)])


def ieee39_days(days: int) -> Scenario:
    """The day over and over, with 0.2% less demand and 1% less wind each time, so none repeats."""
    day = _ieee39_profiles()
    profiles = pd.concat([day * [0.998**k, 0.99**k] for k in range(days)])
    return _with_profiles(load("ieee39"), profiles)


def opf_commitment(path: Path, hours: Sequence[int]) -> Scenario:
    """A pglib-opf case as a commitment problem, with wind and binding limits.

    Every generator with any capacity may stop, runs at 30% of that or more, and has a no-load cost
    of a fifth of its marginal cost at full output. Three grid-following farms at the largest loads
    can each give a fifth of the case's load. Demand and wind have the shapes of `ieee39`, with
    demand peaking at 80% of the case's load.
    """
    with TemporaryDirectory() as folder:
        import_scenario(path, folder, stability=True)
        case = load(folder)
    changes: dict[str, Any] = {"solver.gap": 0.001, "demand.mw": "demand"}
    for unit in case.generators:
        if mw := unit.capacity_mw:
            no_load = 0.2 * mw * (unit.marginal_cost + 2 * unit.quadratic_cost * mw)
            keys = {"must_run": False, "min_mw": 0.3 * mw, "no_load_cost": no_load}
            changes |= {f"{unit.key}.{key}": value for key, value in keys.items()}
    load_mw = sum(bus.load_mw for bus in case.network.buses)
    farm = {"control": "gfl", "source": "wind", "availability": "wind", "reactive_fraction": 0.33}
    for bus in sorted(case.network.buses, key=lambda bus: -bus.load_mw)[:3]:
        changes[f"inverter.Wind{bus.bus}"] = farm | {"bus": bus.bus, "capacity_mw": load_mw / 5}
    profiles = _ieee39_profiles()
    profiles["demand"] *= 0.8 * load_mw / profiles.demand.max()
    return with_binding_limits(_with_profiles(case, profiles.iloc[list(hours)], changes))


def _ieee39_profiles() -> pd.DataFrame:
    scenario = load("ieee39")
    return pd.DataFrame({name: scenario.series(name) for name in ("demand", "wind")})


def _with_profiles(
    scenario: Scenario, profiles: pd.DataFrame, changes: Mapping[str, Any] | None = None
) -> Scenario:
    """The scenario run over all of these hourly profiles."""
    times = pd.date_range("2020-11-29", periods=len(profiles), freq="h", name="time")
    keys = {"profiles.file": "profiles.csv", "time.start": None, "time.intervals": len(times)}
    with TemporaryDirectory() as folder:
        scenario.save(folder)
        profiles.set_index(times).to_csv(Path(folder) / "profiles.csv")
        return load(folder, keys | dict(changes or {}))
