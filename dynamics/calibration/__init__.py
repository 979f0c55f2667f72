"""Margins on the criteria with which a run passes in the time domain. See `docs/calibration.md`."""

from .calibrating import calibrate

__all__ = ["calibrate"]
