"""Each interval's AC power flow, against the limits and against the schedule."""

import json
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...clearing.verifier.blocks import cleared_intervals
from ...scenarios import Scenario
from ...scenarios.schema.network import Network, Outage
from .power_flow import ITERATIONS, PowerFlow, Solution
from .snapshot import Snapshot, Tables, check_network, stored_rows

VOLTAGE_PU = 0.001
LOADING = 0.001
ANGLE_DEG = 0.1
POWER_PU = 0.001
"""How far a limit may be passed before it counts as broken."""

COLUMNS = {
    "interval": int,
    "converged": int,
    "passed": int,
    "min_voltage_pu": float,
    "min_voltage_bus": "Int64",
    "max_voltage_pu": float,
    "max_voltage_bus": "Int64",
    "max_loading": float,
    "max_loading_branch": "Int64",
    "reactive_limits_broken": "Int64",
    "reactive_excess_mvar": float,
    "reactive_excess_bus": "Int64",
    "slack_bus": "Int64",
    "slack_extra_mw": float,
    "losses_mw": float,
    "scheduled_losses_mw": float,
    "flow_change_mw": float,
    "relaxation_gap": float,
    "faults": str,
}

Row = dict[str, Any]


class AcCheck:
    """Refuses at once a scenario with no network, and a machine with no pandapower."""

    def __init__(self, scenario: Scenario) -> None:
        check_network(scenario)
        self._scenario, self._grid = scenario, PowerFlow(scenario.network)
        self._after = {
            outage: PowerFlow(_without(scenario.network, outage)) if outage.branch else self._grid
            for outage in scenario.network.outages
        }

    def table(
        self, tables: Tables, progress: Callable[[int, int], object] | None = None
    ) -> pd.DataFrame:
        scenario, rows = self._scenario, []
        for t in (numbers := cleared_intervals(scenario, tables)):
            snapshot = Snapshot.of(scenario, tables, t)
            found = _examine(self._grid, snapshot)
            if found["converged"] and (broken := list(self._outages(snapshot, tables, t))):
                more = f" (the first of {len(broken)} such outages)" * (len(broken) > 1)
                faults = "; ".join(filter(None, [found["faults"], broken[0] + more]))
                found |= {"passed": 0, "faults": faults}
            rows.append(_scheduled(tables, t) | found)
            if progress:
                progress(len(rows), len(numbers))
        return pd.DataFrame(rows, columns=list(COLUMNS)).astype(COLUMNS)

    def _outages(self, before: Snapshot, tables: Tables, t: int) -> Iterator[str]:
        """Each that leaves no power flow, or a branch past its rating, with the set points held."""
        for outage, grid in self._after.items():
            snapshot, after = before, f"after the loss of {outage.name}"
            if outage.unit:
                rows = tables["outages"]
                (pickup,) = rows.pickup_mw[(rows.interval == t) & (rows.outage == outage.name)]
                snapshot = before.after_trip(outage.unit, json.loads(pickup))
            if snapshot.sources.empty or (solution := grid.solve(snapshot)) is None:
                yield f"{after} the power flow has no solution"
                continue
            loading = _State(grid, snapshot, solution).loading / outage.rating_factor
            loading.index += loading.index >= (outage.branch or math.inf)
            rating = "rating" if outage.rating_factor == 1 else "short-term rating"
            wording = "branch {} carries {:.1%} of its " + rating
            yield from (f"{after} {each}" for each in _worst(wording, loading, (0, 1), LOADING))


def _without(network: Network, outage: Outage) -> Network:
    left = (each for n, each in enumerate(network.branches, start=1) if n != outage.branch)
    return replace(network, branches=tuple(left))


def _scheduled(tables: Tables, t: int) -> Row:
    row = stored_rows(tables, "intervals", t, "interval", [t], "losses_mw relaxation_gap").loc[t]
    return {
        "interval": t,
        "scheduled_losses_mw": row.losses_mw,
        "relaxation_gap": row.relaxation_gap,
    }


def _examine(grid: PowerFlow, snapshot: Snapshot) -> Row:
    unsolved = {"converged": 0, "passed": 0}
    if snapshot.sources.empty:
        return unsolved | {"faults": "no SG or GFM is running, so nothing forms a voltage"}
    solution = grid.solve(snapshot)
    if solution is None:
        fault = f"the power flow does not converge in {ITERATIONS} iterations"
        return unsolved | {"slack_bus": snapshot.slack, "faults": fault}
    state = _State(grid, snapshot, solution)
    faults = "; ".join(state.faults())
    return {"converged": 1, "passed": int(not faults), "faults": faults} | state.measures()


