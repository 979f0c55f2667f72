"""A system's network as matrices, compiled once for all its intervals."""

from typing import ClassVar, Self
from weakref import WeakKeyDictionary

import numpy as np
import pyomo.environ as pyo

from ..interval import Interval
from ..model import connect, declare
from ..network import FORMS, Flows
from ..solvers.program import Cones, Rows
from ..system import System
from .compiler import Columns, constraints_of, is_cone, variables_of
from .projection import Projection


class Wiring:
    """Its columns are the network's own, then those that `model.declare` gives every interval."""

    _compiled: ClassVar[WeakKeyDictionary] = WeakKeyDictionary()

    @classmethod
    def of(cls, system: System) -> Self:
        if system not in cls._compiled:
            cls._compiled[system] = cls(system)
        return cls._compiled[system]

    def __init__(self, system: System) -> None:
        self._network, buses = system.network, len(system.network.buses)
        m = self._model = declare(system)
        declared = variables_of(m)
        m.loads = pyo.Var(range(2 * buses))
        loads = list(m.loads.values())
        connect(m, system, loads[:buses], loads[buses:])

        self._private = variables_of(m.network)
        self.private = Columns(self._private)
        constraints = constraints_of(m.network)
        rows, cones = Columns([*self._private, *declared, *loads]).compile(constraints)
        width = len(self._private) + len(declared)
        self._rows = Rows(rows.matrix[:, :width], rows.lower, rows.upper)
        self._cones = Cones(cones.matrix[:, :width], cones.offset, cones.shapes)
        self._per_load = rows.matrix[:, width:]

        linear = [c for c in constraints if not is_cone(c)]
        self.balances = np.flatnonzero([c.parent_component() is m.network.balance for c in linear])
        """The rows whose duals are energy prices."""

    def loaded(self, interval: Interval, width: int) -> Projection:
        """The network under an interval's loads, in a program of so many columns."""
        loads = np.append(interval.load_mw, interval.load_mvar) / self._network.base_mva
        drawn, rows = self._per_load @ loads, self._rows.placed(0, width)
        rows = Rows(rows.matrix, rows.lower - drawn, rows.upper - drawn)
        return Projection(rows, self._cones.placed(0, width), self.private)

    def flows(self, values: np.ndarray) -> Flows:
        for variable, value in zip(self._private, values.tolist(), strict=False):
            variable.set_value(value, skip_validation=True)
        return FORMS[self._network.model].read(self._model.network, self._network)
