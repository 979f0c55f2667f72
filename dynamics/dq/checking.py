"""One cleared interval on the dq model, beside the three criteria on grid strength.

Each of the three `margins` comes from growing every GFL plant, in rating and output alike, until
the model fails.

- `equilibrium`. The model fails when: A PLL has no angle to rest at, or no voltage left to lock on
  to. Held meanwhile: The GFLs' per-unit currents, and every source's voltage and angle.
- `gscr`. The model fails when: An eigenvalue crosses the imaginary axis. Held meanwhile: The
  voltages at the inverters' buses.
- `voltage`. The model fails when: The power-voltage curve reaches its nose. Held meanwhile: The
  machines' inner voltages. GFMs keep their output and follow their droop.

The operating point is an AC power flow of the schedule, under any network form. Machines hold their
buses' scheduled voltages (1 p.u. under `dc` and `copper`), and generators share any mismatch by
capacity. GFMs hold the voltage behind their reactance. Load and output are raised from nothing by
pseudo-arclength continuation, which tells a curve that turns back from a solver that stalls.

The network is then reduced to the inverters' buses, with its resistance, charging and taps. Loads
become impedances, and machines fixed voltages behind `reactance_pu`. With no machine running, the
largest GFM is that fixed voltage, and its own controls go unchecked.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...clearing.stability.equilibrium import Equilibrium
from ...clearing.stability.gscr import Gscr
from ...clearing.stability.strength import NEGLIGIBLE_OUTPUT, StrengthCriterion
from ...clearing.stability.voltage import Voltage
from ...market import Result
from .loadings import critical_gscr, is_past_the_nose, loses_damping, loses_lock, loses_voltage
from .model import DqModel
from .numerics import NotConverged
from .parameters import Parameters
from .power_flow import NoEquilibrium
from .reduction import NotModelled, ReducedInterval

Status = Literal[
    "stable", "unstable", "no_equilibrium", "not_converged", "not_modelled", "no_inverter"
]

_NO_EIGENVALUE = complex(math.nan, math.nan)
_WEAKEST_GSCR = 0.2
"""The searches give up where the GFLs have grown to this."""


@dataclass(frozen=True)
class Margin:
    """A criterion's index, as the market calculates it and as the model finds it."""

    calculated: float
    simulated: float = math.nan
    """The index on a grid rescaled so that the criterion's boundary is the model's."""
    loading: float = math.nan
    """How many times as large the GFL plants could be before the model fails in this way."""
    holds: bool | None = None
    """None is no verdict."""
    note: str = ""


@dataclass(frozen=True)
class Check:
    """`not_converged` and `not_modelled` say nothing about stability."""

    status: Status
    margins: Mapping[str, Margin]
    critical_gscr: float
    eigenvalue: complex = _NO_EIGENVALUE
    """The rightmost, in 1/s."""
    reason: str = ""

    @property
    def frequency_hz(self) -> float:
        return self.eigenvalue.imag / (2 * math.pi)


def check(
    result: Result,
    interval: int,
    *,
    without: str | None = None,
    parameters: Parameters | None = None,
) -> Check:
    """Check a cleared interval for converter-driven instability. See `docs/dynamics.md`.

    Parameters
    ----------
    result
        A finished run.
    interval
        Counted from 0.
    without
        A unit that keeps its output, as a fixed current, and does nothing else.
    parameters
        The inverters' control settings.

    Examples
    --------
    >>> from stabmarket import load, run
    >>> result = run(load("three_bus", {"time.intervals": 1}))
    >>> print(check(result, 0).status)
    stable
    """
    parameters = parameters or Parameters()
    if not result.scenario.network.branches:
        why = "the scenario has no network"
        margins = {criterion.name: Margin(math.nan, note=why) for criterion in _criteria(1.0)}
        return Check("not_modelled", margins, critical_gscr(parameters), reason=why)
    cleared = ReducedInterval.of(result, interval, without)
    critical = critical_gscr(parameters, nominal_hz=cleared.grid.system.nominal_hz)
    criteria = _criteria(critical)

    def ended(status: Status, why: object, holds: bool | None = None) -> Check:
        margins = {c.name: _unmeasured(c, cleared, str(why), holds) for c in criteria}
        return Check(status, margins, critical, reason=str(why))

    try:
        if (case := cleared.reduced()) is None:
            return ended("no_inverter", "there is no inverter to model")
        model = DqModel.of(case, parameters)
        _require_inductive(model)
    except NoEquilibrium as error:
        return ended("no_equilibrium", error, holds=False)
    except NotConverged as error:
        return ended("not_converged", f"no AC power flow was found: {error}")
    except NotModelled as error:
        return ended("not_modelled", error)
    value = model.rightmost()
    margins = {criterion.name: _margin(criterion, cleared, model) for criterion in criteria}
    if value.real < 0:
        return Check("stable", margins, critical, value)
    mode = f"an oscillation at {value.imag / (2 * math.pi):.1f} Hz" if value.imag else "a drift"
    return Check("unstable", margins, critical, value, f"{mode} grows at {value.real:.2g}/s")


