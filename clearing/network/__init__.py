"""Network forms. Each is a module with `constrain` and `read`."""

from . import copper, dc, soc
from .form import Flows, Form

FORMS: dict[str, Form] = {"copper": copper, "dc": dc, "soc": soc}

__all__ = ["FORMS", "Flows", "Form"]
