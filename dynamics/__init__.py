"""Time-domain checks of a cleared interval. See `docs/dynamics.md`."""

from .checking import check, simulate
from .response import Response

__all__ = ["Response", "check", "simulate"]
