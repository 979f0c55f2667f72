"""The form in which the criteria are enforced: exactly, or as cones fitted to samples.

An index can be infinite, or curve the wrong way for a cone. So the fit is to a *cover*, which is 1
at the limit and more where it is secure.

- `gscr`. Cover: 1, plus the share of its greatest output by which every GFL could rise before the
  limit. Places: One. `X`: `y`, a GFM's `y s`, the GFLs' `P`.
- `equilibrium`. Cover: The same. Places: Each bus with a GFL. `X`: The same.
- `voltage`. Cover: The same. Places: Each bus with a GFL. `X`: Also their `Q`.
- `fault_current`. Cover: Current over limit. Places: Each watched bus. `X`: `y`, a GFM's `y s`, the
  GFLs' `s`.
- `voltage_dip`. Cover: Limit over dip. Places: Each watched bus and fault. `X`: The same.
- `frequency`. Cover: Provision over need, or its square root for the nadir. Places: RoCoF, steady
  state and nadir. `X`: `y`, response, synthetic inertia, demand.

`y` is 1 for a counted provider, and `s` is an inverter's available power. Power is per unit on the
network's base. Each column of `X` is at most one unit's, so `y = 0` is the paper's zeroing of that
unit's columns.

- A cone for each place that needs one. Places are taken, the most often failing first, until each
  insecure sample fails at one of them. A criterion that no sample violates gets no cone.
- Alike units share a coefficient. The fit sees sums, such as total inertia or the susceptance at a
  bus.
- A provider never does harm. In its columns `c >= |A|`, so counting it cannot lower the fit, and no
  price is wrongly 0. More output never helps, and more reactive power, response or demand never
  harms.
- Some rules stay exact. A GFL needs a counted source, and services keep their bounds, with damping
  not negative. In an interval when no GFL has power, the three criteria on strength have no cones.

Half are spread over all that can occur. They take in every choice of providers, if there are no
more choices than points. Otherwise half of these are random choices, and half stop on either side
of the boundary as providers are added in a random order.

Each of those points has a partner with the same providers. Its outputs, services and weather are
moved by bisection to just past the limit, or as near to the limit as they go.

Availability and demand span the scenario's profiles and forecasts, look-ahead included, and the
reach of its scenario tree. With `uncertainty.wind_error`, wind spans nothing to its capacity.
Inverters with the same profile move together. So a run of other hours has other fits.

The cautious fit must reject the insecure samples (set 1) by 0.1% of the limit, and accept those
more than `nu` above it (set 3). It follows the cover on the band between (set 2). An insecure
sample is in set 1 of the cone for its worst place only.

- `nu` is found by bisection. Each trial minimises the squared misses in sets 1 and 3, by
  Levenberg-Marquardt. The fit is held to the cover's scale, since a steep enough one would make any
  margin meaningless.
- The squared error on set 2 is then lowered, if that does not widen `nu`.
- After each step `d` is lowered until set 1 is rejected. That rules out Type I errors on the
  samples.
- `j = 2` starts from `j = 0`, and `j = 3` from `j = 2`. A new cone replaces the old only if fewer
  secure samples are then rejected. So Type II errors cannot rise, and a cone may have fewer than
  `j` rows.

The problem is convex only for `j = 0`. With more rows, the fit is a local optimum.

- A fit repeats exactly on one machine with the same libraries. Elsewhere, rounding can lead to
  another local optimum.
- A strategy that offers less power than its profile's least takes the fit outside its samples.
- If no schedule meets the fits, the message gives the best *fitted* value: the limit times the
  cover, or over it. The exact method may still find a schedule.
- Sampling `fault_current` at every bus of a large grid takes minutes. List the `buses` that matter,
  or lower `samples`.
"""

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
