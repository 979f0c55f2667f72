"""Small runs that use every feature, and a way to tamper with them."""

import dataclasses
import functools

import pytest

from stabmarket.clearing.verifier import verify
from stabmarket.market import run
from stabmarket.scenarios import Scenario
from support import branch, bus, generator, inverter, scenario


def grid(model):
    """Four buses with a tap, a phase shifter, opposed parallel lines, shunts and a DC line."""
    machine = {"reactance_pu": 0.2, "inertia_s": 6, "min_mvar": -80, "max_mvar": 150}
    wind = {"availability": "wind", "reactive_fraction": 0.3, "inertia_s": 4, "gamma": 0.001}
    return scenario(
        network={"model": model},
        buses=[
            bus(10, shunt_mw=0, shunt_mvar=0),
            bus(400, 200, 40, shunt_mw=2, shunt_mvar=15),
            bus(7, 100, 20, shunt_mw=0, shunt_mvar=0),
            bus(5, shunt_mw=0, shunt_mvar=0),
        ],
        branches=[
            branch(10, 400, 0.05, 0.005, b_pu=0.04, rating_mva=250, tap=1.03, shift_deg=0),
            branch(400, 10, 0.08, 0.006, b_pu=0.02, rating_mva=0, tap=0.98, shift_deg=2),
            branch(400, 7, 0.06, 0.004, b_pu=0.03, rating_mva=0, tap=1, shift_deg=0),
            branch(7, 10, 0.003, 0.0002, b_pu=0, rating_mva=0, tap=1, shift_deg=0),
            branch(7, 5, 0.1, 0.01, b_pu=0.05, rating_mva=150, tap=1, shift_deg=0),
        ],
        dc_line=[{"from_bus": 5, "to_bus": 400, "min_mw": 5, "max_mw": 20}],
        profiles={"demand": [420, 330, 1000], "wind": [0.2, 0.9, 0.3]},
        demand={"mw": "demand", "shedding_cost": 1000},
        market={"price_cap": 5000},
        stability={
            "equilibrium": {},
            "gscr": {"limit": 2.5},
            "voltage": {},
            "fault_current": {"limit_pu": 7.5},
            "voltage_dip": {"limit_pu": 0.9, "faults": [400], "buses": [5], "enforce": False},
            "frequency": {"loss_mw": 40, "damping_per_hz": 0.005},
        },
        generator=[
            generator("Coal", 30, 300, bus=10, min_mw=60, response_mw=60, **machine),
            generator(
                "Gas", 60, 200, bus=400, min_mw=30, no_load_cost=300, response_mw=60, **machine
            )
            | {"response_cost": 2, "stability_cost": 50},
            generator("Oil", 90, 100, bus=7, min_mw=10, stability_cost=4000, **machine),
        ],
        inverter=[
            inverter("Forming", "gfm", 60, bus=5, reactance_pu=0.25, **wind),
            inverter("Following", "gfl", 200, bus=5, **wind),
        ],
    )


def timed():
    """One bus in half hours across midnight, with every kind of timing and cost."""
    return scenario(
        time={"interval_minutes": 30},
        profiles={
            "time": [f"2026-01-05 {t}" for t in ("22:00", "22:30", "23:00", "23:30")]
            + [f"2026-01-06 {t}" for t in ("00:00", "00:30", "01:00", "01:30")],
            "demand": [120, 190, 230, 110, 100, 100, 210, 120],
        },
        demand={"mw": "demand"},
        reserve={"mw": 10},
        market={"make_whole": True},
        generator=[
            generator("Base", 10, 150, min_mw=50, ramp_mw_per_hour=80, quadratic_cost=0.01)
            | {"must_run": True, "initially_on": True, "initial_mw": 100}
            | {"cost_steps": [{"above_mw": 80, "marginal_cost": 12}]},
            generator("Mid", 30, 100, min_mw=30, no_load_cost=400, startup_cost=100)
            | {"min_up_hours": 0.8, "min_down_hours": 1, "initial_hours": 3, "startup_hours": 1}
            | {"startup_mw": 90, "shutdown_mw": 95, "strategy": "markup"}
            | {"startup_steps": [{"off_hours": 2, "startup_cost": 250}]},
            generator("Peak", 200, 100, no_load_cost=50),
        ],
        inverter=[inverter("Hydro", "gfl", 10, min_output=0.5)],
    )


@dataclasses.dataclass
class Copy:
    """A stored run that a test may change."""

    scenario: Scenario
    tables: dict
    summary: dict

    def rows(self, table, **keys):
        frame = self.tables[table]
        found = frame.index[(frame[list(keys)] == list(keys.values())).all(axis=1)]
        assert len(found), f"{table} has no row for {keys}"
        return found

    def get(self, table, column, **keys):
        return self.tables[table].loc[self.rows(table, **keys), column].item()

    def set(self, table, column, value, **keys):
        frame = self.tables[table]
        frame[column] = frame[column].astype(object)
        frame.loc[self.rows(table, **keys), column] = value

    def add(self, table, column, change, **keys):
        self.set(table, column, self.get(table, column, **keys) + change, **keys)

    def change_scenario(self, changes):
        self.scenario = self.scenario.replace(changes)

    def change_network(self, part, place, **changes):
        """Change one of the scenario's `buses` or `branches`."""
        rows = list(getattr(self.scenario.network, part))
        rows[place] = rows[place].model_copy(update=changes)
        network = dataclasses.replace(self.scenario.network, **{part: tuple(rows)})
        self.scenario = dataclasses.replace(self.scenario, network=network)

    def faults(self):
        return verify(self.scenario, self.tables, self.summary)

    def found(self, check=None):
        """The check, interval and subject of every fault, or of one check's."""
        return {(f.check, f.interval, f.subject) for f in self.faults() if check in (None, f.check)}

    def said(self, *place):
        """The sentences for one check, interval and subject."""
        return " ".join(str(f) for f in self.faults() if (f.check, f.interval, f.subject) == place)


@pytest.fixture(scope="session")
def cleared():
    """`cleared(name)` is the result of the run "timed", or of a network model's grid."""
    return functools.cache(lambda name: run(timed() if name == "timed" else grid(name)))


@pytest.fixture(scope="session")
def stored(cleared):
    """`stored(name)` is a fresh copy of that result."""

    def copy(name):
        result = cleared(name)
        tables = {stem: frame.copy() for stem, frame in result.tables.items()}
        return Copy(result.scenario, tables, dict(result.summary))

    return copy
