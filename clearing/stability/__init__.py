"""The stability criteria. Each is one file, and one line of `CRITERIA`."""

from dataclasses import replace

from ...scenarios.schema.criteria import CriterionSettings, IndexSettings, Stability
from .criterion import Criterion, Reading
from .custom import Custom
from .equilibrium import Equilibrium
from .fault_current import FaultCurrent
from .frequency import Frequency
from .grid import Grid, OperatingPoint
from .gscr import Gscr
from .inertia_floor import InertiaFloor
from .min_machines import MinMachines
from .response_floor import ResponseFloor
from .snsp import Snsp
from .voltage import Voltage
from .voltage_dip import VoltageDip

CRITERIA: dict[str, type[Criterion]] = {
    kind.name: kind
    for kind in (
        Equilibrium,
        Gscr,
        Voltage,
        FaultCurrent,
        VoltageDip,
        Frequency,
        InertiaFloor,
        MinMachines,
        ResponseFloor,
        Snsp,
    )
}


def criteria_of(stability: Stability) -> tuple[Criterion, ...]:
    """The criteria that a scenario uses, enforced or not.

    Parameters
    ----------
    stability
        The scenario's `settings.stability`, or its `stability_at` an interval if a limit varies.

    Examples
    --------
    >>> from stabmarket import load
    >>> criteria_of(load("ieee39").settings.stability)[1]
    Gscr(limit=2.5, enforce=True)
    """
    tables = stability.criteria.items()
    found = [_with_margin(CRITERIA.get(name, Custom).configured(t), t) for name, t in tables]
    frequency = next((each for each in found if isinstance(each, Frequency)), None)
    return tuple(
        replace(each, frequency=frequency) if isinstance(each, Custom | ResponseFloor) else each
        for each in found
    )


def _with_margin(criterion: Criterion, table: CriterionSettings) -> Criterion:
    margin = table.safety_margin if isinstance(table, IndexSettings) else 0.0
    return criterion.eased(1 / (1 + margin)) if margin else criterion


__all__ = ["CRITERIA", "Criterion", "Grid", "OperatingPoint", "Reading", "criteria_of"]
