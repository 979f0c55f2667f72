"""Each unit's colour, the same in every panel and in the reports."""

from ...market.settlement.ledger import unit_table
from ...reports.drawing.style import GREY, unit_colours
from ...scenarios import Scenario


def colours(scenario: Scenario) -> list[str]:
    """In the order of the scenario's units."""
    found = unit_colours(unit_table(scenario).set_index("unit"))
    return [found.get(unit.name, GREY) for unit in scenario.units]
