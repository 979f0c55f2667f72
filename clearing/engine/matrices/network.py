"""A system's network as matrices, compiled once for all its intervals."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pyomo.core as pyo

from ...data.system import System
from ...formulation.model import connect, declare
from ...network import FORMS, Flows, ac
from ...solvers.nonlinear import Equations, import_pounce
from ...solvers.program import Cones, Rows
from .compiler import Columns, constraints_of, is_cone, variables_of


class CompiledNetwork:
    """Its columns are the network's own, then those that `model.declare` gives every interval."""

    def __init__(self, system: System) -> None:
        self._network, buses = system.network, len(system.network.buses)
        m = declare(system)
        declared = variables_of(m)
        m.loads = pyo.Var(range(2 * buses + len(system.network.boundaries)))
        loads = list(m.loads.values())
        connect(m, system, loads)

        private = variables_of(m.network)
        self.private = Columns(private)
        self._columns = {
            variable.local_name: {k: self.private[each] for k, each in variable.items()}
            for variable in m.network.component_objects(pyo.Var)
        }
        constraints = constraints_of(m.network)
        rows, cones = Columns([*private, *declared, *loads]).compile(constraints)
        width = len(private) + len(declared)
        self.rows = Rows(rows.matrix[:, :width], rows.lower, rows.upper)
        self.cones = Cones(cones.matrix[:, :width], cones.offset, cones.shapes)
        self.per_load = rows.matrix[:, width:]
        names = np.array([c.parent_component().local_name for c in constraints], dtype=object)
        is_conic = np.array(list(map(is_cone, constraints)))
        self.row_names, self.cone_names = names[~is_conic], names[is_conic]
        if system.network.model == "ac":
            import_pounce()
            m.exact = pyo.Block()
            ac.equate(m.exact, m.network, system.network)
            own = Columns(variables_of(m.exact))
            equations = Columns([], after=[self.private, own]).quadratics(constraints_of(m.exact))
            start = np.array([variable.value for variable in own.variables], dtype=float)
            self._ac = Equations(equations, own.lower, own.upper, start)

    def ac_equations(self, width: int) -> Equations:
        """For a program of so many columns, after which come the voltages and currents."""
        columns = np.append(np.arange(len(self.private)), width + np.arange(len(self._ac.start)))
        return replace(self._ac, rows=self._ac.rows.renumbered(columns, np.ones(len(columns))))

    def rows_under(self, loads: np.ndarray, width: int) -> Rows:
        """The rows under an interval's `parameters`, in a program of so many columns."""
        drawn, rows = self.per_load @ loads, self.rows.placed(0, width)
        return Rows(rows.matrix, rows.lower - drawn, rows.upper - drawn)

    def flows(self, values: np.ndarray) -> Flows:
        found = values.tolist()
        solved = {name: {k: found[j] for k, j in at.items()} for name, at in self._columns.items()}
        return FORMS[self._network.model].read(SimpleNamespace(**solved), self._network)
