"""The operator's side of the market: bids, the commitment model, its solution and its verifier.

This module imports no solver, so that `clearing.verifier` can stand alone.
"""

from .bids import Bid, EnergyBid, StabilityBid, Step
from .errors import BidError, NoSecureSchedule, SolverError

__all__ = [
    "Bid",
    "BidError",
    "EnergyBid",
    "NoSecureSchedule",
    "SolverError",
    "StabilityBid",
    "Step",
]
