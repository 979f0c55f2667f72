"""How the inputs of several runs differ."""

from collections.abc import Iterator, Sequence
from typing import Any

from ...scenarios import Scenario
from ...scenarios.checks.series import profile_uses
from ...scenarios.schema.settings import UNIT_TABLES


def differences(scenarios: Sequence[Scenario]) -> dict[str, list[str]]:
    """Each dotted key that is not the same in all, with its value in each."""
    inputs = [_inputs(scenario) for scenario in scenarios]
    found = {}
    for key in dict.fromkeys(key for each in inputs for key in each):
        values = [each.get(key) for each in inputs]
        if any(value != values[0] for value in values):
            found[key] = [_text(value, values) for value in values]
    return found


class _Data(tuple):
    """A table's content, which is too long to show."""


def _inputs(scenario: Scenario) -> dict[str, Any]:
    settings, network = scenario.settings, scenario.network
    tables = settings.model_dump(exclude={"profiles": True, "network": {"buses", "branches"}})
    for kind in (*UNIT_TABLES, "fuel", "boundary"):
        tables[kind] = {unit.pop("name"): unit for unit in tables[kind]}
    tables["time"] |= {"start": scenario.times[0], "intervals": scenario.intervals}
    tables["network"] |= {"buses": _Data(network.buses), "branches": _Data(network.branches)}
    names = (str(use.value) for use in profile_uses(settings))
    tables["profiles"] = {name: _Data(scenario.series(name)) for name in names}
    return dict(_flat(tables))


def _flat(table: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from ((f"{key}.{inner}", item) for inner, item in _flat(value))
        else:
            yield key, value


def _text(value: Any, among: list[Any]) -> str:
    if isinstance(value, _Data):
        return f"version {list(dict.fromkeys(among)).index(value) + 1}"
    if isinstance(value, bool):
        return str(value).lower()
    return (
        "not set" if value is None else f"{value:.15g}" if isinstance(value, float) else str(value)
    )
