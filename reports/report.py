"""What every kind of experiment can show, whether or not any of its keys was varied."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

import pandas as pd

from .drawing.sheet import Chart
from .labels import key_name, setting_name
from .opening import Opening
from .page import Section, Table, write_page
from .results import Summary, Tables, at_setting
from .sampling.page import Sampling
from .sampling.statistics import Sample, crossed, statistics
from .trends import Trend, trend_blocks
from .varied import placed, varied_opening
from .words import WARNING, printable, some_of

MOST_IN_FULL = 12
"""Of the settings on one page. Drawing each takes seconds."""

Shown = TypeVar("Shown")
Part = Callable[[Tables, Summary], Shown]


@dataclass(frozen=True)
class Report:
    """The parts of one setting's page. With several settings, one page has them all."""

    title: str
    page: Callable[[Tables, Summary, Path], Path]
    sentences: Part[list[str]]
    opening: Part[Opening]
    sections: Part[Sequence[Section]] = lambda tables, summary: ()
    table: Part[Table | None] = lambda tables, summary: None
    """The one that a terminal shows."""
    trends: Part[Sequence[Trend]] = lambda tables, summary: ()
    """The figures to follow from one setting to the next."""
    samples: Part[list[Sample]] | None = None
    """Those figures at each sample, for a kind that crosses its keys itself."""

    def statistics(self, tables: Tables, summary: Summary) -> dict[str, pd.DataFrame]:
        """The tables that an experiment gains when its inputs are sampled."""
        return statistics(self._samples(tables, summary), summary)

    def findings(self, tables: Tables, summary: Summary) -> list[str]:
        if "sampled" in summary:
            return [*self._caveats(tables, summary), *self._sampling(tables, summary).findings()]
        if "settings" not in summary:
            return self.sentences(tables, summary)
        found = [
            placed(sentence, name)
            for name, own in self._settings(tables, summary)
            for sentence in self._sentences_of(*own)
        ]
        return sorted(found, key=lambda sentence: not sentence.startswith(WARNING))

    def headlines(self, tables: Tables, summary: Summary) -> list[Table]:
        if "sampled" in summary:
            return self._sampling(tables, summary).headlines()
        if "settings" not in summary:
            return [table] if (table := self.table(tables, summary)) else []
        blocks = self._trend_blocks(tables, summary)
        return [block for block in blocks if isinstance(block, Table)]

    def across_settings(self, tables: Tables, summary: Summary) -> Opening:
        """The first screen of an experiment with several settings, none of them drawn."""
        settings = self._settings(tables, summary)
        each = {name: None if s["error"] else self.opening(t, s) for name, (t, s) in settings}
        return varied_opening(each, summary)

    def write(self, tables: Tables, summary: Summary, folder: Path) -> Path:
        if not {"settings", "sampled"} & summary.keys():
            return self.page(tables, summary, folder)
        is_sampled, settings = "sampled" in summary, self._settings(tables, summary)
        details = [
            (name, self._sentences_of(*own), [] if is_sampled else [*self._sections_of(n, *own)])
            for n, (name, own) in enumerate(settings)
        ]
        if is_sampled:
            sampling, findings = self._sampling(tables, summary), self.findings(tables, summary)
            opening, sections = sampling.opening(findings), sampling.sections()
        else:
            told = (placed(sentence, name) for name, own, _ in details for sentence in own)
            findings = [finding for finding in told if finding.startswith(WARNING)]
            opening = self.across_settings(tables, summary)
            blocks = self._trend_blocks(tables, summary)
            sections = [Section("From one setting to the next", blocks)] if blocks else []
        return write_page(
            "varied.html",
            folder,
            title=self.title,
            summary=summary,
            credits=summary["credits"],
            opening=opening,
            names=[*map(key_name, summary.get("sampled", summary["keys"]))],
            findings=findings,
            sections=sections,
            details=details,
            most_in_full=MOST_IN_FULL,
            criteria=summary["criteria"],
            rules=list(dict.fromkeys(_rules(tables, summary))),
            models=[entry["network_model"] for entry in summary.get("settings", [summary])],
        )

    def _settings(
        self, tables: Tables, summary: Summary
    ) -> list[tuple[str, tuple[Tables, Summary]]]:
        return [
            (setting_name(entry["values"]), at_setting(tables, summary, number))
            for number, entry in enumerate(summary.get("settings", ()))
        ]

    def _samples(self, tables: Tables, summary: Summary) -> list[Sample]:
        if self.samples:
            return self.samples(tables, summary)
        each = (own for _, own in self._settings(tables, summary))
        return [Sample(s["values"], () if s["error"] else self.trends(t, s)) for t, s in each]

    def _sampling(self, tables: Tables, summary: Summary) -> Sampling:
        return Sampling(tables, summary, self._samples(tables, summary))

    def _caveats(self, tables: Tables, summary: Summary) -> Iterator[str]:
        """At each setting, the first warning of each kind. Its figures do not tell its kind."""
        kinds = dict[tuple[str, str], dict[int, str]]()
        for number, (_, (own, about)) in enumerate(self._settings(tables, summary)):
            place = setting_name(crossed(about["values"], summary))
            for warning in (s for s in self._sentences_of(own, about) if s.startswith(WARNING)):
                words = re.sub(r"\S*\d\S*|[mb]illion", "", warning).split()
                kinds.setdefault((place, " ".join(words[:8])), {}).setdefault(number, warning)
        for (place, _), found in kinds.items():
            first = next(iter(found.values()))
            whose = some_of(len(found), summary["samples"], "sample")
            aside = " These figures are those of the first." * (len(set(found.values())) > 1)
            yield f"{placed(first, place)} That is so in {whose}.{aside}"

    def _sentences_of(self, tables: Tables, summary: Summary) -> list[str]:
        if error := summary["error"]:
            return [printable(f"{WARNING}There is no result: {error}")]
        return self.sentences(tables, summary)

    def _sections_of(self, number: int, tables: Tables, summary: Summary) -> Iterator[Section]:
        """Each figure's file takes the setting's number."""
        for section in () if summary["error"] else self.sections(tables, summary):
            blocks = [
                replace(block, name=f"{block.name}-{number}") if isinstance(block, Chart) else block
                for block in section.blocks
                if number < MOST_IN_FULL or not isinstance(block, Chart)
            ]
            yield Section(section.title, blocks)

    def _trend_blocks(self, tables: Tables, summary: Summary) -> list[Chart | Table]:
        return trend_blocks([sample.trends for sample in self._samples(tables, summary)], summary)


def _rules(tables: Tables, summary: Summary) -> list[str]:
    """The pricing rules that the page must explain."""
    tried = [rule for table in tables.values() for rule in table.get("rule", ()) if rule]
    own = [entry["pricing"] for entry in summary.get("settings", [summary]) if entry["pricing"]]
    return tried or own or list(tables["points"]["market.pricing"])
