"""`invest`: the market designs side by side, each with the fleet that it ends with."""

from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path

from ...scenarios import Scenario, ScenarioError
from ...scenarios.errors import listed, suggest
from ...scenarios.scenario import require_scenario
from ..experiments.experiment import Experiment, Output, Steps, run_experiment
from ..experiments.result import ExperimentResult
from ..experiments.runner import Options, Progress
from ..experiments.variation import Vary
from ..plugins import check_names
from ..policy.appraising import TODAY, chosen_rules, strategic, under
from .fleets import Choices
from .owners import InvestmentGame
from .procuring import Tender, at_least_as_good, plan
from .searching import Cheapest
from .tables import Ending, tabulated
from .years import Asking, Years

DESIGNS = "energy_only", "spot", "tender", "tender_and_spot", "planner"
SLIGHT = 1000


def invest(
    scenario: Scenario,
    designs: Iterable[str] | None = None,
    *,
    rules: Iterable[str] | None = None,
    vary: Vary | None = None,
    out: str | Path | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    solver: str = "highs",
    timeout: float | None = None,
    progress: Progress | None = None,
    report: bool = True,
) -> ExperimentResult:
    """Let owners retire and build plant under each market design, and compare where they end.

    A design that cycles, loses security or fails raises nothing: see its `outcome` in `designs`.

    Parameters
    ----------
    scenario
        What `load` returns. Its run stands for a year, and its `[[candidate]]` tables may be built.
    designs
        Any of `energy_only`, `spot`, `tender`, `tender_and_spot` and `planner`. By default all.
    rules
        The spot market's pricing rules, each a design of its own. By default the scenario's.
    vary
        The values of some dotted keys. The designs are compared at each combination.
    out, workers, scheduler, solver, timeout, progress, report
        As for `sweep`.

    Examples
    --------
    >>> from stabmarket import load
    >>> hour = load("three_bus", {"time.intervals": 1, "generator.Gas.fixed_cost_per_year": 1e9})
    >>> invest(hour, ["spot"]).fleet.query("count_after == 0").unit.tolist()
    ['Gas']
    """
    require_scenario(scenario)
    designs = [designs] if isinstance(designs, str) else DESIGNS if designs is None else designs
    if not (wanted := list(designs)):
        raise ScenarioError(f"name at least one design, from {', '.join(DESIGNS)}")
    for name in wanted:
        if name not in DESIGNS:
            raise ScenarioError(f"there is no design {name}. {suggest(name, DESIGNS)}")
    chosen = [name for name in DESIGNS if name in wanted]
    named = None if rules is None else chosen_rules(scenario, rules)
    arguments = ["invest", "scenario", "--designs", ",".join(chosen)]
    arguments += ["--rules", ",".join(named)] if named else []
    sets = ["stability.allow_shortfall", *(["market.pricing"] if named else [])]
    options = Options(out, workers, scheduler, solver, timeout, progress, report)
    experiment = Experiment("investment", arguments, partial(_steps, chosen, named), sets)
    return run_experiment(experiment, scenario, vary, options, ExperimentResult)


def _steps(designs: list[str], rules: list[str] | None, scenario: Scenario) -> Steps:
    choices, own = Choices.of(scenario), scenario.settings.market.pricing
    spot = rules or ["marginal_unit" if own == TODAY else own]
    everything = choices.without_contracts([len(plant.units) for plant in choices.plants])
    for rule in spot:
        check_names(scenario.replace(choices.changes(everything) | under(rule, scenario)))

    searches: dict[str, Asking[Ending]] = {}
    for design in (each for each in designs if each != "planner"):
        for rule in spot if "spot" in design else [TODAY]:
            name = f"{design} ({rule})" if "spot" in design and len(spot) > 1 else design
            searches[name] = _played(InvestmentGame(choices, rule), "tender" in design)
    if "planner" in designs:
        searches["planner"] = _planned(plan(choices))
    years = Years(choices)
    endings = yield from years.serve(searches)
    if isinstance(planned := endings.get("planner"), Ending) and planned.search:
        rivals = [each.fleet for each in endings.values() if isinstance(each, Ending)]
        best = _planned(at_least_as_good(choices, planned.search, rivals))
        endings |= yield from years.serve({"planner": best})
    facts = {
        "strategic": strategic(scenario),
        "investment": scenario.settings.investment.model_dump(mode="json"),
        "shedding_cost": scenario.settings.demand.shedding_cost,
    }
    return Output(tabulated(choices, endings), facts, list(_notes(choices)))


def _notes(choices: Choices) -> Iterator[str]:
    if not any(plant.is_new for plant in choices.plants):
        yield "There is no candidate, so nothing is built."
    if not any(plant.fixed_cost for plant in choices.plants if not plant.is_new):
        yield "No unit has a yearly fixed cost, so one retires only if it loses money by running."
    if slight := [plant.name for plant in choices.plants if 0 < plant.fixed_cost < SLIGHT]:
        yield (
            f"The yearly fixed cost is under {SLIGHT:,} for {listed(slight)}. It is a whole "
            "unit's, and is not in millions or for each kW."
        )


def _played(game: InvestmentGame, has_tender: bool) -> Asking[Ending]:
    tender = Tender(game) if has_tender else None
    year = yield from (tender or game).play()
    return Ending(game.fleet, year, game, tender)


def _planned(search: Asking[Cheapest]) -> Asking[Ending]:
    found = yield from search
    return Ending(found.fleet, found.year, search=found)
