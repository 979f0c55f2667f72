"""Sphinx's settings for `make site`, which builds the repository's own Markdown.

The README is the front page, and its table of the manual is the menu. Equations become MathML as
the site is built, so that no page asks another host for anything.
"""

import re
import shutil
from importlib.metadata import version as version_of
from pathlib import Path
from typing import Any

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx

project, release = "stabmarket", version_of("stabmarket")
root_doc = "README"
include_patterns = ["*.md", "docs/*.md", "examples/*/README.md", "scenarios/bundled/*/README.md"]
include_patterns += ["tests/cases/README.md"]
exclude_patterns = [".*", "build", "out", "venv"]

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
default_role = "literal"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_google_docstring = False

html_theme = "furo"
html_title = f"stabmarket {release}"
html_math_renderer = "mathml"
html_show_copyright = html_copy_source = False
html_show_search_summary = False  # A page opened from disk may not fetch others to quote them.

_PAGE = r"\]\(([\w/-]+)\.md\)"


def _add_generated(_app: Sphinx, name: str, source: list[str]) -> None:
    if name == root_doc:
        source[0] += _menu(source[0].partition("## Manual")[2])
    elif name == "docs/api":
        source[0] = "".join(map(_with_docstrings, re.split(r"(?m)^(?=## )", source[0])))
    elif name.endswith("/README") and not name.startswith("examples/"):
        source[0] = f"---\norphan: true\n---\n{source[0]}"


def _menu(manual: str) -> str:
    rows = re.findall(r"(?m)^\| ([\w -]+) \| (.*) \|$", manual)
    trees = {caption: "\n".join(re.findall(_PAGE, links)) for caption, links in rows}
    trees["Worked studies"] = ":glob:\nexamples/*/README"
    return "".join(
        f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n{pages}\n```\n"
        for caption, pages in trees.items()
    )


def _with_docstrings(section: str) -> str:
    """Each module in a table follows it. The first table's come with their public names."""
    level, members = ("##", "   :members:\n") if section.startswith("# ") else ("###", "")
    for module in re.findall(r"(?m)^\| `(stabmarket[\w.]*)` \|", section):
        own = members if module != "stabmarket" else ""  # Its names are those of other packages.
        section += f"\n{level} {module}\n\n```{{eval-rst}}\n.. automodule:: {module}\n{own}```\n\n"
    return section


def _write_math(writer: Any, node: nodes.Element) -> None:
    is_block = isinstance(node, nodes.math_block)
    writer.body.append(convert(node.astext(), display="block" if is_block else "inline"))
    raise nodes.SkipNode


def _add_index(app: Sphinx, error: Exception | None) -> None:
    if not error:
        shutil.copy(Path(app.outdir, f"{root_doc}.html"), Path(app.outdir, "index.html"))


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (_write_math, None), (_write_math, None))
    app.connect("source-read", _add_generated)
    app.connect("build-finished", _add_index)
