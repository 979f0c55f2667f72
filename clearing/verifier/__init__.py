"""A second opinion on a stored run, formed from the scenario and the result tables alone.

Nothing here may import the optimisation model: a mistake in shared code would confirm itself.
"""

from .checks import verify
from .faults import Fault

__all__ = ["Fault", "verify"]
