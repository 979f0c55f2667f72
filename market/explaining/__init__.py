"""Why a unit's stability price is what it is, from the schedules with and without it."""

from .explaining import explain
from .explanation import Explanation

__all__ = ["Explanation", "explain"]
