"""Intervals side by side, with the constraints that tie them."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pyomo.core as pyo

from ...formulation.ramps import COUPLINGS, Coupling
from ...solvers import solve_conic
from ...solvers.program import Cones, Program, Rows
from ..cuts.master import IntervalProblem
from .compiler import Columns, constraints_of, discard_constraints, variables_of


class MultiPeriodProblem:
    """The columns of each problem in turn, then those of `coupling`, a block on their variables.

    Each coupling row may be missed by what `give` in one of its continuous variables would mend.
    """

    def __init__(
        self,
        problems: Sequence[IntervalProblem],
        coupling: pyo.Block | None = None,
        weights: np.ndarray | None = None,
        give: float = 0.0,
    ) -> None:
        self.problems = problems
        self.weights = np.ones(len(problems)) if weights is None else weights
        """What each problem's cost counts for: its probability."""
        ends = np.cumsum([0, *(len(problem.columns) for problem in problems)]).tolist()
        self.spans = list(map(slice, ends, ends[1:]))
        own = [] if coupling is None else variables_of(coupling)
        self.columns = Columns(own, after=[problem.columns for problem in problems])
        rows = [] if coupling is None else constraints_of(coupling)
        rows.sort(key=lambda row: row.parent_component().local_name in COUPLINGS)
        names = [(row.parent_component().local_name, *row.index()) for row in rows]
        self._tables: dict[str, np.ndarray] = {}
        self._names = np.array([name[0] for name in names], dtype=object)
        sizes = [len(problem.columns) for problem in problems]
        self.nodes = np.append(
            np.repeat(range(len(sizes)), sizes), [v.index()[1] for v in own]
        ).astype(int)
        """The node that each column belongs to."""
        self._couplings = [name for name in names if name[0] in COUPLINGS]
        self.coupling, _ = self.columns.compile(rows)
        if coupling is not None:
            discard_constraints(coupling)
        if give:
            matrix = self.coupling.matrix
            room = give * np.abs(matrix.toarray()[:, ~self.columns.integer]).max(axis=1)
            self.coupling = Rows(matrix, self.coupling.lower - room, self.coupling.upper + room)
        self.cost = self.columns.coefficients(getattr(coupling, "cost", 0))
        for problem, span, weight in zip(problems, self.spans, self.weights, strict=True):
            self.cost[span] += weight * problem.cost

    def __str__(self) -> str:
        first, last = (problem.interval for problem in (self.problems[0], self.problems[-1]))
        when = (
            f"interval {first.index}" if first is last else f"intervals {first.index}-{last.index}"
        )
        return when if first.criteria else f"{when} with no criteria"

    @cached_property
    def couplings(self) -> dict[Coupling, int]:
        """The row of each ramp and store in the `exact` program, whose last rows they are."""
        first = len(self._exact_rows) - len(self._couplings)
        return {name: row for row, name in enumerate(self._couplings, first)}

    @cached_property
    def continuous(self) -> Program:
        """All that the models state, with every binary free to take a fraction."""
        cones = self._cones([Cones.join([p.network_cones, p.core_cones]) for p in self.problems])
        columns = self.columns
        free = np.zeros_like(columns.integer)
        return Program(self.cost, columns.lower, columns.upper, free, self._exact_rows, cones)

    def labels(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Those of `CompiledInterval`, for the rows and cones of the `continuous` program."""
        names, owners, cones = zip(*(problem.labels for problem in self.problems), strict=True)
        nobody = np.full(len(self._names), "", dtype=object)
        return np.hstack([*names, self._names]), np.hstack([*owners, nobody]), np.hstack(cones)

    def by_node(self, values: np.ndarray) -> np.ndarray:
        """What each node adds to the cost, with its starts."""
        return np.bincount(self.nodes, self.cost * values)

    def by_unit(self, values: np.ndarray) -> np.ndarray:
        """What each unit adds to the cost, with its starts. Shedding is nobody's."""
        costs, spent = np.zeros(len(self.problems[0].outputs)), self.cost * values
        spent[self.table("shed")] = 0
        for column in np.flatnonzero(spent).tolist():
            costs[np.ravel(self.columns.variables[column].index())[0]] += spent[column]
        return costs

    def table(self, variable: str) -> np.ndarray:
        """A variable's columns, with a row for each node. Every interval numbers its own alike."""
        if variable not in self._tables:
            own = self.problems[0].columns.of(self.problems[0].model.component(variable).values())
            self._tables[variable] = np.add.outer([span.start for span in self.spans], own)
        return self._tables[variable]

    def master(self) -> Program:
        """A relaxation: the linear constraints, and the cuts so far."""
        cones = Cones.none(len(self.columns))
        if self.problems[0].whole:
            cones = self._cones([problem.master_cones for problem in self.problems])
        rows = self._rows([Rows.join(problem.master_rows) for problem in self.problems])
        columns = self.columns
        return Program(self.cost, columns.lower, columns.upper, columns.integer, rows, cones)

    def exact(self, values: np.ndarray) -> Program:
        """The cone program that dispatches the commitment in `values`."""
        cones = [Cones.join([p.network_cones, p.other_cones(z)]) for p, z in self.parts(values)]
        return self._exact(values, cones)

    def cheapest_coupling(self, values: np.ndarray) -> np.ndarray:
        """The coupling's own variables at their least cost, given those of the intervals."""
        own = np.arange(len(values)) >= self.spans[-1].stop
        lower, upper = (np.where(own, b, values) for b in (self.columns.lower, self.columns.upper))
        cones, whole = Cones.none(len(values)), self.columns.integer
        solved = solve_conic(Program(self.cost, lower, upper, whole, self.coupling, cones)).values
        return (values if solved is None else solved)[own]

    def dispatch(self, proposal: np.ndarray) -> np.ndarray | None:
        """The least-cost secure dispatch of a proposed commitment. The master gains its cuts."""
        admitted = [problem.admits(part) for problem, part in self.parts(proposal)]
        if not all(admitted):
            return None
        lazy_limits, seen = self.problems[0].lazy_limits, [proposal]
        while True:
            others = [
                problem.other_cones(proposal[span], near=[values[span] for values in seen])
                for problem, span in zip(self.problems, self.spans, strict=True)
            ]
            watched, rows = lazy_limits.cones, lazy_limits.rows
            cones = [Cones.join([watched.placed(0, c.matrix.shape[1]), c]) for c in others]
            program = self._exact(proposal, cones)
            for span in self.spans:
                lazy_limits.free(program.lower[span], program.upper[span])
            solution = solve_conic(program)
            values = solution.values
            if values is None or not any(p.overlooked(z, len(seen)) for p, z in self.parts(values)):
                break
            seen.append(values)

        row_duals = np.split(solution.row_duals, np.cumsum([len(p.rows) for p in self.problems]))
        cone_duals = np.split(solution.cone_duals, np.cumsum([len(part) for part in cones]))
        for k, problem in enumerate(self.problems):
            problem.add_benders_cut(row_duals[k], rows, cone_duals[k][: len(rows)])
            problem.add_stability_cuts(None if values is None else values[self.spans[k]])
        return values

    def parts(self, values: np.ndarray) -> list[tuple[IntervalProblem, np.ndarray]]:
        """Each problem with its share of the values."""
        return [(p, values[span]) for p, span in zip(self.problems, self.spans, strict=True)]

    def _exact(self, values: np.ndarray, cones: list[Cones]) -> Program:
        integer = self.columns.integer
        return Program(
            self.cost,
            np.where(integer, values, self.columns.lower),
            np.where(integer, values, self.columns.upper),
            integer,
            self._exact_rows,
            self._cones(cones),
            priced=self._network_rows,
        )

    @cached_property
    def _network_rows(self) -> np.ndarray:
        marks = [np.arange(len(p.rows)) < len(p.network.rows) for p in self.problems]
        return np.concatenate([*marks, np.zeros(len(self.coupling), dtype=bool)])

    @cached_property
    def _exact_rows(self) -> Rows:
        return self._rows([problem.rows for problem in self.problems])

    def _rows(self, parts: list[Rows]) -> Rows:
        width = len(self.columns)
        placed = [rows.placed(s.start, width) for rows, s in zip(parts, self.spans, strict=True)]
        return Rows.join([*placed, self.coupling])

    def _cones(self, parts: list[Cones]) -> Cones:
        width = len(self.columns)
        return Cones.join(
            [c.placed(s.start, width) for c, s in zip(parts, self.spans, strict=True)]
        )
