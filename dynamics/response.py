"""What the grid does after an event."""

import math
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property

import numpy as np
import pandas as pd

from .events import Event, Fault, Loss, Steps, UnitTrip, credible_losses
from .interval import StoredInterval
from .phasor.backend import quietly
from .phasor.model import NotConverged, PhasorModel
from .phasor.power_flow import NotInitialised

COLLAPSE_PU = 0.7
COLLAPSE_S = 1.0
"""Voltage has collapsed once some bus has been that low for this long, with no fault on."""
RUNAWAY = 0.1
"""Frequency has run away at this share of its nominal value."""

ROCOF_WINDOW_S = 0.5
SETTLED_SHARE = 0.25
"""The settled frequency is the mean over this last part of the simulation."""

_FAULT_STEP_S = 0.01
_MOST_HALVINGS = 8
_MOST_FAILED_STEPS = 200


class Verdict(StrEnum):
    """Only the first two say anything of stability."""

    HOLDS = "holds"
    FAILS = "fails"
    NOT_INITIALISED = "not_initialised"
    NOT_CONVERGED = "not_converged"
    NOT_SIMULATED = "not_simulated"


@dataclass(frozen=True, eq=False, repr=False)
class Response:
    """Each series is indexed by the seconds since the event. `docs/dynamics.md` describes it."""

    event: str
    verdict: Verdict
    reason: str
    frequency_hz: pd.Series
    swing_deg: pd.Series
    voltage_pu: pd.DataFrame
    output_mw: pd.DataFrame

    def __repr__(self) -> str:
        return f"<Response to {self.event}: {self.verdict}{self.reason and ', as '}{self.reason}>"

    @property
    def nadir_hz(self) -> float:
        """The deepest fall."""
        return float(self._fall.max())

    @property
    def rocof_hz_per_s(self) -> float:
        """The fastest fall over any half second."""
        times, fall = self._fall.index.to_numpy(), self._fall.to_numpy()
        if not len(times):
            return math.nan
        return float((np.interp(times + ROCOF_WINDOW_S, times, fall) - fall).max() / ROCOF_WINDOW_S)

    @property
    def steady_state_hz(self) -> float:
        """The fall at the end, unless the simulation stopped before then."""
        if self.verdict != Verdict.HOLDS:
            return math.nan
        return float(self._fall.loc[(1 - SETTLED_SHARE) * self._fall.index[-1] :].mean())

    @cached_property
    def _fall(self) -> pd.Series:
        return self.frequency_hz.iloc[:1].mean() - self.frequency_hz


class Simulator:
    """One interval's phasor model, which is built once for any number of events."""

    def __init__(self, interval: StoredInterval) -> None:
        self.interval = interval
        self.model: PhasorModel | None = None
        self.obstacle = ""
        """Why there is no model."""
        try:
            with quietly():
                self.model = PhasorModel(interval)
        except NotInitialised as error:
            self.obstacle = str(error)

    def respond(self, event: Event) -> Response:
        if event == UnitTrip():
            return self.respond(next(iter(credible_losses(self.interval)), Loss(0.0)))
        if isinstance(event, UnitTrip) and event.unit != self.interval.tripping and self.model:
            if not self.interval.units.size_mva[event.unit]:
                why = f"{event.unit} is not running"
                return _response(event, Verdict.NOT_SIMULATED, why, [], self.interval)
            if (left := Simulator(replace(self.interval, tripping=event.unit))).model:
                return left.respond(event)
            return _response(event, Verdict.FAILS, left.obstacle, [], self.interval)
        if self.model is None:
            return _response(event, Verdict.NOT_INITIALISED, self.obstacle, [], self.interval)
        course = _Course(self.model)
        try:
            with quietly():
                course.follow(event)
            verdict, reason = Verdict.HOLDS, ""
        except _Lost as error:
            verdict, reason = Verdict.FAILS, f"{error} after {course.now:.2f} s"
        except NotConverged as error:
            verdict, reason = Verdict.NOT_CONVERGED, f"{error} at {course.now:.2f} s"
        return _response(event, verdict, reason, course.samples, self.interval)


class _Lost(Exception):
    """The grid is past recovery, so there is no need to go on."""


Sample = tuple[float, float, float, np.ndarray, dict[str, float]]


class _Course:
    """Steps through an event. A switch is recorded twice: just before it, and just after."""

    def __init__(self, model: PhasorModel) -> None:
        self._model, self.now = model, 0.0
        self.samples: list[Sample] = []
        self._faulted, self._low_since, self._failed = False, 0.0, 0

    def follow(self, event: Event) -> None:
        self._model.reset()
        self._record()
        event.begin(self._model)
        if isinstance(event, Fault):
            self._faulted = True
            self._carry_on(((_FAULT_STEP_S, event.ms / 1000),))
            self._model.fault(None)
            self._faulted = False
        self._carry_on(event.steps)

    def _carry_on(self, steps: Steps) -> None:
        self._model.settle()
        self._record()
        for longest, until in steps:
            count = max(0, math.ceil((until - self.now) / longest - 1e-6))
            for then in np.linspace(self.now, until, count + 1)[1:]:
                self._advance(round(then, 9))

    def _advance(self, then: float, halvings: int = 0) -> None:
        if self._model.step(then - self.now):
            self.now = then
            self._record()
        elif halvings < _MOST_HALVINGS and self._failed < _MOST_FAILED_STEPS:
            self._failed += 1
            self._advance((self.now + then) / 2, halvings + 1)
            self._advance(then, halvings + 1)
        else:
            raise NotConverged("the integration does not converge")

    def _record(self) -> None:
        model = self._model
        hz, swing, voltage = model.frequency_hz, math.degrees(model.swing), model.voltage
        self.samples.append((self.now, hz, swing, voltage, model.output_mw))
        if self._faulted or voltage.min() > COLLAPSE_PU:
            self._low_since = self.now
        if swing > 180:
            raise _Lost("the units fall out of step")
        if self.now - self._low_since > COLLAPSE_S:
            raise _Lost(f"the voltage collapses at bus {model.network.buses[voltage.argmin()].bus}")
        if abs(hz / model.interval.frequency.nominal_hz - 1) > RUNAWAY:
            raise _Lost("the frequency runs away")


def _response(
    event: Event, verdict: Verdict, reason: str, samples: list[Sample], interval: StoredInterval
) -> Response:
    times, hz, swing, voltage, output = ([sample[k] for sample in samples] for k in range(5))
    index = pd.Index(times, dtype=float, name="time_s")
    return Response(
        str(event),
        verdict,
        reason,
        pd.Series(hz, index, dtype=float),
        pd.Series(swing, index, dtype=float),
        pd.DataFrame(voltage, index, interval.snapshot.buses.index, dtype=float),
        pd.DataFrame(output, index, dtype=float),
    )
