"""Many runs of one scenario, on local processes or a Dask cluster."""

from .stored import Sweep, open_sweep
from .sweeping import sweep

__all__ = ["Sweep", "open_sweep", "sweep"]
