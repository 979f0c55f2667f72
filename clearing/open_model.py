"""Some intervals as one Pyomo model, for a researcher to read, change and solve.

It is made of the very blocks that the engine compiles. `docs/formulation.md` describes it.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Literal

import numpy as np
import pyomo.environ as pyo

from ..scenarios import Scenario, ScenarioError
from ..scenarios.scenario import require_scenario
from .bids import Bid, StabilityBid, true_costs
from .criteria import Criteria
from .data.interval import Interval
from .data.state import State
from .data.system import System
from .data.tree import Tree
from .engine.matrices.compiler import cone_terms, constraints_of, is_cone
from .formulation.algebra import Expression, require
from .formulation.intertemporal import couple_tree
from .formulation.model import build, connect, parameters
from .stability import Criterion, OperatingPoint

BROKEN = 1e-6
"""A cone is broken by more than this, as a share of its size."""
PLAIN = 1e-3
"""Each cut is scaled until its solution breaks it by this much, which no solver can overlook."""


class UnitCommitment(pyo.ConcreteModel):
    """The stability-constrained unit commitment of some intervals. `build_model` makes one.

    Attributes
    ----------
    interval
        A block for each interval, per unit, with its `network` and its `stability` criteria.
    coupling
        The starts, stops, ramps and states of charge that join the intervals.
    on, p_mw, stored_mwh, shed_mw
        Expressions, by interval and then by unit's name or bus's number.
    cost
        The objective: the cost as bid.
    units : list of str
        The name of each unit that the blocks know by number.
    held_by_cuts : list of str
        What the model does not state. A solution may break these until `add_cuts` finds nothing.
    notes : list of str
        How else it differs from a run of the scenario.
    """

    _intervals: list[Interval]
    _relaxed_cones: list[tuple[int, pyo.Constraint]]

    def add_cuts(self) -> int:
        """Add to `cuts` those that the loaded solution breaks. Solve again until there are none.

        Returns
        -------
        int
            How many were added.
        """
        if all(p.value is None for block in self.interval.values() for p in block.p.values()):
            raise ValueError("the model has no solution yet. Solve it first")
        for variable in self.component_data_objects(pyo.Var):
            if variable.value is None:  # A solver skips a variable that is in no constraint.
                variable.set_value(0, skip_validation=True)
        before = len(self.cuts)
        for name, t, slack in [*self._stability_cuts(), *self._tangents()]:
            if (shortfall := -pyo.value(slack)) > 0:
                self.cuts[name, t, len(self.cuts)] = max(1.0, PLAIN / shortfall) * slack >= 0
        return len(self.cuts) - before

    def _stability_cuts(self) -> Iterator[tuple[str, int, Expression]]:
        for interval in self._intervals:
            m, grid = self.interval[interval.index], interval.grid
            variables = m.counted, m.p, m.q, m.response, m.synthetic_inertia
            counted, *amounts = (_by_unit(variable, len(self.units)) for variable in variables)
            point = OperatingPoint(counted.round(), *amounts)
            for criterion in filter(_has_cuts, interval.criteria):
                if criterion.read(grid, point).secure:
                    continue
                for cut in filter(
                    None, (each(grid) for each in criterion.cut_generators(grid, point))
                ):
                    total = _weighted(cut.counted, m.counted) + _weighted(cut.p, m.p)
                    yield criterion.name, interval.index, total - float(cut.least)

    def _tangents(self) -> Iterator[tuple[str, int, Expression]]:
        """By the Cauchy-Schwarz inequality, no direction reaches further than the norm."""
        for t, cone in self._relaxed_cones:
            bound, *terms = cone_terms(cone)
            at = [pyo.value(term) for term in terms]
            if (length := math.hypot(*at)) - pyo.value(bound) > BROKEN * max(1.0, length):
                along = sum(x / length * term for x, term in zip(at, terms, strict=True) if x)
                yield cone.parent_component().local_name, t, bound - along


def build_model(
    scenario: Scenario,
    intervals: Iterable[int] | None = None,
    *,
    cones: Literal["quadratic", "cuts"] = "quadratic",
    bids: Sequence[Sequence[Bid]] | None = None,
) -> UnitCommitment:
    """State a scenario's unit commitment as one Pyomo model, with its network and its coupling.

    Parameters
    ----------
    scenario
        What `load` returns.
    intervals
        Consecutive intervals, by default all. They open in the scenario's initial state.
    cones
        `quadratic` states each second-order cone, for SCIP or Gurobi. `cuts` leaves the cones to
        `add_cuts`, so that the model is linear and HiGHS can take it.
    bids
        Every unit's bid in each of the intervals. By default all bid their true costs.

    Examples
    --------
    >>> import pyomo.environ as pyo
    >>> from stabmarket import load
    >>> model = build_model(load("three_bus"), range(18, 20), cones="cuts")
    >>> solver = pyo.SolverFactory("highs")
    >>> _ = solver.solve(model)
    >>> while model.add_cuts():
    ...     _ = solver.solve(model)
    >>> "gscr" in model.held_by_cuts, pyo.value(model.shed_mw[18, 3]) < 1e-6
    (True, True)
    """
    require_scenario(scenario)
    if cones not in ("quadratic", "cuts"):
        raise ValueError(f"cones must be 'quadratic' or 'cuts', not {cones!r}")
    window, model = _window(scenario, intervals, bids), UnitCommitment(name="stabmarket")
    system, base = window[0].system, scenario.network.base_mva
    blocks = {interval.index: _stated_in_full(interval) for interval in window}
    coupling = couple_tree(
        Tree.chain(window), list(blocks.values()), State.initial(scenario), window[0].index
    )
    model.interval = pyo.Block(list(blocks), rule=lambda _, t: blocks[t])
    model.coupling = pyo.Block(rule=lambda _: coupling)
    model.cuts = pyo.Constraint(pyo.Any)
    for block in model.interval.values():
        block.cost.deactivate()
    running = pyo.quicksum(block.cost.expr for block in model.interval.values())
    model.cost = pyo.Objective(expr=running + model.coupling.cost)

    model.units = units = [unit.name for unit in system.units]
    buses = [bus.bus for bus in scenario.network.buses]
    views = [("on", "on", units, 1), ("p_mw", "p", units, base)]
    views += [("stored_mwh", "stored", units, base), ("shed_mw", "shed", buses, base)]  # type: ignore[list-item]
    for view, name, labels, scale in views:
        each = {
            (t, labels[k]): scale * variable
            for t, block in model.interval.items()
            for k, variable in block.component(name).items()
        }
        model.add_component(view, pyo.Expression(list(each), initialize=each))

    found = [(t, c) for t, b in model.interval.items() for c in constraints_of(b) if is_cone(c)]
    for _, cone in found:
        (_as_quadratic if cones == "quadratic" else _as_box)(cone)
    model._intervals, model._relaxed_cones = window, found if cones == "cuts" else []
    relaxed = (
        cone.parent_component().getname(fully_qualified=True, relative_to=model.interval[t])
        for t, cone in model._relaxed_cones
    )
    model.held_by_cuts = [c.name for c in window[0].criteria if _has_cuts(c)]
    model.held_by_cuts += dict.fromkeys(relaxed)
    model.notes = list(_notes(scenario, window, is_truthful=bids is None))
    return model


def _window(
    scenario: Scenario, intervals: Iterable[int] | None, bids: Sequence[Sequence[Bid]] | None
) -> list[Interval]:
    if isinstance(intervals, int):
        raise TypeError(f"intervals must list their numbers, such as range({intervals})")
    numbers = list(range(scenario.intervals) if intervals is None else map(int, intervals))
    known = range(len(scenario.times))
    if not numbers or numbers != list(known[numbers[0] : numbers[0] + len(numbers)]):
        raise ScenarioError(
            f"{scenario.source}: the intervals must follow one another, within 0 to {known[-1]}"
        )
    system = System.of(scenario)
    criteria = Criteria(scenario, system)
    offers = _truthful(scenario, numbers) if bids is None else bids
    if [len(each) for each in offers] != [len(scenario.units)] * len(numbers):
        raise ValueError("bids must have a row for each interval, with a bid for each unit")
    pairs = zip(numbers, offers, strict=True)
    return [Interval(system, t, tuple(each), criteria.enforced(t)) for t, each in pairs]


def _truthful(scenario: Scenario, numbers: list[int]) -> list[list[Bid]]:
    """A contract has paid for its unit's stability already."""
    bids: list[list[Bid]] = [[] for _ in numbers]
    for unit in scenario.units:
        available_mw, price = scenario.available_mw(unit), scenario.input_price(unit)
        for own, t in zip(bids, numbers, strict=True):
            energy, stability = true_costs(unit, float(price[t]))
            stability = stability if unit.contract_fee is None else StabilityBid()
            own.append(Bid(float(available_mw[t]), energy, stability))
    return bids


