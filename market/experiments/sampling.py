"""Uncertain inputs, drawn from ranges as a Latin hypercube (McKay, Beckman and Conover, 1979)."""

import math
from collections.abc import Iterable, Mapping
from random import Random
from typing import Any

from ...scenarios import Scenario, ScenarioError
from ...scenarios.changes import factor_in, parse_value, plain
from ...scenarios.limits import SETTINGS
from .values import parse_values, spell_values, split_key


class Draws(list[Any]):
    """A key's value in each sample. Keys that are drawn move together, and are not crossed."""

    def __init__(self, values: Iterable[Any], source: str, seed: int, is_range: bool) -> None:
        super().__init__(values)
        self.source, self.seed, self.is_range = source, seed, is_range
        """What `--sample` was given."""


def sampled(ranges: Mapping[str, Any], samples: int = 20, seed: int = 0) -> dict[str, Draws]:
    """Draw uncertain inputs, to pass as any experiment's `vary`, alone or beside other keys.

    Each range is cut into as many equal parts as there are samples, and each part is drawn once.
    The keys are independent.

    Parameters
    ----------
    ranges
        By dotted key: a tuple `(low, high)`, or `("*0.8", "*1.2")` for factors on the scenario's
        own values, or a list of equally likely choices.
    samples
        How many times the experiment is made, at each setting of any other keys.
    seed
        The same seed gives a key the same draws, whatever else is drawn.

    Examples
    --------
    >>> sorted(int(price / 10) for price in sampled({"carbon_price": (0, 40)}, 4)["carbon_price"])
    [0, 1, 2, 3]
    """
    if not isinstance(samples, int) or not 2 <= samples <= SETTINGS:
        raise ScenarioError(f"samples must be a whole number from 2 to {SETTINGS}, not {samples}")
    return {key: _drawn(key, given, samples, seed) for key, given in ranges.items()}


def parse_sample(texts: Iterable[str], scenario: Scenario) -> dict[str, Any]:
    """The `ranges` in texts such as `KEY=LOW:HIGH`, `KEY=*0.8:*1.2` and `KEY=A,B,C`."""
    ranges: dict[str, Any] = {}
    for text in texts:
        key, given = split_key(
            text, scenario, "KEY=LOW:HIGH or KEY=A,B,C, as in carbon_price=40:90"
        )
        if key in ranges:
            raise ScenarioError(f"{key} is sampled twice")
        ends = tuple(parse_value(end) for end in given.split(":"))
        ranges[key] = ends if "," not in given and len(ends) > 1 else parse_values(given, key)
    return ranges


def _drawn(key: str, given: Any, samples: int, seed: int) -> Draws:
    """Python promises that `random()` gives the same numbers in every version. NumPy does not."""
    rng = Random(f"{seed} {key}")
    parts = sorted(range(samples), key=lambda _: rng.random())
    if isinstance(given, list) and len(choices := plain(given)) > 1:
        drawn = (choices[part * len(choices) // samples] for part in parts)
        return Draws(drawn, ",".join(spell_values([c], key) for c in choices), seed, False)
    low, high, mark = _ends(key, given)
    digits = 4 - math.floor(math.log10(high - low))
    values = [round(low + (high - low) * (p + rng.random()) / samples, digits) for p in parts]
    shown = [f"*{value}" for value in values] if mark else values
    return Draws(shown, f"{mark}{low:.15g}:{mark}{high:.15g}", seed, True)


def _ends(key: str, given: Any) -> tuple[float, float, str]:
    ends: list[Any] = plain(given) if isinstance(given, tuple) and len(given) == 2 else [None]
    factors = list(map(factor_in, ends))
    mark = "*" * (None not in factors)
    ends = [*factors] if mark else ends
    if not all(type(end) in (int, float) and math.isfinite(end) for end in ends):
        raise ScenarioError(
            f"{key}: {given!r} is no range to sample. Give two numbers, as in 20:40, two factors, "
            "as in *0.8:*1.2, or several choices, as in A,B,C"
        )
    if ends[0] >= ends[1]:
        raise ScenarioError(f"{key}: a range must rise, and {ends[0]:g} to {ends[1]:g} does not")
    return ends[0], ends[1], mark
