"""Every command and snippet in the manual runs, page by page, on the settings of `small`.

A page starts in a folder that holds only a copy of `examples`, and stand-ins for its downloads.
"""

import re
import shutil
import subprocess
import sys
import tomllib

import pytest
from manual import programs
from manual.pages import PAGES, blocks, name
from manual.reader import Reader

from support import ROOT


def succeeds(*words):
    return subprocess.run(words, cwd=ROOT, capture_output=True).returncode == 0


def has_the_targets(_reader, words):
    return succeeds("make", "--dry-run", *words[1:])


def has_the_options_and_extras(_reader, words):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = re.findall(r"\w+", " ".join(re.findall(r"\[(.*?)\]", " ".join(words))))
    is_parsed = succeeds(sys.executable, "-m", *words, "--help")
    return is_parsed and set(extras) <= set(project["optional-dependencies"])


def has_the_paths(_reader, words):
    paths = [word.partition("::")[0] for word in words[2:] if not word.startswith("-")]
    return all((ROOT / path).exists() for path in paths)


def is_parsed(reader, words):
    return reader.run(programs.python_until_parsed, *words[1:], folder=ROOT) == 0


def has_the_options(_reader, words):
    return succeeds(sys.executable, "-m", "stabmarket.cli", *words[1:], "--help")


NOT_RUN = {
    "make ": has_the_targets,  # It builds an environment, and would run this test again.
    "pip ": has_the_options_and_extras,  # It needs the network, and changes the environment.
    "jupyter lab": has_the_paths,  # It is not a dependency. test_course runs the notebooks.
    "python -m benchmarks": is_parsed,  # They take hours, and most need public data.
    "python benchmarks/": is_parsed,  # Likewise.
    "python examples/great_britain/": is_parsed,  # Likewise.
    "stabmarket import gb-data": has_the_options,  # test_great_britain runs these two.
    "stabmarket run gb2024": has_the_options,
}
"""How each such command starts, and the check that takes its place."""


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if any(block.is_run for block in blocks(page.read_text("utf-8")))],
    ids=name,
)
def test_a_page_runs(page, downloads, tmp_path, tmp_path_factory):
    text = page.read_text("utf-8")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    for path, contents in downloads.items():
        if path.partition("/")[0] in text:
            (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / path).write_text(contents, encoding="utf-8")
    scratch = tmp_path_factory.mktemp("reader")
    with Reader(tmp_path, scratch, not_run=NOT_RUN) as reader:
        reader.follow(text, name(page))
