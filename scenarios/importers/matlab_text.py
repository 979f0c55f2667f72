"""A cursor over MATLAB source, with its comments taken out and its lines still counted."""

import re
from collections.abc import Iterator

from ..errors import ScenarioError

SPACE = r"[ \t\v]"
"""Space within a statement. A vertical tab stands for the line break after `...`."""

STRING = r"""'(?:[^'\n]|'')*+'|"(?:[^"\n]|"")*+\""""

# Some case files have C's comments. After a value, `//` might be meant to divide, and is refused.
_REMARK = r"[%#]|\.\.\.|(?<![^;,\[{])[ \t]*+//"
# A quote straight after a value transposes it, and opens no string.
_STRING_OR_REMARK = re.compile(rf"(?<![\w)\]}}.'])(?:{STRING})|(?P<remark>{_REMARK})")


class Cursor:
    def __init__(self, source: str, name: str) -> None:
        self.name, self.at = name, 0
        self._lines = re.split(r"\r\n|\r|\n", re.sub(r"[\v\f]", " ", source))
        self._code = "".join(self._without_comments())

    def peek(self, pattern: str) -> re.Match[str] | None:
        return re.compile(pattern).match(self._code, self.at)

    def take(self, pattern: str) -> str:
        """Pass over the text if it comes next, after any space, and return it."""
        if found := self.peek(rf"{SPACE}*+({pattern})"):
            self.at = found.end()
        return found[1] if found else ""

    def expect(self, pattern: str, what: str) -> str:
        if found := self.take(pattern):
            return found
        ending = ", but the file ends. Is it cut short?" if self.finished else "."
        raise self.refusal(f"{what} should come next{ending}")

    @property
    def finished(self) -> bool:
        return bool(self.peek(r"\s*+\Z"))

    def refusal(self, cause: str, at: int | None = None) -> ScenarioError:
        """An error that quotes the line at the cursor, or at an earlier place."""
        before = self._code[: self.at if at is None else at]
        index = min(before.count("\n") + before.count("\v"), len(self._lines) - 1)
        line = " ".join(self._lines[index].split())
        quoted = f" The line reads {line[:100]!r}" if line else ""
        return ScenarioError(f"{self.name}, line {index + 1}: {cause}{quoted}")

    def _without_comments(self) -> Iterator[str]:
        blocks: list[int] = []
        for number, line in enumerate(self._lines, start=1):
            if line.strip() in ("%{", "#{"):
                blocks.append(number)
            elif line.strip() in ("%}", "#}") and blocks:
                blocks.pop()
            yield "\n" if blocks else _code_in(line)
        if blocks:
            raise ScenarioError(f"{self.name}, line {blocks[0]}: this block comment never ends")


def _code_in(line: str) -> str:
    if re.search(r"[%#]|\.\.\.|//", line):
        for found in _STRING_OR_REMARK.finditer(line):
            if found["remark"]:
                return line[: found.start()] + ("\v" if found["remark"] == "..." else "\n")
    return line + "\n"
