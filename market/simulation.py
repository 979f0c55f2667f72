"""A whole run: step the market to its end, then sum up and verify."""

from collections.abc import Callable
from contextlib import nullcontext
from importlib.metadata import version
from pathlib import Path

from ..clearing.operator import Route
from ..scenarios import Scenario, ScenarioError
from ..scenarios.blocks import is_in_blocks
from ..scenarios.scenario import require_scenario
from .model import StabilityMarket
from .plugins import loaded
from .results.journal import Journal
from .results.result import Result
from .spelling import as_registered


def run(
    scenario: Scenario,
    *,
    solver: str = "highs",
    route: Route = "split",
    workers: int = 1,
    scheduler: str | None = None,
    journal: str | Path | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Result:
    """Simulate a scenario, and verify the result.

    Parameters
    ----------
    scenario
        What `load` returns.
    solver
        `highs`, `scip` or `gurobi`, which chooses the commitments.
    route
        `split` is the engine's own method. `whole` hands each window to the solver in one piece.
    workers
        The processes that share a run's blocks or representative days. In any other run, with two
        or more, the comparison without stability clears in a second process.
    scheduler
        The address of a Dask scheduler, which takes the blocks in place of local workers.
    journal
        A file that takes each interval as it is settled, or a folder that takes each block. The
        same run goes on from it.
    progress
        Called with the intervals done and their total.

    Returns
    -------
    Result
        The verifier's findings are in its `summary["faults"]`.

    Examples
    --------
    >>> from stabmarket import load
    >>> result = run(load("three_bus", {"time.intervals": 2}))
    >>> len(result.intervals), result.summary["faults"]
    (2, [])
    """
    require_scenario(scenario)
    if is_in_blocks(scenario):
        from .blocks.running import run_in_blocks  # It needs the runner, which needs this module.
        from .experiments.runner import Options

        processes = workers if workers > 1 else None
        options = Options(
            journal, processes, scheduler, solver, None, progress, prefers_this_process=True
        )
        return run_in_blocks(as_registered(scenario), options, route)
    if scheduler is not None:
        raise ScenarioError("a scheduler needs time.block_days or time.representative_days")
    market = StabilityMarket(scenario, solver=solver, route=route)
    code = (plugin["sha256"] for plugin in loaded())
    identity = " ".join([market.inputs.fingerprint(), version("stabmarket"), solver, route, *code])
    log = Journal(Path(journal), identity) if journal else None
    rules = market.inputs.settings.market
    by_day = rules.price_scope == "day" or rules.pricing == "convex_hull"
    for entry in log.entries() if log else ():
        market.collect_bids()  # The agents make the random draws that they made before.
        market.book(entry, priced=by_day)
    if market.state.now:
        market.notes.append(f"Resumed at interval {market.state.now}.")
    with market.baseline.in_own_process() if workers > 1 else nullcontext():
        while True:
            if progress:
                progress(market.state.now, scenario.intervals)
            if not market.running:
                return market.result()
            market.step()
            if log and not (by_day and market.awaits_prices):
                log.append(market.booked if by_day else market.booked[-1:])
