"""The market's participants: Mesa agents, and the strategies by which they bid."""

from .statement import Statement
from .units import GridFollowingInverter, GridFormingInverter, SynchronousGenerator, UnitAgent

__all__ = [
    "GridFollowingInverter",
    "GridFormingInverter",
    "Statement",
    "SynchronousGenerator",
    "UnitAgent",
]
