"""The simulation: run a scenario, and open what was stored."""

from .folders import ResultError
from .model import StabilityMarket
from .result import Result, open_result
from .simulation import run

__all__ = ["Result", "ResultError", "StabilityMarket", "open_result", "run"]
