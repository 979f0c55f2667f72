"""The simulation: run or sweep a scenario, and open what was stored."""

from ..clearing.stability.custom import Schedule, register_criterion
from .experiments.result import ExperimentResult, open_experiment
from .experiments.sampling import sampled
from .fits import Fits, fit
from .investing import invest
from .model import StabilityMarket
from .plugins import load_plugin
from .pricing import register_pricing_rule
from .pricing.custom import ClearedInterval
from .results.folders import ResultError
from .results.result import Result, open_result
from .simulation import run
from .sweeps import Sweep, open_sweep, sweep

__all__ = [
    "ClearedInterval",
    "ExperimentResult",
    "Fits",
    "Result",
    "ResultError",
    "Schedule",
    "StabilityMarket",
    "Sweep",
    "fit",
    "invest",
    "load_plugin",
    "open_experiment",
    "open_result",
    "open_sweep",
    "register_criterion",
    "register_pricing_rule",
    "run",
    "sampled",
    "sweep",
]
