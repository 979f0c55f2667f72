"""The studies that one command carries out, with their points."""

from dataclasses import dataclass, field

from ...scenarios import Scenario, ScenarioError
from .catalogue import STUDIES
from .design import Design, LeftOut
from .points import Point


@dataclass
class Agenda:
    scenario: Scenario
    solver: str
    designs: dict[str, Design] = field(default_factory=dict)
    left_out: dict[str, str] = field(default_factory=dict)
    """The reason, for each study that does not apply to the scenario."""

    def add(self, name: str) -> dict[str, Point]:
        """Take a study on. Return its points by fingerprint, which another study may share."""
        try:
            design = STUDIES[name](self.scenario)
            points = {point.fingerprint(self.solver): point for point in design.points}
        except LeftOut as reason:
            self.left_out[name] = str(reason)
        except ScenarioError as error:
            self.left_out[name] = f"The scenario refuses a change that the study makes: {error}"
        else:
            self.designs[name] = design
            return points
        return {}

    @property
    def names(self) -> list[str]:
        return [name for name in STUDIES if name in self.designs or name in self.left_out]
