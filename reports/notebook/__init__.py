"""A run as a notebook shows it: a summary, and the report's figures one by one."""

from .plots import Plots
from .summary import run_html

__all__ = ["Plots", "run_html"]
