"""One interval's checks: what the market calculated, beside what the models do."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from ..clearing.stability.criterion import TOLERANCE
from . import dq
from .events import CLEARING_MS, Event, Fault, Loss, credible_losses, listed_outages
from .interval import FREQUENCY_LIMITS, StoredInterval
from .phasor.backend import quietly
from .phasor.model import NotConverged
from .response import Response, Simulator, Verdict

DIP_FROM_S = 0.04
"""A dip counts from when the inverters' current has had time to arrive."""

_DQ_VERDICTS = {
    "stable": Verdict.HOLDS,
    "unstable": Verdict.FAILS,
    "no_equilibrium": Verdict.FAILS,
    "not_converged": Verdict.NOT_CONVERGED,
}


@dataclass(frozen=True)
class Row:
    """A row of `dynamics.csv`, which `docs/dynamics.md` describes."""

    check: str
    verdict: Verdict
    note: str = ""
    criterion: str = ""
    calculated: float = math.nan
    limit: float = math.nan
    secure: float = math.nan
    simulated: float = math.nan
    simulated_limit: float = math.nan


class Examination:
    """It makes every check, or `only` those of some names."""

    def __init__(
        self,
        interval: StoredInterval,
        converters: dq.Parameters | None = None,
        only: Collection[str] | None = None,
    ) -> None:
        self.interval, self.converters, self._only = interval, converters, only
        self.simulator = Simulator(interval)
        self._respond = cache(self.simulator.respond)
        self._stability = interval.stability
        self._has_network = bool(interval.snapshot.network.branches)

    @cached_property
    def responses(self) -> dict[Event, Response]:
        """To the events that the scenario's criteria and outages name."""
        return {event: self._respond(event) for each in self._events.values() for event in each}

    @cached_property
    def _events(self) -> dict[str, list[Event]]:
        """By the check of the grid's recovery from them."""
        dip = self._stability.voltage_dip
        return {
            "after_loss": credible_losses(self.interval) if self._stability.frequency else [],
            "after_fault": list(map(Fault, dip.faults if dip and self._has_network else ())),
            "after_outage": listed_outages(self.interval),
        }

    @cached_property
    def rows(self) -> list[Row]:
        """Those of the criteria in use, and then those that no criterion stands for."""
        parts = [
            ("equilibrium gscr voltage", self._strength),
            ("fault_current", self._fault_current),
            ("voltage_dip", self._voltage_dip),
            (" ".join(FREQUENCY_LIMITS), self._frequency),
            ("converter_modes", self._converter_modes),
            ("grid_modes", self._small_signal),
            (" ".join(self._events), self._recoveries),
        ]
        rows = []
        if not self._has_network:
            why, names = "the scenario has no network", self._stability.network_criteria
            rows = [self._row(name, Verdict.NOT_SIMULATED, why) for name in names]
            parts = [parts[3], *parts[5:]]
        rows += [row for names, part in parts if self._wants(*names.split()) for row in part()]
        return [row for row in rows if self._wants(row.check)]

    def _wants(self, *checks: str) -> bool:
        return self._only is None or any(check in self._only for check in checks)

    @cached_property
    def _dq(self) -> dq.Check:
        at = self.interval
        return dq.check(at.result, at.number, without=at.without, parameters=self.converters)

    def _strength(self) -> Iterator[Row]:
        for name, margin in self._dq.margins.items():
            if name not in self._stability.criteria:
                continue
            if self._dq.status == "no_equilibrium" and name != "voltage" and not margin.holds:
                verdict = Verdict.NOT_SIMULATED  # A power flow that collapses is `voltage`'s fault.
            elif margin.holds is not None:
                verdict = Verdict.HOLDS if margin.holds else Verdict.FAILS
            else:
                modelled = self._dq.status not in ("not_modelled", "no_inverter")
                verdict = Verdict.NOT_CONVERGED if modelled else Verdict.NOT_SIMULATED
            critical = self._dq.critical_gscr if name == "gscr" else None
            yield self._row(name, verdict, margin.note, margin.simulated, critical)

    def _fault_current(self) -> Iterator[Row]:
        name, settings, model = "fault_current", self._stability.fault_current, self.simulator.model
        if settings is None:
            return
        if model is None:
            yield self._row(name, Verdict.NOT_INITIALISED, self.simulator.obstacle)
            return
        currents = {}
        for bus in settings.buses or model.network.position:
            try:
                with quietly():
                    currents[bus], _ = model.initial_fault(bus, inverters=True)
            except NotConverged as error:
                yield self._row(name, Verdict.NOT_CONVERGED, f"{error} for a fault at bus {bus}")
                return
        least, bus = min((current, bus) for bus, current in currents.items())
        yield self._row(name, _within(settings.limit_pu, least), f"bus {bus}", least)

    def _voltage_dip(self) -> Iterator[Row]:
        name, settings = "voltage_dip", self._stability.voltage_dip
        dips: dict[str, float] = {}
        if settings is None:
            return
        for fault in settings.faults:
            response = self._respond(Fault(fault))
            if (found := deepest_dips(response)) is None:
                yield self._row(name, _cut_short(response), response.reason)
                return
            dips |= {f"bus {bus} for a fault at {fault}": found[bus] for bus in settings.buses}
        where = max(dips, key=dips.__getitem__)
        yield self._row(name, _within(dips[where], settings.limit_pu), where, dips[where])

    def _frequency(self) -> Iterator[Row]:
        if (settings := self._stability.frequency) is None:
            return
        responses = list(map(self._respond, self._events["after_loss"]))
        for check, calculated in self.interval.calculated_frequency().items():
            limit = getattr(settings, key := FREQUENCY_LIMITS[check])
            judged = {each.event: _judged(each, getattr(each, key), limit) for each in responses}
            event = max(judged, key=lambda e: (_severity(judged[e][0]), judged[e][2]))
            verdict, note, seen = judged[event]
            note = f"{event}, {note}".removesuffix(", ") if settings.follows_dispatch else note
            secure = calculated <= limit * (1 + TOLERANCE)
            yield Row(check, verdict, note, "frequency", calculated, limit, secure, seen, limit)

    def _converter_modes(self) -> Iterator[Row]:
        if (found := self._dq).status != "no_inverter":
            verdict = _DQ_VERDICTS.get(found.status, Verdict.NOT_SIMULATED)
            growth = found.eigenvalue.real
            yield Row("converter_modes", verdict, found.reason, simulated=growth, simulated_limit=0)

    def _small_signal(self) -> Iterator[Row]:
        if self.simulator.model is None:
            yield Row("grid_modes", Verdict.NOT_INITIALISED, self.simulator.obstacle)
            return
        with quietly():
            mode = self.simulator.model.eigenvalues()[0]
        note = (
            f"an oscillation at {abs(mode.imag) / (2 * np.pi):.2g} Hz" if mode.imag else "a drift"
        )
        yield Row("grid_modes", _within(mode.real, 0), note, simulated=mode.real, simulated_limit=0)

    def _recoveries(self) -> Iterator[Row]:
        for check, events in self._events.items():
            if found := self._wants(check) and list(map(self._respond, events)):
                worst = max(found, key=lambda response: _severity(response.verdict))
                is_named = len(found) > 1 or not isinstance(events[0], Loss | Fault)
                where = f"in {worst.event}, " * (is_named and worst.verdict != "holds")
                yield Row(check, worst.verdict, where + worst.reason)

    def _row(
        self,
        name: str,
        verdict: Verdict,
        note: str,
        simulated: float = math.nan,
        critical: float | None = None,
    ) -> Row:
        reading = self.interval.reading(name)
        limit = reading.criterion.limit
        market = reading.value, limit, reading.secure
        return Row(name, verdict, note, name, *market, simulated, critical or limit)


