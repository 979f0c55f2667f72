"""Rival rules side by side, and the worth of a new provider. See `docs/experiments.md`."""

from .appraising import Appraisal, open_appraisal
from .comparing import compare
from .entering import entry

__all__ = ["Appraisal", "compare", "entry", "open_appraisal"]
