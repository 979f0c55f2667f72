"""The margins that a calibration may raise, and the checks that each can mend.

Each is a key that the clearing reads and the time-domain models do not. So none changes an event,
a control or a limit by which the checks judge.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from operator import attrgetter

from ...market import Result
from ...scenarios import Scenario
from ..interval import StoredInterval

MOST = 9.0
"""No limit is made more than ten times as strict."""
VOLTAGE_STEP_PU = 0.1
SHARE_STEP = 1 / 3
"""For each whole step. So a step of 1.3 raises the lowest voltages by 0.03 p.u., or the share of
curtailed power by a tenth."""


@dataclass(frozen=True)
class Margin:
    """A criterion's limit is tightened by a share."""

    criterion: str
    field: str = "safety_margin"

    @property
    def key(self) -> str:
        return f"stability.{self.criterion}.{self.field}"

    def value(self, scenario: Scenario) -> float:
        return attrgetter(self.key)(scenario.settings)

    def applies_to(self, scenario: Scenario) -> bool:
        table = scenario.settings.stability.criteria.get(self.criterion)
        return bool(table and table.enforce)

    def raised(self, run: Result, interval: int, step: float) -> float | None:
        """A step past the value at which it would begin to change an interval. None at its end."""
        kept = max(1 + self.value(run.scenario), self._spare(run, interval))
        return math.ceil(100 * value - 1e-9) / 100 if (value := kept * step - 1) <= MOST else None

    def _spare(self, run: Result, interval: int) -> float:
        """How many times as strict the written limit could be, with the schedule as it is."""
        reading = StoredInterval(run, interval).reading(self.criterion)
        return _times(reading.value, reading.criterion.limit, reading.criterion.is_floor)


class NadirMargin(Margin):
    def _spare(self, run: Result, interval: int) -> float:
        stored = StoredInterval(run, interval)
        fall = stored.calculated_frequency().get("nadir", 0.0)
        return _times(fall, stored.frequency.nadir_hz, is_floor=False)


class GfmPower(Margin):
    def applies_to(self, scenario: Scenario) -> bool:
        has_gfm = any(unit.control == "gfm" for unit in scenario.inverters)
        return has_gfm and super().applies_to(scenario)

    def raised(self, run: Result, interval: int, step: float) -> float | None:
        return None if self.value(run.scenario) else True


class CurtailedShare(Margin):
    def raised(self, run: Result, interval: int, step: float) -> float | None:
        is_curtailed = run.intervals.set_index("interval").curtailed_mw[interval] > 1
        value = round(self.value(run.scenario) + SHARE_STEP * (step - 1), 2)
        return value if is_curtailed and value <= 1 else None


class VoltageMargin(Margin):
    @property
    def key(self) -> str:
        return f"stability.{self.field}"

    def applies_to(self, scenario: Scenario) -> bool:
        return scenario.network.has_reactive_power

    def raised(self, run: Result, interval: int, step: float) -> float | None:
        """As far as the middle of the widest band."""
        buses, held = run.scenario.network.buses, StoredInterval(run, interval).snapshot.buses
        spare = (held.voltage_pu - [bus.min_voltage_pu for bus in buses]).min()
        value = round(max(self.value(run.scenario), spare) + VOLTAGE_STEP_PU * (step - 1), 2)
        most = max(bus.max_voltage_pu - bus.min_voltage_pu for bus in buses) / 2
        return float(value) if value <= most + 1e-9 else None


def _times(value: float, limit: float, is_floor: bool) -> float:
    more, less = (value, limit) if is_floor else (limit, value)
    return more / less if less > 0 else math.inf


NADIR, FREQUENCY = NadirMargin("frequency", "nadir_margin"), Margin("frequency")
GSCR, FAULT_CURRENT, DIP = Margin("gscr"), Margin("fault_current"), Margin("voltage_dip")
VOLTAGES = VoltageMargin("", "voltage_margin_pu")

STRENGTH = CurtailedShare("gscr", "curtailed_share"), GSCR, FAULT_CURRENT, DIP, VOLTAGES
"""A curtailed plant weakens the grid by its rating, which only more machines mend. The limits on
faults may bring those, where a higher one on gSCR may only curtail more."""

REMEDIES: dict[str, tuple[Margin, ...]] = {
    "nadir": (NADIR, FREQUENCY, VOLTAGES, GSCR),
    "rocof": (FREQUENCY, VOLTAGES),
    "steady_state": (FREQUENCY, VOLTAGES),
    "after_loss": (FREQUENCY, VOLTAGES, GSCR),
    "fault_current": (FAULT_CURRENT,),
    "voltage_dip": (DIP,),
    "equilibrium": (Margin("equilibrium"), GSCR),
    "voltage": (GfmPower("voltage", "counts_gfm_power"), Margin("voltage"), GSCR),
}
"""For a check that fails. Any other, and any that has no verdict, calls for `STRENGTH`."""


def remedies(checks: Iterable[tuple[str, str]], scenario: Scenario) -> list[Margin]:
    """Those that a scenario has, for some checks and their verdicts."""
    each = (REMEDIES.get(check, STRENGTH) if v == "fails" else STRENGTH for check, v in checks)
    return [m for m in dict.fromkeys(m for own in each for m in own) if m.applies_to(scenario)]
