"""The keys that name tables, and say how each is to be read."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from ..io.text import character_set
from ..zones import zone_named
from .fields import FileName, Name, NonNegative, Positive, Table


def _known_zone(name: str) -> str:
    zone_named(name)
    return name


Zone = Annotated[str, AfterValidator(_known_zone)]
UnitName = Literal["W", "kW", "MW", "GW", "TW", "Wh", "kWh", "MWh", "GWh", "TWh"]


class TableFormat(Table):
    """Answers to what [a table's file](data.md#any-table) leaves open."""

    encoding: Annotated[str, AfterValidator(character_set)] | None = None
    """The code page of a file that is not Unicode, such as `"cp1252"`."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark. Left out, it is told from the cells."""
    sheet: Name | None = None
    """The sheet of a workbook. Left out, the only one with any known heading, or else the one named
    for the table, such as `Buses`."""
    ignore_rows: tuple[int, ...] = ()
    """The numbers of rows to leave out, such as units of measure, totals and footnotes."""
    ignore_columns: tuple[str, ...] = ()
    """The headings of columns to leave out. One with no heading goes by its place, as `"column
    1"`."""


class TableFormats(Table):
    """For each file but the profiles', which take these keys beside `file`."""

    buses: TableFormat = TableFormat()
    """How to read `network.buses`."""
    branches: TableFormat = TableFormat()
    """How to read `network.branches`."""
    generators: TableFormat = TableFormat()
    """How to read `units.generators`."""
    inverters: TableFormat = TableFormat()
    """How to read `units.inverters`."""
    condensers: TableFormat = TableFormat()
    """How to read `units.condensers`."""
    batteries: TableFormat = TableFormat()
    """How to read `units.batteries`."""


class UnitFiles(Table):
    """[Units kept in tables](data.md#units-in-a-table), with a row for each."""

    generators: FileName | None = None
    """A file whose columns are the keys of `[[generator]]`."""
    inverters: FileName | None = None
    """A file whose columns are the keys of `[[inverter]]`."""
    condensers: FileName | None = None
    """A file whose columns are the keys of `[[condenser]]`."""
    batteries: FileName | None = None
    """A file whose columns are the keys of `[[battery]]`."""


class Sources(Table):
    """The top-level tables that are spent in reading, and so are no part of `Settings`."""

    units: UnitFiles = UnitFiles()
    read: TableFormats = TableFormats()


class ProfileFile(TableFormat):
    """[Your own data](data.md#profiles) says how times are read and files are aligned."""

    file: FileName
    """The table: times, and a column for each profile."""
    time_column: Name | None = None
    """The column of times or dates. Left out, it is found [by its heading](data.md#times)."""
    clock_column: Name | None = None
    """The column of clock times that goes with the dates. Left out, it is found by its heading."""
    period_column: Name | None = None
    """The column that numbers each day's periods from 1. Left out, it is found by its heading."""
    period_minutes: Annotated[int, Field(gt=0, le=24 * 60)] | None = None
    """The length of such a period. Left out, 30 for settlement periods."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day, month and year. Left out, as the dates show."""
    zone: Zone | None = None
    """The [zone](data.md#zones) of times that have no offset."""
    stamps: Literal["start", "end"] | None = None
    """`"end"` if each time ends its period, as `24:00` does. Left out, they start their periods
    unless [the file shows otherwise](data.md#starts-and-ends)."""
    column_units: dict[Name, UnitName] = Field(default_factory=dict)
    """The [unit](data.md#power-and-energy) of each column that is named, as in `{ load = "kWh" }`.
    `"MW"` takes the numbers as they stand. Any other column is in the unit of its heading."""
    blank_times: Literal["refuse", "drop"] = "refuse"
    """`"drop"` leaves out rows with no time."""
    repeats: Literal["refuse", "first", "last", "mean"] = "refuse"
    """Of the rows with one time, take the `"first"`, the `"last"` or the `"mean"`."""
    gaps: Literal["refuse", "hold", "interpolate"] = "refuse"
    """`"hold"` the value before, or `"interpolate"` in a straight line. This fills missing rows,
    blank cells and marks such as `n/a`, but no other text."""

    def __hash__(self) -> int:
        """What was read from a file is kept under its settings, and a dict has no hash."""
        return hash(self.file)


class DerivedProfile(Table):
    """A profile made from the columns of one file, row by row, by these keys in turn. It hides a
    column of the same name."""

    name: Name
    """What `demand.mw` or `availability` calls it."""
    columns: Annotated[tuple[Name, ...], Field(min_length=1)] | None = None
    """The columns to add up. Left out, the column called `name`."""
    divide_by: Name | None = None
    """A column to divide by, such as installed capacity."""
    scale: float | None = None
    """A factor: 0.01 for percentages, or 1000 for GW. It takes the place of
    [a heading's unit](data.md#power-and-energy). Left out, 1."""
    peak: Positive | None = None
    """Scales it so that this is its greatest value in the whole file. 1 makes shares."""
    trough: NonNegative | None = None
    """With `peak`, shifts it too, so that this is its least value."""


class ProfileSettings(ProfileFile):
    """The first file of profiles."""

    extra: tuple[ProfileFile, ...] = ()
    """One more file of profiles."""
    derived: tuple[DerivedProfile, ...] = ()

    @property
    def files(self) -> dict[str, ProfileFile]:
        """Each file's settings, by the dotted key of their table."""
        first = ProfileFile(**self.model_dump(exclude={"extra", "derived"}))
        others = {f"profiles.extra.{n}": file for n, file in enumerate(self.extra, start=1)}
        return {"profiles": first} | others
