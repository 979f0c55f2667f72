"""What is simulated: typed inputs, their readers, and the bundled cases."""

from .errors import ScenarioError
from .importers.importing import import_scenario
from .loading import load, new
from .locating import bundled
from .scenario import Scenario

__all__ = ["Scenario", "ScenarioError", "bundled", "import_scenario", "load", "new"]
