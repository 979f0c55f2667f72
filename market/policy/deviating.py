"""Each bidder's gain from deviating under a rule, as one of a comparison's points."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import pandas as pd

from ...scenarios import Scenario, ScenarioError
from ...scenarios.errors import suggest

COLUMNS = "unit profit gain action bill_change cost_change tried insecure failed"


def grid(scenario: Scenario) -> dict[str, list[float]]:
    """A few changes to a bid, since each takes a run for each bidder and rule."""
    cap = scenario.settings.market.price_cap
    adders = {"stability_adder": [cap / 100, cap / 10]} if cap else {}
    return {"energy_markup": [0.1, 1], **adders, "withheld_share": [0.5]}


@dataclass(frozen=True)
class Gains:
    """A calculation that a worker can carry out."""

    bidders: tuple[str, ...]

    @classmethod
    def of(cls, scenario: Scenario, wanted: bool | Iterable[str]) -> Self:
        owners = [unit.owner or unit.name for unit in scenario.units]
        if isinstance(wanted, bool):
            return cls(tuple(dict.fromkeys(owners if wanted else ())))
        known = [*owners, *(unit.name for unit in scenario.units)]
        names = tuple(dict.fromkeys([wanted] if isinstance(wanted, str) else wanted))
        for name in names:
            if name not in known:
                raise ScenarioError(f"there is no unit or owner {name}. {suggest(name, known)}")
        return cls(names)

    @property
    def __name__(self) -> str:
        """What tells it from other calculations in the store."""
        return repr(self)

    def __call__(self, scenario: Scenario, solver: str) -> pd.DataFrame:
        from ..learning import deviate

        found = deviate(scenario, list(self.bidders), grid=grid(scenario), solver=solver)
        return found.gains.rename(columns={"bidder": "unit"})[COLUMNS.split()]
