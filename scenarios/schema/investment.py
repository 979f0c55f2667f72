"""What `stabmarket invest` may build, and how it goes about it. A single run reads none of it."""

from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field

from .fields import Margin, Name, NonNegative, Table


class Candidate(Table):
    """Plant that [may be built](investment.md#candidates). Beside these keys, it takes those of its
    `kind` of unit, or those that it changes in the unit that it `retrofits`."""

    model_config = Table.model_config | ConfigDict(extra="allow")

    name: Name
    """Unique among the candidates and the units. Several copies are numbered after it."""
    kind: Literal["generator", "condenser", "pumped_storage", "inverter", "battery"] | None = None
    """The table that a new unit would be in. Required, unless it `retrofits`."""
    retrofits: Name | None = None
    """The unit that it changes, as a clutch gives a generator a `condensing_cost`."""
    fixed_cost_per_year: NonNegative
    """Capital, as an annuity, and upkeep, for each copy. A retrofit's is on top of its unit's."""
    count: Annotated[int, Field(ge=0, le=100)] = 1
    """How many may be built. At most 1 for a retrofit."""

    @property
    def unit_keys(self) -> dict[str, Any]:
        return dict(self.model_extra or {})

    @property
    def copies(self) -> list[str]:
        return (
            [self.name] if self.count == 1 else [f"{self.name} {n + 1}" for n in range(self.count)]
        )


class Investment(Table):
    """The settings of [`stabmarket invest`](investment.md)."""

    stays: tuple[Name, ...] = ()
    """Units that never retire, by name or by technology. Nor do wind farms and interconnectors."""
    retirement_is_final: bool = False
    """A unit that has retired does not come back, even if that would pay. It saves many runs."""
    offers: dict[Name, NonNegative] = Field(default_factory=dict)
    """What units and candidates ask a year in a tender, as in `{ SG9 = 5e6 }`. Any other asks what
    it would otherwise lose."""
    offer_markup: Margin = 0.0
    """The share that those others add."""
    tender_counts_running_cost: bool = False
    """The tender minimises its contracts' prices and the system's running cost together, and so
    also buys plant that saves more redispatch than it costs."""
    search_runs: Annotated[int, Field(ge=1)] = 200
    """The most fleets that the planner, or a tender, may try. It then takes the best so far."""
