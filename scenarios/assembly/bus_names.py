"""Puts a bus's number wherever a scenario gives its name."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..schema.fields import Table
from ..schema.network import Bus
from ..schema.settings import NetworkSettings

_BUS_KEYS = "bus", "from_bus", "to_bus", "buses", "faults", "branches", "branch"


def numbered(value: Any, buses: Sequence[Bus]) -> Any:
    """A table, or a tuple of them. A name that no bus has is left for the checks to refuse."""
    numbers = {bus.name: bus.bus for bus in buses if bus.name}
    return _numbered(value, numbers, is_bus=False) if numbers else value


def _numbered(value: Any, numbers: Mapping[str, int], is_bus: bool) -> Any:
    if isinstance(value, tuple):
        return tuple(_numbered(item, numbers, is_bus) for item in value)
    if isinstance(value, Table) and not isinstance(value, NetworkSettings):
        new = {key: _numbered(old, numbers, key in _BUS_KEYS) for key, old in value}
        return value.model_copy(update={key: new[key] for key, old in value if new[key] != old})
    return numbers.get(value, value) if is_bus else value