def _stated_in_full(interval: Interval) -> pyo.ConcreteModel:
    m = build(interval)
    connect(m, interval.system, parameters(interval).tolist())
    for criterion in interval.criteria:
        if costly := m.stability[criterion.name].component("costly"):
            criterion.constrain_fully(costly, m, interval.grid)
    return m


def _as_quadratic(cone: pyo.Constraint) -> None:
    """`sum(x ** 2) <= bound ** 2` on variables of its own, which solvers know for a cone."""
    block, name = cone.parent_block(), cone.parent_component().local_name
    if (entries := block.component(f"{name}_entry")) is None:
        block.add_component(f"{name}_entry", entries := pyo.Var(pyo.Any, dense=False))
    own = []
    for k, term in enumerate(cone_terms(cone)):
        own.append(entries[index := _within(cone, k)])
        require(block, f"{name}_term", index, own[-1] == term)
    own[0].setlb(0)
    cone.set_value(sum(x**2 for x in own[1:]) <= own[0] ** 2)


def _as_box(cone: pyo.Constraint) -> None:
    """Its first tangents, which keep the model bounded."""
    block, name = cone.parent_block(), cone.parent_component().local_name
    bound, *terms = cone_terms(cone)
    for k, slack in enumerate(bound + sign * term for term in terms for sign in (1, -1)):
        if not isinstance(slack, float):
            require(block, f"{name}_box", _within(cone, k), slack >= 0)
    cone.deactivate()


