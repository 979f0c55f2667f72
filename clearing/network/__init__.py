"""Network forms. Each is a module with `constrain` and `read`."""

from . import copper, dc, linear_ac, soc
from .form import Flows, Form

FORMS: dict[str, Form] = {"copper": copper, "dc": dc, "linear_ac": linear_ac, "soc": soc}
FORMS["ac"] = soc  # It commits on the relaxation. The module `ac` has what its dispatch adds.

__all__ = ["FORMS", "Flows", "Form"]
