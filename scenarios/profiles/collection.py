"""All of a scenario's profile files, set side by side by instant."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace

from ..errors import Problem, ScenarioError, figure, listed, suggest
from ..io.document import Origin
from ..io.files import File
from ..schema.fields import FACTOR
from ..schema.settings import Time
from ..schema.sources import DerivedProfile, ProfileSettings
from ..tables import find_heading, folded
from ..zones import MINUTE, clock
from .profile import Profile, derive
from .quantities import in_megawatts, saved_heading
from .timetable import Timetable, read_timetable


@dataclass(frozen=True, eq=False)
class Profiles:
    tables: tuple[Timetable, ...]
    derived: dict[str, Profile] = field(default_factory=dict)
    shares: frozenset[str] = frozenset()
    """The folded names of the profiles that are used as shares, and not as MW."""

    @property
    def label(self) -> str:
        return " with ".join(table.label for table in self.tables)

    @property
    def span(self) -> tuple[int, int]:
        """The instants between which every file has rows."""
        timelines = [table.timeline for table in self.tables]
        return max(each.start for each in timelines), min(each.end for each in timelines)

    def find(self, name: str, is_share: bool = False) -> Profile:
        """A derived profile, or else a column, or else one of those times a factor: `wind*0.9`."""
        if found := find_heading(name, self.derived):
            return self.derived[found[0]]
        is_share = is_share or folded(name) in self.shares
        scaled = re.fullmatch(rf"(.+)\*({FACTOR})", name)
        if scaled and not any(name in table.columns for table in self.tables):
            whole = self.find(scaled[1], is_share)
            return replace(whole, values=whole.values * float(scaled[2]))
        table, heading = self.column(name)
        (values,), notes = in_megawatts(table, [heading], None, is_share)
        return Profile(table, (heading,), values, unit_notes=notes)

    def column(self, name: str) -> tuple[Timetable, str]:
        """The file that has this column, and its heading there."""
        found = self._headed(name) or self._headed(saved_heading(name))
        if not found:
            names = [*self.derived, *(heading for t in self.tables for heading in t.columns)]
            cause = f'there is no profile column "{name}" in {self.label}. {suggest(name, names)}'
            raise ScenarioError(cause)
        if len(found) > 1:
            places = " and ".join(f"{heading} in {table.label}" for table, heading in found)
            advice = (
                f"List the unwanted one in ignore_columns, as in {found[0][0].key}.ignore_columns."
            )
            raise ScenarioError(f'"{name}" may be {places}. {advice}')
        table, heading = found[0]
        if refusal := table.columns[heading].refusal:
            raise ScenarioError(refusal)
        return table, heading

    def _headed(self, name: str) -> list[tuple[Timetable, str]]:
        found = [(table, h) for table in self.tables for h in find_heading(name, table.columns)]
        return [each for each in found if each[1] == name] or found


def read_profiles(
    given: ProfileSettings,
    time: Time,
    files: Mapping[str, File],
    origin: Origin,
    shares: Collection[str] = (),
    is_saved: bool = False,
) -> Profiles:
    r"""Read every file of profiles.

    A lone file's clocks are those of `time.zone`. Among several, each must say its own.

    Parameters
    ----------
    given, time
        The scenario's `[profiles]` and `[time]` tables.
    files
        The contents of each file that they name.
    origin
        Where those keys were written, for messages.
    shares
        The profiles that are not MW.
    is_saved
        The first file was saved with results, so needs no converting.

    Examples
    --------
    >>> from stabmarket.scenarios.schema.sources import ProfileSettings
    >>> file = File("load.csv", b"time,load\n2026-01-05 00:00,50\n2026-01-05 01:00,60\n")
    >>> given = ProfileSettings(file="load.csv")
    >>> profiles = read_profiles(given, Time(), {"load.csv": file}, Origin("mine"))
    >>> profiles.find("load").values.tolist()
    [50.0, 60.0]
    """
    zone, step = None if given.extra else time.zone, time.interval_minutes * MINUTE
    first, *others = (
        files[each.file].parsed(read_timetable, each, key, zone, step)
        for key, each in given.files.items()
    )
    if is_saved:
        first = replace(first, units=dict.fromkeys(first.columns, "MW") | first.units)
    profiles = Profiles((first, *others), shares=frozenset(map(folded, shares)))
    origin.refuse(_alignment_problems(profiles, time))
    origin.refuse(_add_derived(profiles, given.derived))
    return profiles


def _alignment_problems(profiles: Profiles, time: Time) -> Iterator[Problem]:
    adrift = [table for table in profiles.tables if table.timeline.offsets is None]
    if adrift and (time.zone or len(adrift) < len(profiles.tables)):
        for table in adrift:
            cause = f"is needed to align {table.label} with the other files, as its times have none"
            yield f"{table.key}.zone", cause
    elif profiles.span[0] >= profiles.span[1]:
        spans = (
            f"{table.label} runs from {line.clock(0)} to {clock(line.local(line.end))}"
            for table in profiles.tables
            for line in [table.timeline]
        )
        yield "profiles.extra", f"the files have no time in common: {listed(spans)}"


def _add_derived(profiles: Profiles, rules: tuple[DerivedProfile, ...]) -> Iterator[Problem]:
    for rule in rules:
        try:
            profiles.derived[rule.name] = _derived(profiles, rule)
        except ScenarioError as error:
            yield f"profiles.derived.{rule.name}", str(error)


def _derived(profiles: Profiles, rule: DerivedProfile) -> Profile:
    if folded(rule.name) in ("", "time", *map(folded, profiles.derived)):
        raise ScenarioError("needs a name of its own")
    if rule.trough is not None and (rule.peak is None or rule.peak < rule.trough):
        raise ScenarioError(f"trough ({figure(rule.trough)}) needs a peak that is no lower")
    names = [*(rule.columns or [rule.name]), *filter(None, [rule.divide_by])]
    tables, headings = zip(*map(profiles.column, names), strict=True)
    if len(set(tables)) > 1:
        raise ScenarioError(f"its columns must all be in one file, but {listed(names)} are not")
    return derive(tables[0], headings, rule, folded(rule.name) in profiles.shares)
