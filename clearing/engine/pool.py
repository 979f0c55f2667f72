"""What the engine has learnt, kept for use in other intervals."""

from collections import defaultdict, deque
from collections.abc import Hashable
from typing import Any

from ..system import System
from .projection import Projection
from .watchlist import Watchlist
from .wiring import Wiring

DEPTH = 200


class Pool:
    """The latest lessons on each topic. Forgetting one costs time, and never exactness."""

    def __init__(self, system: System) -> None:
        self._lessons: dict[Hashable, deque] = defaultdict(lambda: deque(maxlen=DEPTH))
        self.count = 0
        self.wiring = Wiring(system)
        self.watchlist, self.projection = Watchlist(self.wiring), Projection(self.wiring)

    def add(self, topic: Hashable, lesson: Any) -> None:
        self._lessons[topic].append((self.count, lesson))
        self.count += 1

    def since(self, count: int, topic: Hashable) -> list[Any]:
        """The lessons on a topic that came after the pool had this count."""
        return [lesson for number, lesson in self._lessons[topic] if number >= count]
