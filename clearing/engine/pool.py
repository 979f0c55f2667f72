"""What the engine has learnt, kept for use in other intervals."""

from collections import defaultdict, deque
from collections.abc import Hashable
from typing import Any

from .watchlist import Watchlist

DEPTH = 200


class Pool:
    """The latest lessons on each topic. Forgetting one costs time, and never exactness."""

    def __init__(self) -> None:
        self._lessons: dict[Hashable, deque] = defaultdict(lambda: deque(maxlen=DEPTH))
        self.count = 0
        self.watchlist = Watchlist()

    def add(self, topic: Hashable, lesson: Any) -> None:
        self._lessons[topic].append((self.count, lesson))
        self.count += 1

    def since(self, count: int, topic: Hashable) -> list[Any]:
        """The lessons on a topic that came after the pool had this count."""
        return [lesson for number, lesson in self._lessons[topic] if number >= count]