def _within(cone: pyo.Constraint, k: int) -> tuple:
    index = cone.index()
    return (*(() if index is None else index if isinstance(index, tuple) else (index,)), k)


def _notes(scenario: Scenario, window: list[Interval], is_truthful: bool) -> Iterator[str]:
    settings = scenario.settings
    if is_truthful and any(unit.strategy != "truthful" for unit in scenario.units):
        yield "Every unit bids its true costs here, whatever its strategy."
    errors = settings.uncertainty
    if errors.forecasts or errors.wind_error or errors.demand_error:
        yield "Every interval is known in advance here, with no forecast and no scenario tree."
    if scenario.network.model == "ac":
        yield "The network is the cone relaxation here, on which a run commits."
    if settings.stability.allow_shortfall:
        yield "No limit is eased here, so the model may have no solution."
    can_refuse = not all(bid.stability.is_free for each in window for bid in each.bids)
    for criterion in window[0].criteria if can_refuse else ():
        if not criterion.more_is_safer:
            yield f"A run holds {criterion.name} with refused providers too. This model does not."


def _has_cuts(criterion: Criterion) -> bool:
    return type(criterion).cut_generators is not Criterion.cut_generators


def _by_unit(variable: pyo.Var, units: int) -> np.ndarray:
    return np.array([variable[u].value if u in variable else 0.0 for u in range(units)])


def _weighted(weights: np.ndarray, variable: pyo.Var) -> Expression:
    return pyo.quicksum(
        float(weights[u]) * x for u, x in variable.items() if abs(weights[u]) > 1e-9
    )
