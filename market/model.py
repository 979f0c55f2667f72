"""The market as a Mesa model: one step is one interval."""

import logging
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import mesa

from ..agents.owners import create_agents
from ..clearing.bids import Bid
from ..clearing.data.state import State
from ..clearing.errors import solving
from ..clearing.operator import Operator, Route
from ..clearing.scheduling.outcome import Outcome
from ..scenarios import Scenario
from ..scenarios.blocks import is_in_blocks
from ..scenarios.scenario import require_scenario
from .baseline import Baseline
from .collecting import collect, data_collector
from .mitigation import Mitigation
from .pricing import rule_for
from .pricing.cleared import Cleared
from .processes import seldom_collecting
from .results.folders import ResultError
from .results.result import Result
from .results.summary import summarise
from .settlement.horizon import later_settlement
from .settlement.ledger import Entry, Ledger
from .settlement.payments import charged_to, settle, statements
from .settlement.records import record
from .spelling import as_registered

log = logging.getLogger(__name__)


class StabilityMarket(mesa.Model):
    """Agents bid, the operator clears, providers are priced, and everyone is paid.

    Parameters
    ----------
    scenario
        What `load` returns.
    solver, route
        As for `run`.
    compare
        Whether the bids are cleared a second time, to find the cost of stability.
    rng
        A seed in place of the scenario's, as `mesa.batch_run` passes it.
    **changes
        Dotted keys of the scenario, so that `mesa.batch_run` can vary them.

    Examples
    --------
    >>> from stabmarket import load
    >>> market = StabilityMarket(load("three_bus"))
    >>> market.step()
    >>> market.datacollector.get_model_vars_dataframe().interval.tolist()
    [0]
    >>> market.result().verify()
    []
    """

    def __init__(
        self,
        scenario: Scenario,
        *,
        solver: str = "highs",
        route: Route = "split",
        compare: bool = True,
        rng: int | None = None,
        **changes: Any,
    ) -> None:
        require_scenario(scenario)
        if rng is not None:
            changes["seed"] = rng
        scenario = as_registered(scenario.replace(changes) if changes else scenario)
        super().__init__(rng=scenario.settings.seed)
        self.inputs = scenario  # Mesa has its own use for `scenario`.
        self.bidders = create_agents(self, scenario)
        self.pricing_rule = rule_for(scenario)
        self.operator = Operator.of(scenario, solver=solver, route=route)
        self.baseline = Baseline(scenario, solver=solver, route=route, wanted=compare)
        self._mitigation = Mitigation(scenario, self.bidders, solver=solver, route=route)
        self.state = State.initial(scenario)
        self.ledger = Ledger()
        self.booked: list[Entry] = []
        """What the last step put in the ledger. That is a whole day, if it priced one."""
        self.datacollector = data_collector()
        self.notes = ["It was stepped through every interval, in no blocks."] * is_in_blocks(
            scenario
        )
        """For the result's summary."""
        self._solver, self._route, self._began = solver, route, time.perf_counter()
        self._horizon = later_settlement(scenario, self.bidders)

    @seldom_collecting()
    def step(self) -> None:
        """Clear, price and settle the next interval."""
        if not self.running:
            raise ResultError(f"all {self.state.now} intervals of the scenario have been cleared")
        bids, when = self.collect_bids(), self.operator.system.describe(self.state.now)
        with solving(when):
            log.info("%s: clearing", when)
            without_stability = self.baseline.clear(bids)
            outcome = self.clear(bids)
            log.info("%s: pricing by %s", when, self.inputs.settings.market.pricing)
            prices = self.pricing_rule(cleared := Cleared(outcome, self.inputs, without_stability))
            rows = settle(record(outcome, prices, self.inputs), outcome, prices, self.bidders)
            for u, row in enumerate(rows["bids"]):
                row["mitigated"] = int(u in self._mitigation.replaced)
            entry = Entry(rows, outcome.next_state, without_stability())
        if self._horizon:
            self._horizon.note_clearing(cleared)
        self.book(entry)

    @seldom_collecting()
    def result(self) -> Result:
        """The intervals so far, settled and verified as a run of that length."""
        scenario, done = self.inputs, self.state.now
        if not done:
            raise ResultError("this market has no result before its first step")
        if self._horizon and self.awaits_prices:
            whose = self._horizon.period
            raise ResultError(f"this market has no result before its last step of the {whose}")
        if self.running:
            every_day = dict.fromkeys(["time.representative_days", "time.chosen_days"])
            scenario = scenario.replace({"time.intervals": done} | every_day)
        tables, seconds = self.ledger.tables(scenario), time.perf_counter() - self._began
        summary = summarise(
            scenario,
            tables,
            solver=self._solver,
            route=self._route,
            notes=self.notes,
            seconds=seconds,
        )
        return Result(scenario, tables, summary)

    def collect_bids(self) -> list[tuple[Bid, ...]]:
        """Every agent's bid, for each interval of the look-ahead window, after any mitigation."""
        window = self.operator.system.window_from(self.state.now)
        bids = [tuple(agent.bid(t) for agent in self.bidders) for t in window]
        bids = self._mitigation.applied(bids, self.state.now)
        if self._horizon:
            self._horizon.note_bids(self.state.now, bids)
        return bids

    def clear(self, bids: Sequence[tuple[Bid, ...]]) -> Outcome:
        """The operator's schedule for the next interval, given the bids for its window."""
        return self.operator.clear(bids, self.state)

    def book(self, entry: Entry, *, priced: bool = False) -> None:
        """Close an interval: store it, tell each agent its own result, and carry the state on.

        The last of a day or a run may price them all, unless they are `priced` already.
        """
        self.state, self.baseline.state = entry.state, entry.baseline.state
        self.running = self.state.now < self.inputs.intervals
        self.booked = [entry]
        if horizon := self._horizon:
            horizon.waiting.append(entry)
            if horizon.is_due and not priced:
                with solving(f"the pricing of the {horizon.period}"):
                    self.booked = horizon.priced(self.operator)
                self._take_back(len(self.booked) - 1)
            if horizon.is_due:
                horizon.close()
        for each in self.booked:
            self._post(each)
        collect(self)

    @property
    def awaits_prices(self) -> bool:
        """Whether some intervals are to be priced when their day, or the run, ends."""
        return bool(self._horizon and self._horizon.waiting)

    def _post(self, entry: Entry) -> None:
        if self.inputs.settings.market.charge_to == "gfl":
            following = [agent.name for agent in self.bidders if agent.kind == "gfl"]
            entry = replace(entry, rows=charged_to(entry.rows, following))
        self.ledger.append(entry)
        each = statements(entry.rows, self.bidders)
        for agent, statement in zip(self.bidders, each, strict=True):
            agent.receive(statement)

    def _take_back(self, intervals: int) -> None:
        self.ledger.take_back(intervals)
        for agent in self.bidders:
            agent.take_back(intervals)
