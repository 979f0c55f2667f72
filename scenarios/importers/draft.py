"""A scenario as an importer builds it up."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from ..schema.network import Network

Keys = dict[str, Any]
"""One TOML table."""


@dataclass
class Draft:
    name: str
    tables: dict[str, Keys]
    """By dotted name, such as `stability.gscr`."""
    notes: list[str] = field(default_factory=list)
    """Each starts with Assumed, Approximated, Converted, Left out or Suggested."""
    network: Network | None = None
    generators: list[Keys] = field(default_factory=list)
    inverters: list[Keys] = field(default_factory=list)
    lists: dict[str, list[Keys]] = field(default_factory=dict)
    """The entries of any other list, such as `battery` or `fuel`."""
    carbon_price: float | str = 0.0
    loads: set[str] = field(default_factory=set)
    """The names of the generators that stand for loads, and are no machines."""
    unlimited: set[str] = field(default_factory=set)
    """The names of the generators whose capacity only stands in for no limit."""
    start: datetime | None = None
    profiles: dict[str, Sequence[float]] = field(default_factory=dict)
    """A row for each interval, from `start`."""
    currency: str = "USD"
    nominal_hz: float = 60.0
    credits: list[str] = field(default_factory=list)
    """What the source's licence asks a report to say."""

    def profile(self, label: str, values: Sequence[float]) -> str:
        """Add a column under a plain name of its own, and return that name."""
        name = re.sub(r"[^a-z0-9]+", "_", label.lower()).strip("_")
        while name in self.profiles:
            name += "_2"
        self.profiles[name] = values
        return name


def tidy(value: float) -> float:
    """A result of arithmetic, without the noise in its last digits."""
    return float(f"{value:.12g}") + 0.0
