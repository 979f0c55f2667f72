"""The simulation: run or sweep a scenario, and open what was stored."""

from .fits import Fits, fit
from .folders import ResultError
from .model import StabilityMarket
from .result import Result, open_result
from .simulation import run
from .sweeps import Sweep, open_sweep, sweep

__all__ = [
    "Fits",
    "Result",
    "ResultError",
    "StabilityMarket",
    "Sweep",
    "fit",
    "open_result",
    "open_sweep",
    "run",
    "sweep",
]
