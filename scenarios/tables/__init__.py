"""Tables as people save them: CSV in its many dialects, and workbooks."""

from .headings import find_heading, folded
from .numbers import NumberReader, number
from .reading import read_table
from .sheet import Sheet, place, tidy
from .writing import format_table

__all__ = [
    "NumberReader",
    "Sheet",
    "find_heading",
    "folded",
    "format_table",
    "number",
    "place",
    "read_table",
    "tidy",
]
