"""The keys that `--vary` crosses. Each combination of their values is a *setting*."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, product
from typing import Any, Self

import pandas as pd

from ...scenarios import ScenarioError
from ...scenarios.changes import plain
from ...scenarios.limits import SETTINGS, SWEEP_POINTS, too_many
from ..results.tables import COLUMNS
from .sampling import Draws
from .values import as_text, check_size, is_text, spell_values

Vary = Mapping[str, Iterable[Any]]

_FILE_KEYS = "network.buses", "network.branches", "network.case", "profiles.file"


@dataclass(frozen=True)
class Variation:
    """Every combination of some keys' values, the last key changing fastest.

    The keys that were drawn count as one, which comes last, and whose values are the samples.
    """

    values: Mapping[str, list[Any]]

    @classmethod
    def of(cls, vary: Vary) -> Self:
        variation = cls({key: _listed(key, values) for key, values in vary.items()})
        if len({(len(draws), draws.seed) for draws in variation.drawn.values()}) > 1:
            raise ScenarioError("the sampled keys must be drawn together, by one call of `sampled`")
        return variation

    @property
    def drawn(self) -> dict[str, Draws]:
        return {key: values for key, values in self.values.items() if isinstance(values, Draws)}

    @property
    def _crossed(self) -> dict[str, list[Any]]:
        return {key: values for key, values in self.values.items() if not isinstance(values, Draws)}

    def __iter__(self) -> Iterator[dict[str, Any]]:
        samples, keys = [*zip(*self.drawn.values(), strict=True)], [*self._crossed, *self.drawn]
        for *crossed, drawn in product(*self._crossed.values(), samples or [()]):
            setting = dict(zip(keys, (*crossed, *drawn), strict=True))
            yield {key: setting[key] for key in self.values}

    @property
    def size(self) -> int:
        samples = max(map(len, self.drawn.values()), default=1)
        return samples * math.prod(map(len, self._crossed.values()))

    def settings(self) -> list[dict[str, Any]]:
        """All of them at once, for an experiment that holds each in memory."""
        if self.size > SETTINGS:
            raise ScenarioError(f"the varied keys: {too_many(self.size, SETTINGS, 'settings')}")
        return list(self)

    def cells(self, setting: Mapping[str, Any]) -> dict[str, Any]:
        """A setting in a table, where a column is all numbers, all flags or all text."""
        return {key: as_text(v) if key in self.text_keys else v for key, v in setting.items()}

    def texts(self, setting: Mapping[str, Any]) -> dict[str, str]:
        """A setting as `--vary` reads it."""
        return {key: spell_values([value], key) for key, value in setting.items()}

    @cached_property
    def text_keys(self) -> list[str]:
        return [key for key, values in self.values.items() if is_text(values)]

    @property
    def facts(self) -> dict[str, Any]:
        facts: dict[str, Any] = {"keys": list(self.values), "text_keys": self.text_keys}
        for key, draws in self.drawn.items():
            facts |= {"samples": len(draws), "sample_seed": draws.seed}
            facts.setdefault("sampled", {})[key] = {
                "source": draws.source,
                "is_range": draws.is_range,
            }
        return facts

    @property
    def arguments(self) -> list[str]:
        pairs = [("--vary", f"{key}={spell_values(v, key)}") for key, v in self._crossed.items()]
        pairs += [("--sample", f"{key}={draws.source}") for key, draws in self.drawn.items()]
        for draws in list(self.drawn.values())[:1]:
            pairs += [("--samples", str(len(draws))), ("--sample-seed", str(draws.seed))]
        return [word for pair in pairs for word in pair]

    @property
    def notes(self) -> list[str]:
        files = [key for key in self.values if key in _FILE_KEYS]
        return [f"To repeat it, first copy the files that {k} names into scenario/." for k in files]


def place_of(setting: Mapping[str, Any]) -> str:
    return ", ".join(f"{key}={value}" for key, value in setting.items())


def _listed(key: str, values: Iterable[Any]) -> list[Any]:
    if any(key in columns.split() for columns in COLUMNS.values()):
        raise ScenarioError(f"{key} names a column of the results. Vary one of its keys instead")
    if isinstance(values, Draws):
        return values
    if isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable):
        raise ScenarioError(f"{key}: give a list of values, not {values!r}")
    listed = list(islice(values, SWEEP_POINTS + 1))
    check_size(len(listed))
    if not listed:
        raise ScenarioError(f"{key}: there are no values to sweep")
    if any(isinstance(value, pd.Series | pd.DataFrame) for value in listed):
        raise ScenarioError(
            f"{key}: a Series or a DataFrame cannot be varied. Give the scenario `profiles` with a "
            "column for each, and vary their names"
        )
    listed = plain(listed)
    counts = Counter(value if isinstance(value, int | float) else repr(value) for value in listed)
    if repeated := [value for value, count in counts.items() if count > 1]:
        raise ScenarioError(f"{key}: {repeated[0]} is listed more than once")
    return listed
