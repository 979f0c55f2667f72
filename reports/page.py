"""One HTML file that needs no network, with its figures saved beside it."""

from base64 import b64encode
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jinja2

from . import words
from .criteria import criterion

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


def write_page(template: str, folder: Path, **content: Any) -> Path:
    figures = Path(folder) / "figures"
    figures.mkdir(parents=True, exist_ok=True)
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["chart"] = lambda block: not isinstance(block, str | Table | None)
    environment.globals |= {
        "words": words,
        "criterion": criterion,
        "images": partial(_images, figures),
    }
    html = environment.get_template(template).render(content)
    page = figures.with_name("report.html")
    draft = page.with_name(".report.html.part")
    draft.write_text(html, encoding="utf-8")
    return draft.replace(page)


def _images(folder: Path, chart: "Chart") -> list[str]:
    return [f"data:image/svg+xml;base64,{b64encode(svg).decode()}" for svg in chart.render(folder)]