def _criteria(critical: float) -> list[StrengthCriterion]:
    """Each with its limit where it expects the model to fail."""
    return [Equilibrium(limit=1.0), Gscr(limit=critical), Voltage(limit=0.25)]


def _require_inductive(model: DqModel) -> None:
    reactance = model.case.rating[:, None] * model.impedance.imag
    if np.linalg.eigvalsh(reactance + reactance.T)[0] <= 0:
        raise NotModelled("the network is capacitive, as the inverters see it")


def _unmeasured(
    criterion: StrengthCriterion, cleared: ReducedInterval, note: str, holds: bool | None
) -> Margin:
    calculated = criterion.read(cleared.grid, cleared.point).value
    if cleared.point.p[cleared.grid.following].max(initial=0) > NEGLIGIBLE_OUTPUT:
        return Margin(calculated, holds=holds, note=note)
    return Margin(calculated, calculated, math.inf, holds=True, note="no GFL output")


def _margin(criterion: StrengthCriterion, cleared: ReducedInterval, model: DqModel) -> Margin:
    grid, point, gfl = cleared.grid, cleared.point, cleared.grid.following
    impedance, p, q = grid.impedance(point.counted), point.p[gfl], point.q[gfl]
    if impedance is None or p.max(initial=0) <= NEGLIGIBLE_OUTPUT:
        return _unmeasured(criterion, cleared, "", None)
    z = impedance[grid.bus[gfl]]
    calculated, _ = criterion.index(z, p, q)
    most = max(2.0, 1 / (z @ p).max() / _WEAKEST_GSCR)
    try:
        if isinstance(criterion, Gscr):
            loading = loses_damping(model.case.grown, model.parameters, most)
        elif isinstance(criterion, Equilibrium):
            loading = loses_lock(model, most)
        elif is_past_the_nose(model):
            return Margin(calculated, holds=False, note="past the nose of the voltage curve")
        else:
            loading = loses_voltage(model, most)
    except NotConverged as error:
        return Margin(calculated, note=f"the solver failed: {error}")
    if math.isnan(loading):
        return Margin(calculated, holds=False, note="unstable however small the GFLs are")
    if math.isinf(loading):
        note = f"no boundary up to a loading of {most:.3g}"
        return Margin(calculated, loading=loading, holds=True, note=note)
    if isinstance(criterion, Gscr):
        simulated = criterion.limit * loading
    else:
        simulated, _ = criterion.index(z * _expected(criterion, z @ p, z @ q) / loading, p, q)
    return Margin(calculated, simulated, loading, holds=loading >= 1)


def _expected(criterion: StrengthCriterion, zp: np.ndarray, zq: np.ndarray) -> float:
    """The loading at which `equilibrium` or `voltage` reaches its limit."""
    if isinstance(criterion, Equilibrium):
        return float(criterion.limit / zp.max())
    # The positive root of (k ZP)² - k ZQ = limit, for 1 / k.
    return float(2 * criterion.limit / (np.sqrt(zq**2 + 4 * criterion.limit * zp**2) - zq).max())
