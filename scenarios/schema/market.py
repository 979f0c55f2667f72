"""The `[market]` tables: who is paid what, and who pays."""

from typing import Annotated, Literal

from pydantic import Field

from .fields import Name, NonNegative, Table
from .units import Share


class BidCaps(Table):
    """The most that a bid may ask. One that asks more is
    [refused](strategies.md#bids-that-are-refused), even if it is a true cost."""

    energy_price: NonNegative | None = None
    """Per MWh. It caps every step, and the marginal price at full output."""
    no_load_price: NonNegative | None = None
    """Per hour on. It caps the condensing price too."""
    startup_price: NonNegative | None = None
    """Per start, however long the unit has been off."""
    stability_price: NonNegative | None = None
    """Per hour of being counted towards stability."""
    response_price: NonNegative | None = None
    """Per hour and MW of response."""


class Shapley(Table):
    """How the `shapley` rule finds each provider's share."""

    exact_up_to: Annotated[int, Field(ge=0, le=20)] = 7
    """With more accepted providers than this, their orders are sampled."""
    samples: Annotated[int, Field(ge=2, le=1_000_000)] = 20
    """The random orders, each taken with its reverse."""
    seed: Annotated[int, Field(ge=0)] = 0
    """Of those orders."""


class ScarcityStep(Table):
    """A step in the tariff's multiplier, which is 1 until the first is passed. Shares must rise."""

    above_share: Share
    """The step applies when more than this share of all output comes through inverters."""
    multiplier: NonNegative
    """The factor on every rate. Only the last step that is passed counts."""


class TariffSettings(Table):
    """The `tariff` rule's rates, per hour. The defaults are round illustrations, and nobody's
    published tariff."""

    inertia_per_mws: NonNegative = 0.5
    """For inertia, synchronous or synthetic."""
    response_per_mw: NonNegative = 5.0
    """For the frequency response that is held."""
    strength_per_mva: NonNegative = 0.5
    """For short-circuit power at the unit's own bus."""
    scarcity: tuple[ScarcityStep, ...] = (
        ScarcityStep(above_share=0.5, multiplier=2.0),
        ScarcityStep(above_share=0.7, multiplier=4.0),
    )


class Market(Table):
    """Who is paid what, and who pays. [Pricing rules](pricing.md) explains these."""

    unhashed_defaults = (
        "price_basis",
        "charge_to",
        "claw_back",
        "split_by_criterion",
        "bid_caps",
        "shapley",
        "tariff",
        "mitigation",
    )

    pricing: Name = "marginal_unit"
    """A [built-in rule](pricing.md), or a plug-in's. Under `"marginal_unit"` a provider's price is
    the extra cost of clearing without counting it towards stability. Under `"none"` it is paid only
    its accepted bids, and the run is quicker."""
    price_scope: Literal["interval", "day", "horizon"] = "interval"
    """That cost is taken over one interval, [over each `"day"`](national.md#prices-for-the-day), in
    which slow units can stand in, or with `"horizon"` [over the whole
    run](pricing.md#over-a-day-or-the-whole-run). `"convex_hull"` prices each 24 hours together, or
    the whole run under `"horizon"`. The other rules take only `"interval"`."""
    price_basis: Literal["whole", "relaxed"] = "whole"
    """With `"relaxed"`, both costs in a marginal-unit price are those of the relaxation, in which
    machines may run in part. The other rules take only `"whole"`."""
    price_cap: NonNegative = 100_000.0
    """The highest stability price, per hour. The dual rules and the tariff have no cap."""
    make_whole: bool = False
    """Pay each unit its daily shortfall against its bids."""
    charge_to: Literal["demand", "gfl"] = "demand"
    """[Who pays](pricing.md#who-pays) for stability. `"gfl"` shares it among the grid-following
    inverters, by their output."""
    mitigation: Literal["none", "pivotal"] = "none"
    """Under `"pivotal"`, an owner whose whole portfolio is pivotal is
    [held to its reference bids](strategies.md#mitigation)."""
    claw_back: bool = True
    """Whether the `restricted` rule's side payments may be negative."""
    split_by_criterion: bool = False
    """Find what share of each marginal-unit price is due to each criterion. It needs `price_scope =
    "interval"` and exact criteria, with none from a plug-in."""
    bid_caps: BidCaps = BidCaps()
    shapley: Shapley = Shapley()
    tariff: TariffSettings = TariffSettings()
