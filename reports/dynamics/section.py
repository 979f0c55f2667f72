"""The time-domain checks in a run's report."""

from ..page import Section
from ..run.view import Run


def dynamics_sections(run: Run) -> list[Section]:
    return []
