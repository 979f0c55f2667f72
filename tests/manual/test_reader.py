"""A page that is wrong fails, so one that passes means something."""

import json

import pytest
from manual.reader import Failed, Reader


@pytest.fixture
def follow(tmp_path, tmp_path_factory):
    def follow(*blocks):
        page = "\n".join(f"```{language}\n{text}\n```\n" for language, text in blocks)
        with Reader(tmp_path, tmp_path_factory.mktemp("reader")) as reader:
            reader.follow(page, "page.md")
        return reader.output

    return follow


@pytest.mark.parametrize(
    ("language", "text", "cause"),
    [
        ("sh", "stabmarket check three_bus --no-such-option", "exited with 2, not 0"),
        ("sh", "stabmarket check three_bus --set no.key=1 && ls", "exited with 2, not 0"),
        ("sh", "stabmarket check three_bus  # exits with 1", "exited with 0, not 1"),
        ("sh", "cp missing.csv here.csv", "the shell stopped"),
        ("sh", "uname", "uname: command not found"),
        ("python", "x = 1\nassert x == 2", r'"page\.md", line 3'),
    ],
)
def test_a_mistake_fails_with_its_place(follow, language, text, cause):
    with pytest.raises(Failed, match=rf"(?s)page\.md, block at line 1: .*{cause}"):
        follow((language, text))


def test_blocks_share_the_folder_and_each_language_keeps_its_names(follow):
    output = follow(
        ("sh", "mkdir inner && cd inner\nfile=note.txt"),
        ("text", "# note.txt\nhello"),
        ("python", "word = open('note.txt').read().split()[-1]"),
        ("sh", "cat $file"),
        ("python", "print(word.upper())"),
    )
    assert output == "# note.txt\nhello\nHELLO\n"


def test_a_command_does_not_inherit_a_plugin(follow):
    plugin = "# mine.py\nfrom stabmarket.agents import register_strategy\n"
    plugin += "register_strategy('mine')(lambda truthful, situation: truthful)"
    check = "stabmarket check three_bus --set generator.Gas.strategy=mine"
    with pytest.raises(Failed, match="strategy=mine` exited with 2"):
        follow(("python", plugin), ("sh", f"{check} --plugin mine.py\n{check}"))


def test_a_large_run_is_cut_but_not_a_snippet_that_asserts(follow, tmp_path):
    follow(
        ("sh", "stabmarket run ieee39 --set network.model=copper --set stability=null --out day"),
        ("python", "from stabmarket.scenarios import load\nassert load('ieee39').intervals == 24"),
    )
    assert json.loads((tmp_path / "day" / "summary.json").read_bytes())["intervals"] == 1
