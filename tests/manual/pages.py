"""The manual's pages, and the blocks of code in them."""

import re
from dataclasses import dataclass

from markdown_it import MarkdownIt

from support import ROOT

PAGES = [
    page
    for pattern in (
        "README.md",
        "CONTRIBUTING.md",
        "docs/*.md",
        "examples/*/README.md",
        "scenarios/bundled/*/README.md",
    )
    for page in sorted(ROOT.glob(pattern))
]


@dataclass(frozen=True)
class Block:
    language: str
    """Empty for an indented block."""
    text: str
    line: int

    @property
    def file(self):
        """The file that the reader is to create, if the first line is a comment that names one."""
        named = re.match(r"# ((?:[\w-]+/)*[\w-]+\.\w+)\n", self.text)
        return named and named[1]

    @property
    def is_run(self):
        return self.language in ("sh", "python") and not self.file


def blocks(text):
    return [
        Block(token.info.strip(), token.content, token.map[0] + 1)
        for token in MarkdownIt().parse(text)
        if token.type in ("fence", "code_block")
    ]


def name(page):
    return page.relative_to(ROOT).as_posix()
