"""Numbers and lists as they are written in a sentence."""

import math
import re
import shlex
import sys
from collections.abc import Iterable

WARNING = "Warning: "
"""How a finding starts when it limits what the others mean."""

MISSING = "\N{EN DASH}"


def number(value: float | None) -> str:
    """Whole and with separators from 100 up, and to two decimals below that."""
    if value is None or math.isnan(value):
        return MISSING
    value = round(value, 0 if abs(value) >= 100 else 2) + 0.0
    return f"{value:,.0f}" if value.is_integer() else f"{value:,.2f}"


def amount(value: float, unit: str) -> str:
    """A quantity, which is never rounded to nothing."""
    return f"less than 0.01 {unit}" if 0 < value < 0.005 else f"{number(value)} {unit}".strip()


def roughly(value: float) -> str:
    """To three figures, such as `19.0 million` or `274,000`. No input supports more."""
    if not abs(value) >= 1000:
        return number(value)
    value = float(f"{value:.3g}")
    for size, word in (1e12, "trillion"), (1e9, "billion"), (1e6, "million"):
        if abs(value) >= size:
            digits = 2 if abs(value) < 10 * size else 1 if abs(value) < 100 * size else 0
            return f"{value / size:,.{digits}f} {word}"
    return number(value)


def about(value: float, unit: str) -> str:
    """An amount that is rounded so."""
    return amount(value, unit) if abs(value) < 1000 else f"{roughly(value)} {unit}"


def exact(value: float) -> str:
    """A number that the user chose, with all its digits."""
    return f"{value + 0.0:,.12g}"


def percent(share: float | None) -> str:
    """A share, which is never rounded to none or all."""
    if share is None or math.isnan(share):
        return MISSING
    if 1e-7 < share < 0.0005:
        return "under 0.1%"
    if 0.9995 <= share < 1 - 1e-5:
        return "over 99.9%"
    return f"{round(share, 3) + 0.0:,.1%}".replace(".0%", "%")


def count(n: float, noun: str, plural: str = "") -> str:
    return f"{exact(n)} {noun if n == 1 else plural or noun + 's'}"


def some_of(n: int, total: int, noun: str) -> str:
    """`3 of 24 intervals`, `all 24 intervals` or `the only interval`."""
    if n < total:
        return f"{n:,} of {count(total, noun)}"
    return {1: f"the only {noun}", 2: f"both {noun}s"}.get(total, f"all {count(total, noun)}")


def duration(minutes: float) -> str:
    if minutes > 48 * 60 and minutes % (24 * 60) == 0:
        return count(minutes / (24 * 60), "day")
    if minutes >= 60 and minutes % 15 == 0:
        return count(minutes / 60, "hour")
    return count(minutes, "minute")


def listed(items: Iterable[str], most: int | None = None, last: str = "and") -> str:
    """`A, B and C`, or `A, B and 5 others` when there are well over `most`."""
    items = list(items)
    if most is not None and len(items) > most + 1:
        items = [*items[:most], f"{len(items) - most:,} others"]
    return (
        f" {last} ".join([", ".join(items[:-1]), items[-1]]) if len(items) > 1 else "".join(items)
    )


def agreeing(n: int, one: str, several: str) -> str:
    return one if n == 1 else several


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def uncapitalised(text: str) -> str:
    return text[:1].lower() + text[1:]


def command_line(words: Iterable[str]) -> str:
    """A command to paste. It takes double quotes where it can, since cmd.exe knows no others."""
    return " ".join(map(_quoted, words))


def _quoted(word: str) -> str:
    if shlex.quote(word) == word or (sys.platform != "win32" and re.search(r"[$`!\\]", word)):
        return shlex.quote(word)
    # Windows reads a backslash as an escape only on the way to a quote.
    escaped = re.sub(r'(\\+)(?="|\Z)', r"\1\1", word).replace('"', '\\"')
    return f'"{escaped}"'


def printable(text: object) -> str:
    """A user's text on one line, with no character that a terminal or XML would act on."""
    return "".join(character if character.isprintable() else " " for character in str(text))
