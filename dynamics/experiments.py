"""The study's experiments on the phasor model, as tables."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..market import Result
from . import swing
from .events import Fault, parse_event
from .interval import StoredInterval
from .phasor.backend import quietly
from .phasor.model import NotConverged
from .response import Simulator
from .verdicts import deepest_dips

Tables = dict[str, pd.DataFrame]


def experiments(secured: Result, unsecured: Result) -> Tables:
    """Faults and the loss of infeed, in the intervals of least and most inverter output."""
    parts: dict[str, list[pd.DataFrame]] = {}
    for number in extremes(secured):
        other = StoredInterval(unsecured, number)
        for name, table in _of_interval(Simulator(StoredInterval(secured, number)), other):
            table.insert(0, "interval", number)
            parts.setdefault(name, []).append(table)
    tables = {name: pd.concat(found, ignore_index=True) for name, found in parts.items()}
    if secured.scenario.settings.stability.frequency:
        tables["nadirs"] = nadirs(secured)
    return tables


def extremes(result: Result) -> list[int]:
    schedule, inverters = result.schedule, result.units.unit[result.units.kind != "sg"]
    output = (schedule.p_mw * schedule.unit.isin(inverters)).groupby(schedule.interval).sum()
    return list(dict.fromkeys([int(output.idxmin()), int(output.idxmax())]))


def _of_interval(
    simulator: Simulator, unsecured: StoredInterval
) -> Iterator[tuple[str, pd.DataFrame]]:
    scenario = simulator.interval.result.scenario
    stability = simulator.interval.stability
    if simulator.model and scenario.network.branches:
        yield "fault_currents", fault_currents(simulator)
        if stability.voltage_dip and stability.voltage_dip.faults:
            yield "fault_dips", fault_dips(simulator, stability.voltage_dip.faults[0])
    if stability.frequency and simulator.interval.worst_losses:
        loss = parse_event("loss", scenario, simulator.interval.number)
        nominal = stability.frequency.nominal_hz
        traces = {
            "ramp": nominal - swing.ramped_fall(simulator.interval),
            "with": simulator.respond(loss).frequency_hz,
            "without": Simulator(unsecured).respond(loss).frequency_hz,
        }
        yield "frequency", pd.concat(traces, names=["case"]).reset_index(name="frequency_hz")


def fault_currents(simulator: Simulator) -> pd.DataFrame:
    """At every bus, with the inverters' current and with none."""
    buses, tables = list(simulator.interval.snapshot.network.position), []
    for inverters in False, True:
        columns = {
            "inverters": int(inverters),
            "bus": buses,
            "calculated": simulator.interval.calculated_faults(buses, inverters=inverters)[0],
            "simulated": [_initial(simulator, bus, inverters)[0] for bus in buses],
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables)


def fault_dips(simulator: Simulator, bus: int) -> pd.DataFrame:
    response = simulator.respond(Fault(bus))
    before = response.voltage_pu.iloc[0]
    columns = {
        "fault": bus,
        "before": before,
        "calculated": simulator.interval.calculated_faults([bus])[1][0],
        "initial": before - _initial(simulator, bus, True)[1],
        "deepest": pd.Series(deepest_dips(response), dtype=float),
    }
    return pd.DataFrame(columns, before.index).reset_index()


def nadirs(result: Result) -> pd.DataFrame:
    """Under the ramp that the market assumes, by the formula and by integration."""
    intervals = [StoredInterval(result, number) for number in range(result.scenario.intervals)]
    rows = [(i.number, swing.closed_form(i), swing.ramped_fall(i).max()) for i in intervals]
    return pd.DataFrame(rows, columns=["interval", "closed_form", "integrated"])


def _initial(simulator: Simulator, bus: int, inverters: bool) -> tuple[float, np.ndarray | float]:
    """NaN where the solver fails."""
    assert simulator.model
    try:
        with quietly():
            return simulator.model.initial_fault(bus, inverters=inverters)
    except NotConverged:
        return np.nan, np.nan
