"""One HTML file that needs no network, with its figures saved beside it."""

from base64 import b64encode
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jinja2

from . import labels, words
from .criteria import criterion
from .opening import Opening

if TYPE_CHECKING:  # The findings use tables, and need no plotting library.
    from .drawing.sheet import Chart


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    text_columns: int = 1
    """How many columns, from the left, hold words and not numbers."""
    total: Sequence[str] = ()


@dataclass(frozen=True)
class Section:
    """A heading over paragraphs, figures and tables. `None` stands for one that does not apply."""

    title: str
    blocks: Iterable["str | Chart | Table | None"]


def write_page(
    template: str,
    folder: Path,
    *,
    opening: Opening,
    findings: Sequence[str],
    sections: Sequence[Section],
    **content: Any,
) -> Path:
    """What the opening holds is not shown again among the sections or the findings."""
    sections = [Section(section.title, list(section.blocks)) for section in sections]
    charts = (block for section in sections for block in section.blocks if _is_chart(block))
    chart: Any = opening.chart or next(charts, None)
    said = " ".join([*opening.findings, *opening.caveats])
    rest = [finding for finding in findings if finding not in said]
    content |= {
        "opening": replace(opening, chart=chart),
        "warnings": [finding for finding in rest if finding.startswith(words.WARNING)],
        "notes": [finding for finding in rest if not finding.startswith(words.WARNING)],
        "sections": [Section(each.title, _without(chart, each.blocks)) for each in sections],
    }
    figures = Path(folder) / "figures"
    figures.mkdir(parents=True, exist_ok=True)
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["chart"] = _is_chart
    environment.globals |= {
        "words": words,
        "criterion": criterion,
        "labels": labels,
        "without": _without,
        "images": partial(_images, figures),
    }
    html = environment.get_template(template).render(content)
    page = figures.with_name("report.html")
    draft = page.with_name(".report.html.part")
    draft.write_text(html, encoding="utf-8")
    return draft.replace(page)


def _is_chart(block: object) -> bool:
    return not isinstance(block, str | Table | None)


def _without(chart: "Chart | None", blocks: Iterable[Any]) -> list[Any]:
    name = chart and chart.name
    return [block for block in blocks if block and getattr(block, "name", "") != name]


def _images(folder: Path, chart: "Chart") -> list[str]:
    return [f"data:image/svg+xml;base64,{b64encode(svg).decode()}" for svg in chart.render(folder)]
