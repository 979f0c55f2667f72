"""One interval's Pyomo model as matrices."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pyomo.core as pyo
from pyomo.core.base.constraint import ConstraintData

from ...data.interval import Interval
from ...formulation.model import build, parameters
from ...solvers.program import Cones, Rows, compressed
from ...stability import Criterion, OperatingPoint
from .compiler import Columns, constraints_of, discard_constraints, is_cone, variables_of
from .network import CompiledNetwork

STAND_IN = "needs_a_source"
"""These rows stand in for the criteria where no source counts. Relaxed, they ask for more."""
UNPRICED = "totals", STAND_IN


class CompiledInterval:
    """The model in three parts: the network, the criteria's costly statements, and the core.

    The columns are the network's own, then the variables of the interval's model.
    """

    def __init__(self, interval: Interval, network: CompiledNetwork) -> None:
        self.interval = interval
        m = self.model = build(interval)
        self.stage = interval, m
        self.network = network
        columns = self.columns = Columns(variables_of(m), after=[self.network.private])
        self.cost = columns.coefficients(m.cost.expr)
        self.outputs = columns.of(m.p.values())
        self._shed, self._link = columns.of(m.shed.values()), columns.of(m.link.values())
        choices = m.on, m.counted, m.excluded, m.condensing, m.charging
        amounts = m.p, m.q, m.response, m.reserve, m.synthetic_inertia, m.stored
        self._by_unit = {
            id(variable): (np.array(list(variable), dtype=int), columns.of(variable.values()))
            for variable in (*choices, *amounts)
        }
        self.costly = [c for c in interval.criteria if hasattr(m.stability[c.name], "costly")]
        """The criteria that have more to state."""
        core = constraints_of(m)
        self.core_rows, self.core_cones = columns.compile(core)
        self.labels = self._labelled(core)
        """Each row's constraint and its criterion, if any; and each cone's criterion."""
        self.loads = parameters(interval)
        discard_constraints(m)

    @cached_property
    def rows(self) -> Rows:
        """The rows of a dispatch. The network's come first."""
        return Rows.join([self.network.rows_under(self.loads, len(self.columns)), self.core_rows])

    def _labelled(self, core: Sequence[ConstraintData]) -> tuple[np.ndarray, ...]:
        owners = {
            id(block): name
            for name, whole in self.model.stability.items()
            for block in whole.block_data_objects()
        }
        rows = [(name, "") for name in self.network.row_names]
        cones = [""] * len(self.network.cones.shapes)
        for constraint in core:
            component = constraint.parent_component()
            owner = owners.get(id(component.parent_block()), "")
            if is_cone(constraint):
                cones.append(owner)
            else:
                rows.append((component.local_name, owner))
        names, row_owners = np.array(rows, dtype=object).T
        return names, row_owners, np.array(cones, dtype=object)

    def through_totals(self, criterion: str, slopes: np.ndarray) -> np.ndarray:
        """Hand what each of a criterion's totals is worth on to its parts.

        A total's own dual would do as much, but is not unique where a fixed commitment fixes it.
        """
        names, owners, _ = self.labels
        own = self.columns.of(variables_of(self.model.stability[criterion]))
        for row in self.rows.matrix[(names == "totals") & (owners == criterion)].toarray():
            (total,) = own[row[own] != 0]
            slopes = slopes - slopes[total] / row[total] * row
        return slopes

    @property
    def network_cones(self) -> Cones:
        return self.network.cones.placed(0, len(self.columns))

    def in_full(self, criterion: Criterion) -> tuple[Rows, Cones]:
        """A criterion's costly statement."""
        block = self.model.stability[criterion.name].costly
        criterion.constrain_fully(block, self.model, self.interval.grid)
        return self.columns.compile(constraints_of(block))

    @property
    def is_linear(self) -> bool:
        """Whether a mixed-integer linear program can say all that there is to say."""
        return not (self.network.cones or self.core_cones or self.interval.criteria)

    @cached_property
    def choices(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """For each provider, the columns of its binaries and the values they can take together."""
        m, choices = self.model, []
        for u in self.interval.system.providers:
            free = self.interval.bids[u].stability.is_free
            options = np.array([[1, 0, 1], [0, free, 1], [0, 0, 0]])
            variables = [m.counted[u], m.excluded[u]]
            if u in m.on:
                variables.append(m.on[u])
            else:
                options = options[:2, :2]
            if u in m.condensing:
                variables.append(m.condensing[u])
                options = np.block([[options, np.zeros((3, 1))], [options[:2], np.ones((2, 1))]])
            choices.append((self.columns.of(variables), options))
        return choices + [(self.columns.of([c]), np.array([[0], [1]])) for c in m.charging.values()]

    def not_counting(self, provider: int) -> dict[int, tuple[float, float]]:
        """The bounds, by column, under which a provider may run and is not counted."""
        free = self.interval.bids[provider].stability.is_free
        m, columns = self.model, self.columns
        return {columns[m.counted[provider]]: (0, 0), columns[m.excluded[provider]]: (0, int(free))}

    def places(self, variable: pyo.Var) -> tuple[np.ndarray, np.ndarray]:
        """The units that have a variable, and its column for each."""
        return self._by_unit[id(variable)]

    def per_unit(self, variable: pyo.Var, values: np.ndarray) -> np.ndarray:
        """A variable's value for every unit, with 0 for units that do not have it."""
        units, columns = self.places(variable)
        result = np.zeros(len(self.outputs))
        result[units] = values[columns]
        return result

    def running(self, values: np.ndarray) -> np.ndarray:
        """1 for each machine that is on, and for each converter that is a provider."""
        running = self.per_unit(self.model.on, values)
        running[self.interval.system.providers[len(self.model.on) :]] = 1
        return running

    def point(self, values: np.ndarray) -> OperatingPoint:
        m = self.model
        variables = m.counted, m.p, m.q, m.response, m.synthetic_inertia
        by_unit = [self.per_unit(variable, values) for variable in variables]
        return OperatingPoint(*by_unit, *(values[j] for j in (self._shed, self._link)))

    def stability_cones(self, values: np.ndarray, near: Sequence[OperatingPoint]) -> Cones:
        """The criteria's limits on the GFLs, given who is counted.

        A criterion that one more source can break must hold with the refused sources too.
        """
        grid, m = self.interval.grid, self.model
        counted, excluded = self.per_unit(m.counted, values), self.per_unit(m.excluded, values)
        running = np.where(grid.is_machine, self.per_unit(m.on, values), 1) - excluded
        cones = []
        for criterion in self.interval.criteria:
            cones += criterion.cones(grid, counted, near)
            if not criterion.more_is_safer and (running != counted)[grid.sources].any():
                cones += criterion.cones(grid, running, near)
        if not cones:
            return Cones.none(len(self.columns))
        offset = np.concatenate([cone.offset for cone in cones])
        matrix = np.zeros((len(offset), len(self.columns)))
        ends = np.cumsum([len(cone.offset) for cone in cones])
        for cone, rows in zip(cones, np.split(matrix, ends[:-1]), strict=True):
            for variable, weights in (m.p, cone.p), (m.q, cone.q):
                rows[:, self.places(variable)[1][cone.units_in(grid)]] = weights
        return Cones(compressed(matrix), offset, tuple((c.kind, len(c.offset)) for c in cones))
