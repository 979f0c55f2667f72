"""The simulation: run or sweep a scenario, and open what was stored."""

from .folders import ResultError
from .model import StabilityMarket
from .result import Result, open_result
from .simulation import run
from .sweeps import Sweep, open_sweep, sweep

__all__ = [
    "Result",
    "ResultError",
    "StabilityMarket",
    "Sweep",
    "open_result",
    "open_sweep",
    "run",
    "sweep",
]
