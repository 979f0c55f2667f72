"""Rival rules side by side, and the worth of a new provider. See `docs/policy.md`."""

from .comparing import compare
from .entering import entry
from .stored import Appraisal, open_appraisal

__all__ = ["Appraisal", "compare", "entry", "open_appraisal"]
