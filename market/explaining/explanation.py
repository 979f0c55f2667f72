"""An explanation, and its forms as text and as HTML."""

import math
import textwrap
from dataclasses import dataclass
from html import escape
from typing import Any

import pandas as pd

from ...reports.words import WARNING, printable
from .figures import figure

WIDTH = 100


@dataclass(frozen=True, eq=False, repr=False)
class Explanation:
    """Why a unit has its stability price in an interval. `print` it. See `docs/tutorial.md`."""

    unit: str
    interval: int
    price: float | None
    """As stored, per hour. None for a grid-following inverter."""
    value: float | None
    """What an hour would cost more if the unit were not counted: inf if nothing is then secure."""
    schedules: pd.DataFrame
    """The cleared schedule, beside the cheapest secure one that does not count the unit."""
    _headline: str
    _departures: tuple[str, ...]
    _reasons: tuple[str, ...]
    _changes: tuple[str, ...]
    _conclusion: tuple[str, ...]

    @property
    def reproduced(self) -> bool:
        """Whether clearing the interval again gave the stored schedule, cost and price."""
        return not self._departures

    def __repr__(self) -> str:
        return f"<Explanation of {self.unit!r} in interval {self.interval}>"

    def __str__(self) -> str:
        parts = outline(self)
        blocks = [_wrapped(text) for text in (parts["headline"], *parts["warnings"])]
        for section in parts["sections"]:
            lines = [_wrapped(sentence, "- ") for sentence in section["sentences"]]
            blocks.append("\n".join([section["title"], *lines]))
        return "\n\n".join([*blocks, _as_text(parts["table"])])

    def _repr_html_(self) -> str:
        parts = outline(self)
        html = [_tagged("h4", parts["headline"]), *(_tagged("p", w) for w in parts["warnings"])]
        for section in parts["sections"]:
            items = "".join(_tagged("li", sentence) for sentence in section["sentences"])
            html += [_tagged("b", section["title"]), f"<ul>{items}</ul>"]
        table = parts["table"]
        rows = (
            "".join(_tagged("td", cell) for cell in row) for row in (table["head"], *table["rows"])
        )
        return "".join([*html, "<table>", *(f"<tr>{row}</tr>" for row in rows), "</table>"])


def outline(explanation: Explanation) -> dict[str, Any]:
    """Its words and cells, as plain text, for each form to lay out."""
    e, name = explanation, printable(explanation.unit)
    sections = {
        "Is it needed?" if e.value is not None else "Why is there none?": e._reasons,
        f"What would the operator do without {name}?": e._changes,
        "What is that worth?" if e._changes else "What is it paid?": e._conclusion,
    }
    caution = ["What follows explains the replay, and not the stored run."] * (not e.reproduced)
    return {
        "headline": e._headline,
        "warnings": [WARNING + " ".join([*e._departures, *caution])] * (not e.reproduced),
        "sections": [{"title": t, "sentences": list(s)} for t, s in sections.items() if s],
        "table": _cells(e.schedules),
    }


def _cells(schedules: pd.DataFrame) -> dict[str, Any]:
    """The last row is the total."""
    columns = {"p_mw": "MW", "cost": "Cost an hour"}
    if schedules.extra_cost.notna().any():
        columns = {
            "p_mw": "MW with",
            "p_mw_without": "MW without",
            "cost": "Cost with",
            "cost_without": "Cost without",
            "extra_cost": "Extra an hour",
        }
    total = {"item": "Total", **schedules[list(columns)].sum()}
    rows = [
        [printable(row["item"]), *(_cell(row, column) for column in columns)]
        for row in (*schedules.to_dict("records"), total)
    ]
    return {"head": ["", *columns.values()], "rows": rows}


def _cell(row: dict[str, Any], column: str) -> str:
    value = round(row[column], 2) + 0.0
    if math.isnan(value):
        return ""
    if column.startswith("p_mw"):
        return "off" if row.get(column.replace("p_mw", "committed")) == 0 else figure(value)
    return f"{value:+,.2f}" if column == "extra_cost" and value else f"{value:,.2f}"


def _as_text(table: dict[str, Any]) -> str:
    rows = table["head"], *table["rows"]
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return "\n".join(
        "  ".join([item.ljust(first), *map(str.rjust, cells, widths)]) for item, *cells in rows
    )


def _wrapped(text: str, bullet: str = "") -> str:
    return textwrap.fill(text, WIDTH, initial_indent=bullet, subsequent_indent=" " * len(bullet))


def _tagged(tag: str, text: str) -> str:
    return f"<{tag}>{escape(text)}</{tag}>"
