"""The keys that name tables, and say how each is to be read."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from .fields import FileName, Name, NonNegative, Positive, Table
from .text import character_set
from .zones import zone_named


def _known_zone(name: str) -> str:
    zone_named(name)
    return name


Zone = Annotated[str, AfterValidator(_known_zone)]


class TableFormat(Table):
    """Answers to what a table's file leaves open."""

    encoding: Annotated[str, AfterValidator(character_set)] | None = None
    decimal: Literal[".", ","] | None = None
    sheet: Name | None = None
    ignore_rows: tuple[int, ...] = ()
    ignore_columns: tuple[str, ...] = ()


class TableFormats(Table):
    buses: TableFormat = TableFormat()
    branches: TableFormat = TableFormat()
    generators: TableFormat = TableFormat()
    inverters: TableFormat = TableFormat()


class UnitFiles(Table):
    generators: FileName | None = None
    inverters: FileName | None = None


class Sources(Table):
    """The top-level tables that are spent in reading, and so are no part of `Settings`."""

    units: UnitFiles = UnitFiles()
    read: TableFormats = TableFormats()


class ProfileFile(TableFormat):
    file: FileName
    time_column: Name | None = None
    period_column: Name | None = None
    period_minutes: Annotated[int, Field(gt=0, le=24 * 60)] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    zone: Zone | None = None
    stamps: Literal["start", "end"] = "start"
    """Which end of its period a row's time marks."""
    blank_times: Literal["refuse", "drop"] = "refuse"
    repeats: Literal["refuse", "first", "last", "mean"] = "refuse"
    gaps: Literal["refuse", "hold", "interpolate"] = "refuse"


class DerivedProfile(Table):
    """A profile worked out from one file's columns, by its keys in this order."""

    name: Name
    columns: Annotated[tuple[Name, ...], Field(min_length=1)] | None = None
    """These are added up. Left out, the column called `name`."""
    divide_by: Name | None = None
    scale: float | None = None
    peak: Positive | None = None
    trough: NonNegative | None = None


class ProfileSettings(ProfileFile):
    extra: tuple[ProfileFile, ...] = ()
    derived: tuple[DerivedProfile, ...] = ()

    @property
    def files(self) -> dict[str, ProfileFile]:
        """Each file's settings, by the dotted key of their table."""
        first = ProfileFile(**self.model_dump(exclude={"extra", "derived"}))
        others = {f"profiles.extra.{n}": file for n, file in enumerate(self.extra, start=1)}
        return {"profiles": first} | others