class _State:
    """A solved interval. Series are indexed by the number of the bus or branch."""

    def __init__(self, grid: PowerFlow, snapshot: Snapshot, solution: Solution) -> None:
        self.snapshot, self.solution = snapshot, solution
        self.buses = grid.buses.set_index("bus")
        self.branches = grid.branches.set_axis(grid.branches.index + 1)
        self.tolerance_mva = POWER_PU * grid.network.base_mva

        self.voltage = pd.Series(abs(solution.voltage).round(10), self.buses.index)
        across = solution.voltage[grid.start] / solution.voltage[grid.end]
        self.angle = pd.Series(np.angle(across, deg=True), self.branches.index)
        carried = np.maximum(abs(solution.from_end), abs(solution.to_end))
        rating = self.branches.rating_mva
        self.loading = (carried / rating)[rating > 0]

        self.plants = snapshot.plants.loc[snapshot.held]
        self.mw, self.mvar = solution.output.map(np.real), solution.output.map(np.imag)

    def measures(self) -> Row:
        snapshot, solution, slack = self.snapshot, self.solution, self.snapshot.slack
        excess = _beyond(self.mvar, self.plants.min_mvar, self.plants.max_mvar)
        broken = excess[excess > self.tolerance_mva]
        shunts = self.buses.shunt_mw @ self.voltage**2
        return {
            "min_voltage_pu": self.voltage.min(),
            "min_voltage_bus": self.voltage.idxmin(),
            "max_voltage_pu": self.voltage.max(),
            "max_voltage_bus": self.voltage.idxmax(),
            "max_loading": self.loading.max(),
            "max_loading_branch": self.loading.idxmax() if len(self.loading) else None,
            "reactive_limits_broken": len(broken),
            "reactive_excess_mvar": excess.max(),
            "reactive_excess_bus": broken.idxmax() if len(broken) else None,
            "slack_bus": slack,
            "slack_extra_mw": self.mw[slack] - self.plants.p_mw[slack],
            "losses_mw": (solution.from_end + solution.to_end).real.sum() + shunts,
            "flow_change_mw": abs(solution.from_end.real - snapshot.branch_mw).max(),
        }

    def faults(self) -> Iterator[str]:
        """The worst breach of each kind of limit."""
        buses, branches, plants = self.buses, self.branches, self.plants
        slack = plants.loc[[self.snapshot.slack]]
        yield from _worst(
            "bus {} is at {:.4f} p.u., {} its limit of {:g}",
            self.voltage,
            (buses.min_voltage_pu, buses.max_voltage_pu),
            VOLTAGE_PU,
        )
        yield from _worst(
            "branch {} carries {:.1%} of its rating", self.loading, (0.0, 1.0), LOADING
        )
        yield from _worst(
            "branch {} spans {:.1f} degrees, {} its limit of {:g}",
            self.angle,
            (branches.min_angle_deg.astype(float), branches.max_angle_deg.astype(float)),
            ANGLE_DEG,
        )
        yield from _worst(
            "the units at bus {} give {:.2f} Mvar, {} their limit of {:g}",
            self.mvar,
            (plants.min_mvar, plants.max_mvar),
            self.tolerance_mva,
        )
        yield from _worst(
            "the units at slack bus {} give {:.2f} MW, {} their limit of {:g}",
            self.mw.loc[slack.index],
            (slack.min_mw, slack.max_mw),
            self.tolerance_mva,
        )


def _beyond(values: pd.Series, low: Any, high: Any) -> pd.Series:
    """How far each value is outside its limits. A limit of NaN is none."""
    return (values - values.clip(low, high)).abs()


def _worst(wording: str, values: pd.Series, limits: tuple, tolerance: float) -> Iterator[str]:
    """`wording` takes the place, the value, "above" or "below", and the limit."""
    excess = _beyond(values, *limits)
    if count := (excess > tolerance).sum():
        place = excess.idxmax()
        value, limit = values[place], values.clip(*limits)[place]
        words = wording.format(place, value, "above" if value > limit else "below", limit + 0.0)
        yield words + (f" (the worst of {count})" if count > 1 else "")
