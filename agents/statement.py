"""What an agent is told after each interval."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Statement:
    """One unit's own result for one interval, and the public prices that applied to it."""

    interval: int
    committed: bool
    stability_accepted: bool
    p_mw: float
    energy_price: float
    stability_price: float
    energy_revenue: float
    stability_revenue: float
    true_cost: float
    stability_charge: float = 0.0
    """What a GFL pays, where stability is charged to it."""

    @property
    def profit(self) -> float:
        return self.energy_revenue + self.stability_revenue - self.stability_charge - self.true_cost
