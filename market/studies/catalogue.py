"""The studies, in the paper's order. Each is one file, and one line of `STUDIES`.

`boundaries` solves no schedule. Every unit runs. Generators are scaled together from nothing to
their own capacity, and grid-following inverters from nothing to twice theirs. Grid-forming capacity
is held. Inverters give full output and no reactive power, generators hold all their `response_mw`,
and demand is at its mean.

`violations` credits `frequency` with all the response that the running generators' headroom could
give, up to each one's `response_mw`, whatever its price. So it can find an interval secure that the
run's own `stability.csv` does not. It judges frequency both with the inverters' synthetic inertia
and without. Here and in `boundaries`, an inverter with a `gamma` gives none.

`interactions` never enforces `equilibrium` or `voltage_dip`, as in the paper. Synthetic inertia
serves frequency alone, so the eight cases without `frequency` are run once.

`timing` times the first step, from bids to a cleared interval. That step plans the whole look-ahead
with no earlier plan to help it. Stability prices and the comparison without stability are not
timed. A step is tried up to three times, until two seconds are spent, and the best is kept. The
quantiles of `n` branches are `(k + 0.5) / n`. A scenario with no forecast errors is given 10% of
wind capacity and 2% of demand. A search stops at `solver.time_limit_s`, or at 120 s if that is not
set, and the step is then shown as taking longer.

Points that report seconds run first and one at a time, so workers never share the machine with
them. The findings warn if something else took more than a fifth of their processor. A stored timing
is reused like any point: for a fresh one, use a new folder.

`prices` takes, for its plot against wind, the interval of least net demand at the scenario's own
wind. Net demand is demand less all that the inverters could give.

`exact-vs-fitted` costs each fit, and prices the one that `[stability.fit]` chooses.
"""

from collections.abc import Callable

from ...scenarios import Scenario
from . import (
    boundaries,
    commitment,
    exact_vs_fitted,
    fit_errors,
    interactions,
    prices,
    services,
    timing,
    violations,
)
from .design import Design

STUDIES: dict[str, Callable[[Scenario], Design]] = {
    "fit-errors": fit_errors.design,
    "boundaries": boundaries.design,
    "violations": violations.design,
    "interactions": interactions.design,
    "timing": timing.design,
    "commitment": commitment.design,
    "services": services.design,
    "prices": prices.design,
    "exact-vs-fitted": exact_vs_fitted.design,
}
