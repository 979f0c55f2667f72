"""The stability criteria in a reader's words, and how close each came to its limit."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import pandas as pd

BINDING_MARGIN = {"exact": 1e-4, "rounded": 2e-3}
"""By `solver.commitment`. A rounded plan's cuts keep it just inside the limits that hold it."""

_FROM_A_PLUGIN = "A criterion from a plug-in, whose file defines its index."


@dataclass(frozen=True)
class CriterionText:
    name: str
    index: str = "Index"
    meaning: str = ""
    is_floor: bool = False
    """The index must stay above its limit, and not below it."""
    scale: float = 1.0
    """What the stored index is multiplied by, to be in the unit that `index` names."""


_CRITERIA = {
    "equilibrium": CriterionText(
        "inverter equilibrium",
        "Loading (% of the limit)",
        "Each grid-following inverter has an operating point at which it can lock on to the grid.",
        scale=100,
    ),
    "gscr": CriterionText(
        "grid strength",
        "Short-circuit ratio",
        "The generalised short-circuit ratio (gSCR) is high enough for grid-following inverters "
        "to stay in step after a small disturbance.",
        is_floor=True,
    ),
    "voltage": CriterionText(
        "voltage stability",
        "Loading (% of the limit)",
        "The voltage at each grid-following inverter does not collapse under its output.",
        scale=400,
    ),
    "fault_current": CriterionText(
        "fault current",
        "Least current (p.u.)",
        "A short circuit at a watched bus draws enough current for protection to detect it.",
        is_floor=True,
    ),
    "voltage_dip": CriterionText(
        "voltage dip",
        "Deepest dip (%)",
        "A listed fault does not pull the voltage at a watched bus down too far.",
        scale=100,
    ),
    "frequency": CriterionText(
        "frequency",
        "Share of the limit (%)",
        "After a sudden loss of supply, frequency falls neither too fast nor too far, and settles "
        "close enough to normal.",
        scale=100,
    ),
    "inertia_floor": CriterionText(
        "inertia floor",
        "Inertia (GVA.s)",
        "Machines and demand hold at least a set amount of inertia, wherever they are.",
        is_floor=True,
        scale=0.001,
    ),
    "min_machines": CriterionText(
        "number of machines",
        "Machines running",
        "At least a set number of generators run, whatever their size and place.",
        is_floor=True,
    ),
    "response_floor": CriterionText(
        "response floor",
        "Response (MW)",
        "The providers hold at least a set amount of frequency response, whatever the inertia.",
        is_floor=True,
    ),
    "snsp": CriterionText(
        "non-synchronous share",
        "Share of supply (%)",
        "Inverters and net imports give no more than a set share of all supply.",
        scale=100,
    ),
}


def criterion(key: str) -> CriterionText:
    return _CRITERIA.get(key) or CriterionText(key.replace("_", " "), meaning=_FROM_A_PLUGIN)


def measure(key: str, base_mva: float | None) -> tuple[str, float]:
    """What a criterion's index is shown in, and the factor that takes it there."""
    if key == "fault_current" and base_mva:  # At 1 p.u. of voltage.
        return "Fault level (GVA)", base_mva / 1000
    return criterion(key).index, criterion(key).scale


def is_floor(readings: pd.DataFrame) -> bool:
    """Whether one criterion's index must stay above its limit. A plug-in's margins show which."""
    if (key := readings.criterion.iloc[0]) in _CRITERIA:
        return _CRITERIA[key].is_floor
    return bool((np.sign(readings.value - readings.limit) * np.sign(readings.margin)).sum() > 0)


class Standing(IntEnum):
    """How a criterion stood in an interval. The highest that applies is shown."""

    SLACK = 0
    NEEDS_PROVIDER = 1
    BINDS = 2
    INSECURE = 3


def readings(
    stability: pd.DataFrame,
    prices: pd.DataFrame,
    commitment: str | None,
    by: Iterable[str] = ("interval",),
) -> pd.DataFrame:
    """The `stability` table with the flags `binds` and `needs_provider`, and a `state`.

    One that is insecure does not bind: it falls short.
    A criterion needs a provider when it is met, and would not be without one that has a price.
    The columns in `by` say which rows of the two tables belong together.
    """
    keys = [*by, "criterion"]
    paid = prices.loc[prices.price > 0, [*by, "needed_for"]].drop_duplicates()
    needs = paid.assign(criterion=[str(names).split() for names in paid.needed_for])
    needed = set(needs.explode("criterion")[keys].itertuples(index=False))
    table = stability.astype({"enforced": bool, "secure": bool, "value": float, "margin": float})
    is_near = table.margin < BINDING_MARGIN[commitment or "exact"]
    table["binds"] = table.enforced & table.secure & is_near
    table["needs_provider"] = table.secure & np.array(
        [row in needed for row in table[keys].itertuples(index=False)], dtype=bool
    )
    table["state"] = np.select(
        [~table.secure, table.binds, table.needs_provider],
        [Standing.INSECURE, Standing.BINDS, Standing.NEEDS_PROVIDER],
        Standing.SLACK,
    )
    return table
