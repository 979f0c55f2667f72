"""A frame as a table on a page."""

from collections.abc import Mapping

import pandas as pd

from ..page import Table
from ..words import capitalised, number


def tabulated(
    title: str, corner: str, rows: pd.DataFrame, headings: Mapping[str, str], note: str = ""
) -> Table:
    """The columns of numbers that have headings, behind the frame's index."""
    lines = [
        [capitalised(str(name)), *(number(row[column]) for column in headings)]
        for name, row in rows.iterrows()
    ]
    return Table(title, [corner, *headings.values()], lines, note)
