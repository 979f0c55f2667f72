"""Time-domain checks of a cleared interval. See `docs/dynamics.md`."""

from .calibration import calibrate
from .checking import check, simulate
from .response import Response

__all__ = ["Response", "calibrate", "check", "simulate"]
