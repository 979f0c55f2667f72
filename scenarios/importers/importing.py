"""From another tool's data to a scenario folder."""

import os
import re
from collections.abc import Callable
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from ..errors import ScenarioError
from ..io.files import write_new
from ..io.text import read_text
from ..loading import load
from ..scenario import Scenario
from .draft import Draft, Keys
from .gb.drafting import draft_gb
from .gb.files import holds_gb
from .matpower_units import draft_matpower
from .pandapower_case import Net, is_net, read_net
from .pandapower_net import draft_pandapower
from .pglib_uc import draft_pglib_uc
from .pypsa_case import is_pypsa, is_saved_by_pypsa, read_pypsa
from .pypsa_network import draft_pypsa
from .rts_gmlc import draft_rts_gmlc
from .typical import add_criteria, add_typical_values
from .writing import format_draft

Suggester = Callable[[Scenario], tuple[dict[str, Keys], list[str]]]
"""Gives keys for each criterion's table, and notes on how they were found."""

_READERS = {".m": draft_matpower, ".json": draft_pglib_uc}


def import_scenario(
    source: str | Path | Net,
    folder: str | Path,
    *,
    stability: bool = False,
    first_day: date | None = None,
    days: int | None = None,
    wind_outturn: bool = False,
    suggest_limits: Suggester | None = None,
    year: int | None = None,
    pathway: int | None = None,
) -> list[str]:
    """Write another tool's data, or Great Britain's, as a scenario.

    It returns what was assumed, approximated or left out.

    Parameters
    ----------
    source
        The file or folder to read, or a PyPSA or pandapower network. `docs/importing.md` lists
        the formats.
    folder
        Where the scenario goes. Nothing is overwritten, and nothing is written unless it loads.
    stability
        Add typical stability data and criteria to measure, which RTS-GMLC always gets.
    first_day, days, wind_outturn
        For RTS-GMLC: the days to take, and whether wind has its real-time values.
    suggest_limits
        The function of that name in `stabmarket.market.limits`, to set limits from the grid's
        indices.
    year, pathway
        For Great Britain: the year of history, and any year to whose published fleet it is scaled.

    Examples
    --------
    >>> from stabmarket import load, run
    >>> result = run(load("three_bus", {"time.intervals": 1}))
    >>> _ = Path("hour.m").write_text(result.to_matpower(0))
    >>> notes = import_scenario("hour.m", "imported")
    >>> len(load("imported").network.buses)
    3
    """
    is_object = is_net(source) or is_pypsa(source)
    path = Path("the network") if is_object else Path(source)
    # Unlike Path's, this test answers no for a name that is too long or may not be looked at.
    is_folder = not is_object and os.path.isdir(path)  # noqa: PTH112
    is_gb = is_folder and (year is not None or holds_gb(path))
    is_rts = is_folder and not (is_gb or (path / "network.csv").is_file())
    if not is_rts and (first_day or days is not None or wind_outturn):
        raise ScenarioError(
            f"{path}: days and wind outturn can be chosen only in an RTS-GMLC folder"
        )
    if not is_gb and (year is not None or pathway is not None):
        cause = "a year and a pathway can be chosen only for a folder of Great Britain's data"
        raise ScenarioError(f"{path}: {cause}")
    if is_gb:
        draft, stability = draft_gb(path, year, pathway), False  # It has its own criteria.
    elif is_rts:
        first = date.fromordinal(first_day.toordinal()) if first_day else None
        draft = draft_rts_gmlc(path, first, 1 if days is None else days, wind_outturn)
    elif is_net(source):
        path = Path("the pandapower network")
        draft = draft_pandapower(source, str(path), "pandapower")
    elif is_object:
        draft = draft_pypsa(source, str(path), "PyPSA")
    else:
        draft = _draft_file(path)
    draft.name = "".join(filter(str.isprintable, draft.name)).strip() or "imported"

    if stability or is_rts:
        add_typical_values(draft)
        add_criteria(draft)
        if suggest_limits:
            limits, notes = suggest_limits(_loaded(draft, path))
            for name, keys in limits.items():
                draft.tables.setdefault(f"stability.{name}", {"enforce": False}).update(keys)
            draft.notes += notes
    _loaded(draft, path)
    write_new(Path(folder), format_draft(draft))
    return draft.notes


def _draft_file(path: Path) -> Draft:
    suffix = path.suffix.lower()
    if is_saved_by_pypsa(path):
        return draft_pypsa(read_pypsa(path), str(path), path.stem)
    if suffix == ".xlsx" or (suffix == ".json" and "pandapowerNet" in read_text(path)):
        return draft_pandapower(read_net(path), str(path), path.stem)
    if suffix in (".p", ".pkl"):
        raise ScenarioError(
            f"{path}: a pickle is not opened, since it can run code. If you trust it, load it in "
            "pandapower and save it with to_json"
        )
    if (reader := _READERS.get(suffix)) is None:
        cause = "is not one of these" if os.path.lexists(path) else "does not exist"
        raise ScenarioError(
            "A source is a MATPOWER .m file, a PyPSA .nc, .h5 or .xlsx file or CSV folder, a "
            "pandapower .json or .xlsx file, a pglib-uc .json file, an RTS-GMLC folder or a folder "
            f"of Great Britain's data, and {path} {cause}"
        )
    try:
        return reader(read_text(path), path)
    except ScenarioError:
        # Old case files have accents in their comments. No code page changes a number.
        if reader is not draft_matpower or (text := read_text(path, "latin-1")).isascii():
            raise
    draft = reader(text, path)
    draft.notes.append("Assumed: the file is not UTF-8, and is read as Latin-1. Check its names.")
    return draft


def _loaded(draft: Draft, source: Path) -> Scenario:
    """The draft as it will load. Its faults are the source's, so they are told of the source."""
    with TemporaryDirectory() as staging:
        write_new(Path(staging), format_draft(draft))
        try:
            return load(staging)
        except ScenarioError as error:
            place = re.compile(re.escape(staging + os.sep) + r"(scenario\.toml(, line \d+)?: )?")
            causes = (place.sub("", problem) for problem in error.problems)
            raise ScenarioError(*(f"{source}, as a scenario: {c}" for c in causes)) from None
