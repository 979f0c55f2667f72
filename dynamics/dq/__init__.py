"""Converter-driven instability, on a dq-frame model of the inverters. See `docs/dynamics.md`."""

from .checking import Check, Margin, check
from .loadings import critical_gscr
from .parameters import Parameters
from .studying import experiments

__all__ = ["Check", "Margin", "Parameters", "check", "critical_gscr", "experiments"]