def deepest_dips(response: Response) -> dict[int, float] | None:
    """At each bus during a fault of the usual length. None if it was not followed to its end."""
    voltage, clearing = response.voltage_pu, CLEARING_MS / 1000
    if not voltage.index.max() >= clearing:
        return None
    first = voltage[~voltage.index.duplicated()]
    return dict(first.iloc[0] - first.loc[DIP_FROM_S:clearing].min())


def _within(value: float, most: float) -> Verdict:
    return Verdict.HOLDS if value <= most else Verdict.FAILS


def _severity(verdict: Verdict) -> tuple[bool, bool]:
    return verdict == Verdict.FAILS, verdict != Verdict.HOLDS


def _judged(response: Response, seen: float, limit: float) -> tuple[Verdict, str, float]:
    """A measure of the fall in frequency: its verdict, a note, and its value if that stands."""
    if response.verdict == Verdict.HOLDS:
        return _within(seen, limit), "", seen
    if response.verdict == Verdict.FAILS and seen > limit:
        return Verdict.FAILS, f"until {response.reason}", seen
    return _cut_short(response), response.reason, math.nan


def _cut_short(response: Response) -> Verdict:
    """A grid that is lost before it passes a limit says nothing of that limit."""
    return Verdict.NOT_SIMULATED if response.verdict == Verdict.FAILS else response.verdict
