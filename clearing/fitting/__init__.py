"""The form in which the criteria are enforced: exactly, or as cones fitted to samples."""

from collections.abc import Sequence

from ...scenarios import Scenario, ScenarioError
from ...scenarios.schema.criteria import FitSettings
from ..data.system import System
from ..stability import Criterion
from .faults import FaultCurrentTarget, VoltageDipTarget
from .fit import PAPER, Fit, Variant
from .fitted import Fitted
from .frequency import FrequencyTarget
from .ranges import Ranges
from .store import stored_fits
from .strength import EquilibriumTarget, GscrTarget, VoltageTarget
from .target import Target

TARGETS: dict[str, type[Target]] = {
    "equilibrium": EquilibriumTarget,
    "gscr": GscrTarget,
    "voltage": VoltageTarget,
    "fault_current": FaultCurrentTarget,
    "voltage_dip": VoltageDipTarget,
    "frequency": FrequencyTarget,
}


def enforced_forms(
    scenario: Scenario, system: System, criteria: Sequence[Criterion]
) -> list[Criterion]:
    """What the clearing holds a schedule to."""
    stability = scenario.settings.stability
    enforced = [criterion for criterion in criteria if criterion.enforce]
    if stability.method == "exact":
        return enforced
    fits = {c: fits_of(scenario, system, c)[chosen(stability.fit)] for c in fittable(enforced)}
    return [Fitted.of(c, fits[c].columns, fits[c].cones) if c in fits else c for c in enforced]


def fittable(criteria: Sequence[Criterion]) -> list[Criterion]:
    """The others are linear, and so exact already."""
    return [criterion for criterion in criteria if criterion.name in TARGETS]


def fits_of(scenario: Scenario, system: System, criterion: Criterion) -> dict[Variant, Fit]:
    """A criterion's fit in each of the paper's variants, and in the scenario's own."""
    settings = scenario.settings.stability.fit
    if cause := _obstacle(scenario, system, criterion.name):
        raise ScenarioError(
            f"{scenario.source}: stability.{criterion.name}: cannot be fitted, since {cause}. "
            "Use the exact method"
        )
    target = TARGETS[criterion.name].of(criterion, system, Ranges.of(scenario))
    variants = list(dict.fromkeys([*PAPER, chosen(settings)]))
    fits = stored_fits(target, variants, settings.samples, settings.seed)
    return {fit.variant: fit for fit in fits}


def _obstacle(scenario: Scenario, system: System, name: str) -> str:
    stability = scenario.settings.stability
    if isinstance(stability.limits.get(name), str):
        return "its limit is a profile"
    for key in "safety_margin", "nadir_margin", "counts_gfm_power", "curtailed_share":
        if getattr(stability.criteria[name], key, None):
            return f"a fit does not know {key}"
    if name in ("gscr", "fault_current") and system.outages:
        return "a fit does not know the outages"
    if name == "frequency" and name not in stability.limits:
        return "its loss follows the dispatch"
    if name == "frequency" and any(unit.response_delay_s for unit in system.units):
        return "a fit does not know response_delay_s"
    if name == "frequency" and system.demand_inertia_s:
        return "a fit does not know demand.inertia_s"
    if system.drawing:
        return f"{system.units[system.drawing[0]].name} follows the grid, and may draw power"
    return ""


def chosen(settings: FitSettings) -> Variant:
    """The variant that the fitted method enforces."""
    return Variant("cautious" if settings.cautious else "least_squares", settings.rows)
