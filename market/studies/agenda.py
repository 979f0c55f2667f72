"""The studies that one command carries out, with their points."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from ...scenarios import Scenario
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

    def add(self, name: str) -> None:
        try:
            self.designs[name] = STUDIES[name](self.scenario)
        except LeftOut as reason:
            self.left_out[name] = str(reason)

    @property
    def names(self) -> list[str]:
        return [name for name in STUDIES if name in self.designs or name in self.left_out]

    def points(self, names: Collection[str]) -> dict[str, Point]:
        """The points of these studies by fingerprint, so each that they share comes once."""
        return {point.fingerprint(self.solver): point for point in self._points(names)}

    def _points(self, names: Collection[str]) -> Iterator[Point]:
        for name, design in self.designs.items():
            yield from design.points if name in names else ()
