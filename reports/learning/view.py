"""Stored tables as what they show. Nothing here waits for matplotlib."""

from ..results import Summary, Tables
from .days import Days
from .deviations import Deviations


def view_of(tables: Tables, summary: Summary) -> Days | Deviations:
    return (Days if summary["kind"] == "learning" else Deviations)(tables, summary)
