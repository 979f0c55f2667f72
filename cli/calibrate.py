"""`stabmarket calibrate`."""

from functools import partial

from .experiments import Shared, experiment_command
from .options import Source
from .simulate import Converters


@experiment_command
def calibrate(shared: Shared, source: Source, converters: Converters = None) -> None:
    """Tighten the criteria until every time-domain check holds, and say what that costs.

    DIR/scenario.toml is the scenario with those margins. The same command resumes.
    """
    from ..dynamics import calibrate as search

    shared.carry_out(
        partial(search, converters=converters), source, "calibration", "runs and checks"
    )
