"""Buses and branches."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

from pydantic import AfterValidator

from .fields import Label, NonNegative, Positive, Table
from .units import DcLine


class Bus(Table):
    bus: int
    load_mw: float
    load_mvar: float
    shunt_mw: float = 0.0
    """Drawn at 1 p.u. of voltage."""
    shunt_mvar: float = 0.0
    """Injected at 1 p.u. of voltage, so a capacitor is positive."""
    min_voltage_pu: Positive = 0.9
    max_voltage_pu: Positive = 1.1
    area: Label = ""


class Branch(Table):
    from_bus: int
    to_bus: int
    r_pu: float
    x_pu: float
    b_pu: float = 0.0
    rating_mva: NonNegative = 0.0
    """0 means unlimited."""
    tap: Annotated[NonNegative, AfterValidator(lambda tap: tap or 1.0)] = 1.0
    """A tap written as 0 is read as 1, as in MATPOWER."""
    shift_deg: float = 0.0
    min_angle_deg: float | None = None
    max_angle_deg: float | None = None


@dataclass(frozen=True)
class Network:
    """A connected grid. With no network in the scenario, it is the one bus 1 on `copper`."""

    model: str
    base_mva: float
    buses: tuple[Bus, ...]
    branches: tuple[Branch, ...]
    dc_lines: tuple[DcLine, ...] = ()

    @cached_property
    def position(self) -> dict[int, int]:
        """Each bus number's place in `buses`."""
        return {bus.bus: i for i, bus in enumerate(self.buses)}

    @property
    def has_reactive_power(self) -> bool:
        """Whether the model has voltages and reactive power."""
        return self.model in ("linear_ac", "soc")
