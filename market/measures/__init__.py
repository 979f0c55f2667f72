"""What a run means for policy, from its tables alone. `docs/pricing.md` defines each measure."""

from .system import system_measures
from .units import MEASURE_COLUMNS, unit_measures

__all__ = ["MEASURE_COLUMNS", "system_measures", "unit_measures"]
