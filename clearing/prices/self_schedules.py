"""One unit's own part of a window: the schedules that it could follow, whatever the others do."""

from dataclasses import replace
from typing import Self

import numpy as np
import pyomo.core as pyo
from scipy import sparse

from ..engine.matrices.multi_period import MultiPeriodProblem
from ..errors import NumericalError
from ..solvers import Solver
from ..solvers.program import Cones, Program, Rows

SHOWN = "on", "condensing", "counted", "p", "response", "synthetic_inertia", "reserve"
"""With its cost, these are all that the rest of the system needs to know of a unit."""
SHARED = "shed", "link", "balance_slack"
WHOLE = 1e-7
ROUNDS = 30


class SelfSchedules:
    def __init__(
        self, periods: MultiPeriodProblem, own: np.ndarray, names: np.ndarray, solver: Solver
    ) -> None:
        """`own` marks the unit's columns, and `names` has each column's variable."""
        self._periods, self._own, self._names, self._solver = periods, own, names[own], solver
        whole, (row_names, criteria, _) = periods.continuous, periods.labels()
        is_alone = abs(whole.rows.matrix) @ ~own == 0
        rows = whole.rows[is_alone & (criteria == "") & (row_names != "reserve_requirement")]
        parts = (
            each[own] for each in (whole.cost, whole.lower, whole.upper, periods.columns.integer)
        )
        self._program = Program(*parts, self._within(rows), Cones.none(own.sum()))  # type: ignore[call-arg, arg-type]
        self.scale = max(1.0, np.abs(whole.cost[own]).max())
        shown = own & np.isin(names, SHOWN) & (whole.lower < whole.upper)
        cost = sparse.csr_array((own * whole.cost / self.scale)[None])
        self.shown = sparse.vstack([sparse.eye_array(len(own), format="csr")[shown], cost], "csr")
        """Takes a window's values to what the system sees of the unit. Its cost is the last."""
        self.label, self.offered = f"hull {own.argmax()}", set[bytes]()

    @classmethod
    def of_loose_units(cls, periods: MultiPeriodProblem, solver: Solver) -> list[Self]:
        """All but the plain ones: on or off, with minimum times and one price of a start."""
        units, names = _owners(periods)
        system, loose = periods.problems[0].interval.system, []
        for u in system.providers:
            machine, bids = system.machines.get(u), [p.interval.bids[u] for p in periods.problems]
            is_loose = machine and (
                machine.has_ramps
                or machine.can_condense
                or any(bid.energy.startup_steps for bid in bids)
                or (machine.response_mw and not all(bid.stability.is_free for bid in bids))
            )
            if is_loose or u in system.stores:
                loose.append(cls(periods, units == u, names, solver))
        return loose

    def allows(self, values: np.ndarray) -> bool:
        """Whether the unit could do just this."""
        z, names, program = values[self._own], self._names, self._program
        if (is_charging := names == "charging").any():  # Where it does not matter, it is left open.
            z[is_charging] = z[names == "charge"] > WHOLE
        is_whole = np.abs(z - z.round())[program.integer].max(initial=0) < WHOLE
        return is_whole and program.rows.violations(z).max(initial=0) < 10 * WHOLE

    def nearest(self, values: np.ndarray) -> np.ndarray:
        """A schedule that is on much as these values are, as it is shown."""
        program = self._program
        rounding = program.integer * (1 - 2 * values[self._own])
        return self._cheapest(self.scale * rounding + 1e-3 * program.cost)

    def best(self, prices: np.ndarray) -> np.ndarray:
        """The schedule that costs least at a price for each thing that is shown."""
        return self._cheapest((prices @ self.shown)[self._own])

    def _cheapest(self, cost: np.ndarray) -> np.ndarray:
        """Tangents stand in for a quadratic cost, until they are exact."""
        values, is_square = np.zeros(len(self._own)), self._names == "square"
        for _ in range(ROUNDS):
            program = replace(self._program, cost=np.where(is_square, cost.clip(min=0), cost))
            if (z := self._solver.solve(program, gap=1e-9, thorough=True).values) is None:
                raise NumericalError("a unit has no schedule of its own, though it followed one")
            values[self._own] = z
            cuts = perspective_cuts(self._periods, values) if is_square.any() else None
            if cuts is None or (missed := cuts.violations(values).clip(min=0)).max() < 10 * WHOLE:
                break
            rows = Rows.join([program.rows, self._within(cuts[missed > 0])])
            self._program = replace(self._program, rows=rows)
        squares, outputs, _ = _curved(self._periods) if is_square.any() else np.zeros((3, 0), int)
        values[squares] = values[outputs] ** 2
        return self.shown @ values

    def _within(self, rows: Rows) -> Rows:
        return Rows(rows.matrix[:, self._own], rows.lower, rows.upper)


def _owners(periods: MultiPeriodProblem) -> tuple[np.ndarray, np.ndarray]:
    """Each column's unit, or -1, and the name of its variable in an interval's model."""
    columns, first = periods.columns, periods.spans[-1].stop
    units, names = np.full(len(columns), -1), np.full(len(columns), "", dtype=object)
    units[first:] = [switch.index()[0] for switch in columns.variables[first:]]
    for problem in periods.problems:
        for variable in problem.model.component_objects(pyo.Var, descend_into=False):
            if (name := variable.local_name) not in SHARED:
                own = columns.of(variable.values())
                units[own] = [np.ravel(index)[int(name == "pickup")] for index in variable]
                names[own] = name
    return units, names


def perspective_cuts(periods: MultiPeriodProblem, values: np.ndarray) -> Rows:
    """Tangents to `square >= p ** 2 / on`, which is the hull of a quadratic cost."""
    columns = _, outputs, on = _curved(periods)
    at, n = values[outputs] / values[on].clip(min=WHOLE), len(on)
    weights = np.array([np.ones(n), -2 * at, at**2])
    parts = weights.T.ravel(), columns.T.ravel(), 3 * np.arange(n + 1)
    return Rows(sparse.csr_array(parts, shape=(n, len(values))), np.zeros(n), np.full(n, np.inf))


def _curved(periods: MultiPeriodProblem) -> np.ndarray:
    """The columns of each square, of its output and of whether its machine is on."""
    models = (problem.model for problem in periods.problems)
    found = [periods.columns.of([m.square[g], m.p[g], m.on[g]]) for m in models for g in m.square]
    return np.array(found, dtype=int).reshape(-1, 3).T
