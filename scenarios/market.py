"""The `[market]` tables: who is paid what, and who pays."""

from typing import Annotated, Literal

from pydantic import Field

from .fields import Name, NonNegative, Table
from .units import Share


class BidCaps(Table):
    """The most that a bid may ask. One that asks more is refused."""

    energy_price: NonNegative | None = None
    no_load_price: NonNegative | None = None
    startup_price: NonNegative | None = None
    stability_price: NonNegative | None = None
    response_price: NonNegative | None = None


class Shapley(Table):
    exact_up_to: Annotated[int, Field(ge=0, le=20)] = 7
    """With more providers than this, their orders are sampled."""
    samples: Annotated[int, Field(ge=2, le=1_000_000)] = 20
    """Random orders, each taken with its reverse."""
    seed: Annotated[int, Field(ge=0)] = 0


class ScarcityStep(Table):
    above_share: Share
    """Of all output, that which comes through inverters."""
    multiplier: NonNegative


class Tariff(Table):
    """Rates per hour. The defaults are round illustrations, and nobody's published tariff."""

    inertia_per_mws: NonNegative = 0.5
    response_per_mw: NonNegative = 5.0
    strength_per_mva: NonNegative = 0.5
    """Of short-circuit power at the unit's own bus."""
    scarcity: tuple[ScarcityStep, ...] = (
        ScarcityStep(above_share=0.5, multiplier=2.0),
        ScarcityStep(above_share=0.7, multiplier=4.0),
    )


class Market(Table):
    unhashed_defaults = (
        "charge_to",
        "claw_back",
        "split_by_criterion",
        "bid_caps",
        "shapley",
        "tariff",
    )

    pricing: Name = "marginal_unit"
    """One of the built-in rules, or a plug-in's."""
    price_scope: Literal["interval", "horizon"] = "interval"
    price_cap: NonNegative = 100_000.0
    make_whole: bool = False
    charge_to: Literal["demand", "gfl"] = "demand"
    """Who pays for stability."""
    claw_back: bool = True
    """Whether the `restricted` rule's side payments may be negative."""
    split_by_criterion: bool = False
    """Whether to find what share of each marginal-unit price is due to each criterion."""
    bid_caps: BidCaps = BidCaps()
    shapley: Shapley = Shapley()
    tariff: Tariff = Tariff()
