"""A cleared interval in ANDES: its state, and the steps that change it."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..interval import StoredInterval
from . import power_flow
from .backend import new_system
from .case import PhasorCase, load_shares
from .equations import FOLLOWING, FORMING, LOAD
from .parameters import FAULT_PU
from .power_flow import NotInitialised

_ITERATIONS = 40
_TOLERANCE = 1e-4
_STILL = 1e-3
"""An eigenvalue this small, in 1/s, is the freedom to turn every angle together."""


class NotConverged(Exception):
    """The equations could not be solved, which says nothing of stability."""


class Gate(NamedTuple):
    """A limit on a unit's response, and its values before and after some seconds."""

    limit: np.ndarray
    shut: float
    opened: float
    delay_s: float


class PhasorModel:
    """Use it inside `backend.quietly`."""

    def __init__(self, interval: StoredInterval) -> None:
        if (interval.active.kind == "gfl").all():
            raise NotInitialised("no SG or GFM is left, so nothing forms a voltage")
        self.interval, self.network = interval, interval.snapshot.network
        self._start = power_flow.solve(interval)
        rows = PhasorCase(interval, self._start).rows()
        self._system = system = new_system(rows, self.network.base_mva)
        self._dae, self._loads = system.dae, system.models[LOAD.name]
        self._sources = [m for m in (system.GENROU, system.models[FORMING.name]) if m.n]
        self._inverters = [m for d in (FORMING, FOLLOWING) if (m := system.models[d.name]).n]
        self._units = [m for m in (system.GENROU, *self._inverters) if m.n]
        self._initialise()
        self._rest = self._dae.x.copy(), self._dae.y.copy()
        self._rest_angles, self._rest_mvar = self._angles(), self._loads.q0.v.copy()
        self._gates, self._elapsed = list(self._delayed()), 0.0

    def _delayed(self) -> Iterator[Gate]:
        """A governor cannot open until its delay is over, and a battery holds no response."""
        governors, delays = self._system.TGOV1, self.interval.active.response_delay_s
        for model in governors, *self._inverters:
            most = model.VMAX.v if model is governors else model.held.v
            for k, name in enumerate(model.idx.v):
                if delays[name]:
                    shut = model.LAG_y.v[k] if model is governors else 0.0
                    yield Gate(most[k : k + 1], shut, most[k], delays[name])

    def _initialise(self) -> None:
        system, dae = self._system, self._dae
        system.SEXS.config.allow_adjust = 0  # ANDES would raise a ceiling that is too low.
        system.TDS.config.update(criteria=0, linesearch=0, test_init=0)
        system.PFlow.init()  # The rows hold a solved power flow already.
        system.PFlow.x_sol, system.PFlow.y_sol = dae.x.copy(), dae.y.copy()
        system.TDS.init()
        exciters = system.SEXS
        for name, field, most in zip(exciters.idx.v, exciters.vf0.v, exciters.EMAX.v, strict=True):
            if not 0 < field < most:
                raise NotInitialised(f"the power flow asks {name} for a field of {field:.2f} p.u.")
        self._evaluate()
        if not (abs(dae.fg) < _TOLERANCE).all():
            raise NotInitialised(f"ANDES finds no rest for {dae.xy_name[abs(dae.fg).argmax()]}")

    @property
    def voltage(self) -> np.ndarray:
        return abs(self._system.Bus.v.v[: len(self.network.buses)])

    @property
    def frequency_hz(self) -> float:
        """Of the centre of inertia of the SGs and GFMs."""
        speeds = [m.omega.v if "omega" in m.states else 1 + m.dw.v for m in self._sources]
        masses = [m.M.v if "omega" in m.states else m.M.v * m.size.v for m in self._sources]
        mean = np.average(np.concatenate(speeds), weights=np.concatenate(masses))
        return float(mean * self.interval.frequency.nominal_hz)

    @property
    def swing(self) -> float:
        """How far any two units' angles have moved apart since the start, in radians."""
        return float(np.ptp(self._angles() - self._rest_angles))

    @property
    def output_mw(self) -> dict[str, float]:
        base = self.network.base_mva
        return {
            name: -drawn * base
            for model in self._units
            for name, drawn in zip(model.idx.v, model.a.e, strict=True)
        }

    def eigenvalues(self) -> np.ndarray:
        """Of the state at rest, in 1/s, from the rightmost."""
        self.reset()
        n, jacobian = self._dae.n, self._jacobian()
        network = splu(jacobian[n:, n:]).solve(jacobian[n:, :n].toarray())
        rates = jacobian[:n, :n] - jacobian[:n, n:] @ network
        found = np.linalg.eigvals(rates / self._dae.Tf[:, None])
        return np.sort_complex(found[abs(found) > _STILL])[::-1]

    def reset(self) -> None:
        self._loads.lost.v[:] = self._loads.fault.v[:] = 0
        self._loads.q0.v[:], self._elapsed = self._rest_mvar, 0.0
        for gate in self._gates:
            gate.limit[:] = gate.opened
        lines = self._system.Line
        for number in np.array(lines.idx.v)[lines.u.v == 0]:
            lines.set_status(int(number), 1)
        self._dae.x[:], self._dae.y[:] = self._rest
        self._evaluate()

    def lose(self, mw: float) -> None:
        self._loads.lost.v[:] = load_shares(self.interval) * mw / self.network.base_mva

    def lose_unit(self) -> None:
        """The one that the interval has as `tripping`."""
        name = self.interval.tripping
        place, power = (
            self.network.position[self.interval.units.bus[name]],
            self._start.output[name],
        )
        self._loads.lost.v[place] += power.real
        self._loads.q0.v[place] += power.imag

    def fault(self, bus: int | None) -> None:
        """Short one bus, or clear the fault."""
        self._loads.fault.v[:] = FAULT_PU * np.array([n == bus for n in self.network.position])

    def trip(self, branch: int) -> None:
        self._system.Line.set_status(branch, 0)

    def initial_fault(self, bus: int, *, inverters: bool) -> tuple[float, np.ndarray]:
        """A fault's current and the voltages, before any rotor, flux or PLL has moved.

        The inverters give either the current that their controls then ask for, or none.
        """
        self.reset()
        currents = [k for model in self._inverters for k in (*model.i_p.a, *model.i_q.a)]
        self._dae.x[currents] *= inverters
        self.fault(bus)
        self.settle()
        if inverters:
            self.settle(currents)
        return self.voltage[self.network.position[bus]] * FAULT_PU, self.voltage

    def step(self, seconds: float) -> bool:
        """One step of ANDES's trapezoidal rule. The state is unchanged if it fails."""
        tds = self._system.TDS
        tds.h, tds.busted = seconds, False
        self._dae.t += seconds
        if tds.niter > 3:
            tds.last_converged = False  # So that it renews its Jacobian.
        for gate in self._gates:
            gate.limit[:] = gate.opened if self._elapsed + seconds / 2 > gate.delay_s else gate.shut
        self._elapsed += seconds * (stepped := bool(tds.itm_step()))
        return stepped

    def settle(self, states: Sequence[int] = ()) -> None:
        """Solve the network after a switch, and bring these states to rest.

        ANDES balances power in polar form, which a voltage of 0 also does, and in a bolted fault
        its steps often go there. These steps balance current instead, which is nearly linear.
        """
        dae = self._dae
        free = np.r_[states, dae.n : dae.n + dae.m].astype(int)
        angle, size = dae.n + self._system.Bus.a.a, dae.n + self._system.Bus.v.a
        for iteration in range(_ITERATIONS):
            self._evaluate()
            xy, residual, step = dae.xy.copy(), dae.fg, np.zeros(dae.n + dae.m)
            p, q, v = residual[angle], residual[size], xy[size]
            rows, columns = np.r_[angle, angle, size, size], np.r_[size, angle, size, angle]
            jacobian = self._jacobian()
            jacobian -= sparse.csc_array(
                (np.r_[p / v, -q, q / v, p], (rows, columns)), jacobian.shape
            )
            try:
                step[free] = -splu(jacobian[free][:, free].tocsc()).solve(residual[free])
            except RuntimeError:
                break
            step *= 1 if iteration < 8 else 0.5  # Current limits can send full steps in circles.
            ratio = 1 + step[size] / v + 1j * step[angle]
            step[size], step[angle] = v * (abs(ratio) - 1), np.angle(ratio)
            dae.x[:], dae.y[:] = np.split(xy + step, [dae.n])
            if abs(step).max() < _TOLERANCE:
                self._evaluate()
                self._system.TDS.last_converged = False
                return
        raise NotConverged("the network cannot be solved")

    def _angles(self) -> np.ndarray:
        return np.concatenate([model.delta.v for model in self._units])

    def _evaluate(self) -> None:
        self._system.vars_to_models()
        self._system.TDS.fg_update(self._system.exist.pflow_tds)

    def _jacobian(self) -> sparse.csc_array:
        self._system.j_update(self._system.exist.pflow_tds)
        dae = self._dae
        blocks = [[dae.fx, dae.fy], [dae.gx, dae.gy]]
        return sparse.block_array(
            [[_as_scipy(block) for block in row] for row in blocks], format="csc"
        )


def _as_scipy(matrix: Any) -> sparse.csc_array:
    starts, rows, values = (np.ravel(part) for part in matrix.CCS)
    return sparse.csc_array((values, rows, starts), shape=matrix.size)
