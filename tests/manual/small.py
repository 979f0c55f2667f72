"""Cuts the manual's work down, in the process that is about to do it.

- A large scenario keeps one interval, and so does any that is run many times. One that is both
  drops to the `dc` network.
- A command on a teaching case keeps the intervals that its page goes on to look at.
- Lists of values keep their ends, and days, replications, samples and studies shrink.
- Points are solved in this process, and reports leave their figures blank.

A snippet with an `assert` gets its scenarios and days as it asks for them.
"""

import json
import re
from concurrent.futures import Future
from functools import wraps
from pathlib import Path
from pkgutil import resolve_name

LARGE = 20
"""Buses and units together."""
A_DAY = 24

_MANY_RUNS = "sweep|study|calibrate|compare|entry|invest|deviate|learn"
_STUDIES_OF_WIND = "violations", "services", "prices"


class Cuts:
    def __init__(self, page):
        self._page, self._kept = page, A_DAY
        self._is_whole = self._repeats = self._is_snippet = False
        for name, wrapper in {
            "scenarios.load": self._load,
            "market.sweep": _sweep,
            "market.experiments.sampling.sampled": _three_samples,
            "market.learning.learn": self._learn,
            "market.experiments.values.parse_values": _ends,
            "market.experiments.executors.LocalExecutor.submit": _solve_here,
            "market.studies.interactions.criteria_in_use": _two_criteria,
            **{f"market.studies.{name}.winds": _two_winds for name in _STUDIES_OF_WIND},
            "reports.drawing.sheet.Chart.render": _blank,
        }.items():
            _replace(name, _wrapping(wrapper))
        _replace("market.studies.boundaries.SG_SHARES", lambda shares: shares[::10])
        _replace("market.studies.boundaries.GFL_SHARES", lambda shares: shares[::10])
        _replace("market.studies.timing._MOST_TRIES", lambda tries: 1)

    def command(self, words):
        """Get ready for a command, and return its words."""
        self._repeats = bool(re.fullmatch(_MANY_RUNS, words[0]))
        if words[0] == "serve":  # Nobody will ask the page to solve.
            _replace("classroom.web.server.warm_up", lambda warm_up: lambda: None)
        elif "open_result(" not in self._page:
            named = re.findall(r"--interval[ =](\d+)", self._page)
            self._kept = 1 + max(map(int, [1, *named]))
        return _with_a_stored_interval(words)

    def code(self, text, *, is_snippet):
        """Get ready for some Python."""
        self._is_snippet = is_snippet
        self._is_whole = bool(re.search(r"^\s*assert ", text, re.MULTILINE))
        self._repeats = bool(re.search(rf"\b({_MANY_RUNS})\(", text))

    def _load(self, load, source, changes=None):
        scenario = load(source, changes)
        is_stored = not isinstance(source, dict) and Path(source).name == "scenario"
        if self._is_whole or is_stored:
            return scenario
        settings, is_large = scenario.settings, _is_large(scenario)
        cuts = {"stability.fit.samples": 100, "time.intervals": min(scenario.intervals, self._kept)}
        if is_large or self._repeats:
            has_tree = len(settings.uncertainty.quantiles) > 1
            ahead = min(settings.time.lookahead_hours, (1 + has_tree) * scenario.hours)
            cuts |= {"time.intervals": 1, "time.lookahead_hours": ahead, "time.replan_hours": 0}
        if is_large:
            cuts["time.representative_days"] = None
            cuts |= {"market.shapley.exact_up_to": 2, "market.shapley.samples": 2}
        if is_large and settings.candidate:
            stays = [
                unit.name for unit in scenario.units[:-1] if unit is not scenario.generators[-1]
            ]
            cuts |= {"investment.stays": stays, "investment.search_runs": 2}
            cuts["candidate"] = settings.candidate[:1]
        if is_large and self._repeats and scenario.network.has_reactive_power:
            cuts["network.model"] = "dc"
        return scenario.replace(cuts)

    def _learn(self, learn, scenario, days=200, **options):
        """A snippet may go on to look at a certain day."""
        is_cut = not (self._is_snippet or self._is_whole)
        return learn(scenario, min(days, 3) if is_cut else days, **options)


def _is_large(scenario):
    return len(scenario.network.buses) + len(scenario.units) > LARGE


def _with_a_stored_interval(words):
    """`COMMAND DIR --interval N` takes the last that there is, if the run in DIR was cut."""
    if "--interval" not in words or not (summary := Path(words[1], "summary.json")).exists():
        return words
    if not _is_large(resolve_name("stabmarket.scenarios.load")(summary.with_name("scenario"))):
        return words
    at, last = words.index("--interval") + 1, json.loads(summary.read_bytes())["intervals"] - 1
    return [*words[:at], str(min(int(words[at]), last)), *words[at + 1 :]]


def _sweep(sweep, *arguments, replications=1, **options):
    return sweep(*arguments, replications=min(replications, 2), **options)


def _three_samples(sampled, ranges, _samples, seed):
    return sampled(ranges, 3, seed)


def _ends(parse, text, key):
    values = parse(text, key)
    return values if len(values) < 3 else [values[0], values[-1]]


def _two_winds(winds, scenario, tenths):
    return winds(scenario, [tenths[0], 10])


def _two_criteria(in_use, scenario):
    return [name for name in in_use(scenario) if name in ("gscr", "frequency")]


def _solve_here(_submit, _executor, job):
    solved = Future()
    solved.set_result(job.solve())
    return solved


def _blank(_render, chart, folder):
    for suffix in "png", "svg":
        (folder / f"{chart.name}.{suffix}").touch()
    return b"", b""


def _wrapping(wrapper):
    return lambda inner: wraps(inner)(lambda *args, **keys: wrapper(inner, *args, **keys))


def _replace(name, change):
    """It fails if the name has gone, so no cut lapses unseen."""
    holder, _, attribute = f"stabmarket.{name}".rpartition(".")
    holder = resolve_name(holder)
    setattr(holder, attribute, change(getattr(holder, attribute)))
