"""How a scenario is refused."""

from collections.abc import Iterable
from difflib import get_close_matches
from itertools import islice

Problem = tuple[str, str]
"""A dotted key, and what is wrong with it."""

_MOST_SHOWN = 20
_MOST_SOUGHT = 500


class ScenarioError(ValueError):
    """Bad input. Each problem is one line that names the file, the place and the cause."""

    @property
    def problems(self) -> tuple[str, ...]:
        return self.args

    def __str__(self) -> str:
        lines = list(self.problems[:_MOST_SHOWN])
        if len(self.problems) > _MOST_SHOWN:
            about = "at least " if len(self.problems) >= _MOST_SOUGHT else ""
            lines.append(f"... and {about}{len(self.problems) - _MOST_SHOWN} more")
        return "\n".join(lines)


def refuse(problems: Iterable[str]) -> None:
    """Raise all the problems together, if there are any."""
    if found := tuple(dict.fromkeys(islice(problems, _MOST_SOUGHT))):
        raise ScenarioError(*found)


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the choice nearest to `word`, or lists them if none is near."""
    folded = {choice.casefold(): choice for choice in choices}
    if not folded:
        return "There are none."
    if near := get_close_matches(word.casefold()[:200], folded, n=1):
        return f"Did you mean {folded[near[0]]}?"
    return f"Choose from {listed(folded.values(), most=40)}."


def listed(items: Iterable[object], most: int = 12) -> str:
    """The items with commas between, cut short if there are many."""
    words = [str(item) for item in items]
    rest = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest


def figure(value: float) -> str:
    """A number as a person would type it."""
    return f"{value:.15g}"
