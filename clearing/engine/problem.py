"""One interval's model, compiled, with the cuts that the master has for it."""

from collections import Counter
from collections.abc import Iterable
from functools import cached_property

import numpy as np
import pyomo.environ as pyo
from scipy import sparse

from ..interval import Interval
from ..model import build
from ..solvers.program import Cones, Rows
from ..stability import Criterion, OperatingPoint
from ..stability.criterion import TOLERANCE, Lesson
from .compiler import Columns, constraints_of, variables_of
from .pool import Pool
from .projection import Projection

RECALLED_AT_ONCE = 4
WORTH_A_CUT = 1e-4
PATIENCE = 20
"""How many dispatches may reach a limit before the master gets its costly statement."""


class Problem:
    """An interval in two forms: exact once its binaries are fixed, and relaxed for the master."""

    def __init__(self, interval: Interval, pool: Pool, *, whole: bool = False) -> None:
        self.interval = interval
        m = self.model = build(interval)
        columns = self.columns = Columns(variables_of(m))
        self.cost = columns.coefficients(m.cost.expr)
        self.outputs = columns.of(m.p.values())
        self._by_unit = {
            variable.local_name: (list(variable), columns.of(variable.values()))
            for variable in (m.on, m.counted, m.p, m.q, m.response, m.reserve, m.synthetic_inertia)
        }

        self._costly = {
            criterion: constraints_of(block.costly)
            for criterion, block in zip(interval.criteria, m.stability.values(), strict=True)
            if hasattr(block, "costly")
        }
        network = constraints_of(m.network)
        apart = {id(c) for part in (network, *self._costly.values()) for c in part}
        core_rows, core_cones = columns.compile(c for c in constraints_of(m) if id(c) not in apart)
        self._network = Projection(
            *columns.compile(network), columns.of(variables_of(m.network)), columns
        )
        self.rows = Rows.join([self._network.rows, core_rows])
        self._cones = Cones.join([self._network.cones, core_cones])
        linear = [c for c in network if c.body.polynomial_degree() is not None]
        self.balances = np.flatnonzero([c.parent_component() is m.network.balance for c in linear])

        self._projected = bool(self._network.cones) and not whole
        self.master_rows = [core_rows if self._projected else self.rows]
        """It only ever grows."""
        self.master_cones = core_cones if self._projected else self._cones
        self.whole = whole
        if whole:
            for criterion in list(self._costly):
                self._state_in_full(criterion)

        self._pool, self._recalled = pool, 0
        self._spare = [Rows.none(len(columns))]
        self._admitted: dict[bytes, bool] = {}
        self._times_reached: Counter[Criterion] = Counter()

    @property
    def is_linear(self) -> bool:
        """Whether the master knows all there is to know from the start."""
        return not (self._cones or self.interval.criteria)

    @cached_property
    def choices(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """For each provider, the columns of its binaries and the values they can take together."""
        m, choices = self.model, []
        for u in self.interval.system.providers:
            free = self.interval.bids[u].stability.price == 0
            options = np.array([[1, 0, 1], [0, free, 1], [0, 0, 0]])
            if u in m.on:
                choices.append((self.columns.of([m.counted[u], m.waived[u], m.on[u]]), options))
            else:
                choices.append((self.columns.of([m.counted[u], m.waived[u]]), options[:2, :2]))
        return choices

    def per_unit(self, variable: pyo.Var, values: np.ndarray) -> np.ndarray:
        """A variable's value for every unit, with 0 for units that do not have it."""
        units, columns = self._by_unit[variable.local_name]
        result = np.zeros(len(self.outputs))
        result[units] = values[columns]
        return result

    def point(self, values: np.ndarray) -> OperatingPoint:
        m = self.model
        variables = m.counted, m.p, m.q, m.response, m.synthetic_inertia
        return OperatingPoint(*(self.per_unit(variable, values) for variable in variables))

    def cones_at(self, values: np.ndarray, also_counting: np.ndarray | None = None) -> Cones:
        """Every cone of the exact dispatch, given who is counted. The network's come first."""
        grid, parts = self.interval.grid, [self._cones]
        gfl = np.append(*(self._by_unit[name][1][grid.following] for name in ("p", "q")))
        counted = self.per_unit(self.model.counted, values)
        cones = [
            cone
            for who in ([counted] if also_counting is None else [counted, also_counting])
            for criterion in self.interval.criteria
            for cone in criterion.cones(grid, who)
        ]
        if cones:
            offset = np.concatenate([cone.offset for cone in cones])
            matrix = np.zeros((len(offset), len(self.columns)))
            matrix[:, gfl] = np.vstack([np.hstack([cone.p, cone.q]) for cone in cones])
            shapes = tuple((cone.kind, len(cone.offset)) for cone in cones)
            parts.append(Cones(sparse.csr_array(matrix), offset, shapes))
        return Cones.join(parts)

    def separate(self, proposal: np.ndarray) -> bool:
        """Give the master cuts that a proposal breaks, the cheapest to find first. True if any."""
        if self.recall(proposal):
            return True
        point = self.point(proposal)
        flexible = [c for c in self.interval.criteria if not c.commitment_only]
        return any(self._study(c, point, proposal) for c in flexible) or not self.admits(proposal)

    def admits(self, proposal: np.ndarray) -> bool:
        """Whether the providers that are counted meet the criteria that no dispatch can change."""
        point = self.point(proposal)
        key = point.counted.astype(bool).tobytes()
        if key not in self._admitted:
            rigid = [c for c in self.interval.criteria if c.commitment_only]
            self._admitted[key] = not any(self._study(c, point) for c in rigid)
        return self._admitted[key]

    def recall(self, proposal: np.ndarray) -> bool:
        """Give the master the tangents and pooled cuts that a proposal breaks. True if any."""
        if self._recalled < self._pool.count:
            self._spare += self._pooled_since(self._recalled)
            self._spare, self._recalled = [Rows.join(self._spare)], self._pool.count
        violations = self._spare[0].violations(proposal)
        worst = np.argsort(-violations)[: min(RECALLED_AT_ONCE, (violations > WORTH_A_CUT).sum())]
        cuts = [self._spare[0][worst]] if len(worst) else []
        cuts += filter(None, [self.master_cones.tangents(proposal, beyond=WORTH_A_CUT)])
        self.master_rows += cuts
        return bool(cuts)

    def learn(
        self, values: np.ndarray | None, row_duals: np.ndarray, cone_duals: np.ndarray
    ) -> None:
        """Give the master what a dispatch showed, or the proof that there is none."""
        if self._projected:
            network = self._network
            duals = np.append(row_duals[: len(network.rows)], cone_duals[: len(network.cones)])
            self._teach(network.cuts(duals[None]))
            self._pool.add("network", duals)
        if values is not None:
            self._teach(self.master_cones.tangents(values, beyond=-1e-6))
        point = None if values is None else self.point(values)
        for criterion in self.interval.criteria:
            if point is not None and not criterion.commitment_only:
                self._study(criterion, point)
            if criterion in self._costly and (
                point is None or criterion.read(self.interval.grid, point).margin < TOLERANCE
            ):
                self._times_reached[criterion] += 1
                if self._times_reached[criterion] > PATIENCE:
                    self._state_in_full(criterion)

    def _study(
        self, criterion: Criterion, point: OperatingPoint, to_remove: np.ndarray | None = None
    ) -> bool:
        """Learn a criterion's lessons at a point, unless they would barely remove a proposal."""
        lessons = criterion.lessons(self.interval.grid, point)
        if not lessons:
            return False
        cuts = self._cuts(lessons)
        if to_remove is not None and cuts.violations(to_remove).max() < 100 * WORTH_A_CUT:
            return False
        self._teach(cuts)
        for lesson in lessons:
            self._pool.add(criterion, lesson)
        return True

    def _state_in_full(self, criterion: Criterion) -> None:
        rows, cones = self.columns.compile(self._costly.pop(criterion))
        self._teach(rows)
        self.master_cones = Cones.join([self.master_cones, cones])

    def _teach(self, cuts: Rows) -> None:
        if cuts:
            self.master_rows.append(cuts)

    def _pooled_since(self, count: int) -> Iterable[Rows]:
        if self._projected and (duals := self._pool.since(count, "network")):
            yield self._network.cuts(np.array(duals))
        criteria = self.interval.criteria
        yield self._cuts(lesson for c in criteria for lesson in self._pool.since(count, c))

    def _cuts(self, lessons: Iterable[Lesson]) -> Rows:
        cuts = [cut for lesson in lessons if (cut := lesson(self.interval.grid))]
        providers, counted = self._by_unit["counted"]
        matrix = np.zeros((len(cuts), len(self.columns)))
        for row, cut in zip(matrix, cuts, strict=True):
            row[counted], row[self.outputs] = cut.counted[providers], cut.p
        scale = np.abs(matrix).max(axis=1).clip(min=1e-6)
        return Rows.at_least(matrix / scale[:, None], np.array([cut.least for cut in cuts]) / scale)
