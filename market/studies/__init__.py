"""The experiments of Chu and Teng's paper, on any scenario."""

from .running import study
from .stored import Study, open_study

__all__ = ["Study", "open_study", "study"]
