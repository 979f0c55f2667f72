"""Each unit's colour, the same in every panel: warm for machines, and cool for inverters."""

from itertools import cycle

from ...scenarios import Scenario

MACHINES = "#6b4436 #e69f00 #882255 #d55e00 #b8a038 #cc6677 #55408f #f2c48d #aa4499 #8c7b6b"
INVERTERS = "#0072b2 #7cc4e8 #117733 #44bb99 #2b4a7a #a9d9b8"


def colours(scenario: Scenario) -> list[str]:
    """In the order of the scenario's units."""
    machines = zip(scenario.generators, cycle(MACHINES.split()))
    inverters = zip(scenario.inverters, cycle(INVERTERS.split()))
    return [colour for _, colour in (*machines, *inverters)]
