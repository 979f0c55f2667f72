"""The values of a varied key, as `--vary` spells them and as tables show them."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any

import tomlkit

from ...scenarios import Scenario, ScenarioError
from ...scenarios.changes import parse_value
from ...scenarios.limits import SWEEP_POINTS

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?"
_RANGE = re.compile(rf"{_NUMBER}(?:\s*:\s*{_NUMBER})+")
_TOKEN = re.compile(r"""  "(?:\\.|[^"\\])*"  |  '[^']*'  |  .  """, re.VERBOSE | re.DOTALL)
_HOW_TO_VARY = "KEY=A,B,C or KEY=START:STOP:STEP, as in wind.capacity_mw=0:3000:500"


def parse_vary(texts: Iterable[str], scenario: Scenario) -> dict[str, list[Any]]:
    """The values of each key, from texts such as `KEY=A,B,C` and `KEY=START:STOP:STEP`."""
    vary = {}
    for text in texts:
        key, listed = split_key(text, scenario, _HOW_TO_VARY)
        if key in vary:
            raise ScenarioError(f"{key} is varied twice. Give its values in one list")
        vary[key] = parse_values(listed, key)
    return vary


def parse_values(text: str, key: str) -> list[Any]:
    values: list[Any] = []
    for item in _items(text):
        if not item:
            raise ScenarioError(f'{key}: "{text}" has an empty value')
        values += _range(item, key) if _RANGE.fullmatch(item) else [parse_value(item, key)]
        check_size(len(values))
    return values


def check_size(points: int) -> None:
    if points > SWEEP_POINTS:
        raise ScenarioError(
            f"a sweep takes at most {SWEEP_POINTS:,} points, and this one has more. "
            "Use longer steps, fewer keys or fewer replications"
        )


def spell_values(values: Sequence[Any], key: str) -> str:
    """Text that `parse_values` reads back as these values."""
    if len(values) > 3 and all(map(_is_number, values)):
        step = Decimal(str(values[1])) - Decimal(str(values[0]))
        as_range = f"{values[0]}:{values[-1]}:{step}"
        if _reads_as(as_range, values, key):
            return as_range
    return ",".join(
        value if isinstance(value, str) and _is_bare(value, key) else _toml(value)
        for value in values
    )


def is_text(values: Sequence[Any]) -> bool:
    """Whether a table must hold these values as text, and not as numbers or as flags."""
    return not (all(map(_is_number, values)) or all(isinstance(v, bool) for v in values))


def as_text(value: Any) -> str:
    return value if isinstance(value, str) else _toml(value)


def split_key(text: str, scenario: Scenario, how: str) -> tuple[str, str]:
    """Split at the first `=` that is not in a unit's name."""
    heads = [f"{type(unit).__name__.lower()}.{unit.name}." for unit in scenario.units]
    head = max(filter(text.startswith, heads), key=len, default="")
    tail, equals, listed = text.removeprefix(head).partition("=")
    if not equals or not tail.strip():
        raise ScenarioError(f'"{text}" does not vary a key. Write {how}')
    return (head + tail).strip(), listed


def _items(text: str) -> Iterator[str]:
    """Split at each comma that is outside quotes and brackets."""
    item, depth = "", 0
    for token in _TOKEN.findall(text):
        depth += (token in "[{") - (token in "]}")
        if token == "," and depth <= 0:
            yield item.strip()
            item = ""
        else:
            item += token
    yield item.strip()


def _range(text: str, key: str) -> list[float]:
    """Step in decimal, so that 0:0.3:0.1 ends at 0.3."""
    parts = [Decimal(part) for part in text.split(":")]
    if len(parts) != 3:
        raise ScenarioError(f"{key}: {text} is not a range. Write START:STOP:STEP")
    start, stop, step = parts
    if not step or (stop - start) * step < 0:
        raise ScenarioError(f"{key}: steps of {step} do not lead from {start} to {stop}")
    count = math.floor((stop - start) / step) + 1
    check_size(count)
    numbers = [start + place * step for place in range(count)]
    whole = "." not in text and all(number == int(number) for number in numbers)
    return list(map(int if whole else float, numbers))


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _is_bare(text: str, key: str) -> bool:
    return not re.search(r"""[\[\]{}"']""", text) and _reads_as(text, [text], key)


def _reads_as(text: str, values: Sequence[Any], key: str) -> bool:
    with suppress(ScenarioError):
        return parse_values(text, key) == list(values)
    return False


def _toml(value: Any) -> str:
    if value is None:
        return "null"
    inline = tomlkit.array()  # Within an array, a table is written on one line.
    inline.append(value)
    return inline.as_string()[1:-1]


def as_changes(changes: Mapping[str, Any]) -> list[str]:
    """The `--set` options that make these changes."""
    return [word for key, value in changes.items() for word in ("--set", f"{key}={as_text(value)}")]
