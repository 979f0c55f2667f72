"""A PyPSA network's tables: what is electrical, in service and of a known size."""

import logging
import warnings
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..errors import ScenarioError, figure, listed
from .draft import Draft, tidy

PypsaNetwork = Any
"""A `pypsa.Network`. That package is an extra, and is imported only when it is needed."""

_SIZES = {"lines": "s_nom", "transformers": "s_nom", "stores": "e_nom", "loads": ""}


def is_pypsa(source: object) -> bool:
    return any(kind.__module__.startswith("pypsa.") for kind in type(source).__mro__)


def is_saved_by_pypsa(path: Path) -> bool:
    if path.suffix.lower() == ".xlsx":
        with suppress(OSError, KeyError, zipfile.BadZipFile), zipfile.ZipFile(path) as book:
            return b'name="snapshots"' in book.read("xl/workbook.xml")
    with suppress(OSError):
        return path.is_dir() or (path.suffix.lower() in (".nc", ".h5") and path.is_file())
    return False


def read_pypsa(path: Path) -> PypsaNetwork:
    try:
        import pypsa
    except ImportError:
        advice = "Install it with: pip install 'stabmarket[pypsa]'"
        raise ScenarioError(f"{path}: reading this needs PyPSA. {advice}") from None
    logging.disable(logging.WARNING)
    try:
        offline = pypsa.option_context("general.allow_network_requests", False)
        with warnings.catch_warnings(action="ignore"), offline:
            return pypsa.Network(path.absolute())
    except Exception as error:  # PyPSA and its readers raise every kind.
        raise ScenarioError(f"{path}: PyPSA could not read it: {error}") from None
    finally:
        logging.disable(logging.NOTSET)


class PypsaCase:
    """It adds to a draft's notes and profiles as it is read. The source is never changed."""

    def __init__(self, source: PypsaNetwork, name: str, draft: Draft) -> None:
        self.source, self.name, self.draft = source, name, draft
        if isinstance(source.snapshots, pd.MultiIndex) or getattr(source, "has_scenarios", False):
            raise ScenarioError(f"{name}: has investment periods or scenarios. Select one of them")
        weights = source.snapshot_weightings[["objective", "stores"]].to_numpy()
        self.hours = float(weights[0, 0])
        if not np.allclose(weights, self.hours) or not self.hours * 60 >= 1:
            cause = f"run from {figure(weights.min())} to {figure(weights.max())}"
            raise ScenarioError(f"{name}: snapshot_weightings must all be the same, but {cause}")
        carriers = source.buses.carrier.str.casefold()
        self.buses = source.buses[carriers.isin(["ac", "dc", ""]) | carriers.str.startswith("elec")]
        if self.buses.empty:
            raise ScenarioError(f"{name}: no bus has the carrier AC, DC or electricity")
        names = self.buses.index
        are_numbers = all(bus.isdecimal() and bus == str(int(bus)) for bus in names)
        self.numbers = {bus: int(bus) if are_numbers else n for n, bus in enumerate(names, 1)}
        others = source.buses.index.difference(names)
        self.note("Left out: the buses of other carriers", others)

    def note(self, text: str, names: Any) -> None:
        if len(names := list(names)):
            self.draft.notes.append(f"{text}: {listed(names)}.")

    def rows(self, table: str) -> pd.DataFrame:
        """A table's active rows on electrical buses. `size` is the nominal power, or energy."""
        rows, key = getattr(self.source, table), _SIZES.get(table, "p_nom")
        ends = rows.columns.intersection(["bus", "bus0", "bus1"])
        for column in ends:
            for row in rows.index[~rows[column].isin(self.source.buses.index)]:
                cause = f"there is no bus {rows[column][row]}"
                raise ScenarioError(f"{self.name}, {table} {row}, {column}: {cause}")
        self.note(f"Left out: these {table}, which are not active", rows.index[~rows.active])
        is_electric = rows[ends].isin(self.buses.index).all(axis=1)
        self.note(f"Left out: these {table}, at buses of other carriers", rows.index[~is_electric])
        rows = rows[rows.active & is_electric]
        if not key:
            return rows
        free = rows[f"{key}_extendable"].astype(bool)
        is_solved = len(self.source.buses_t.marginal_price.columns) > 0
        how = f"{key}_opt" if is_solved else key
        self.note(f"Assumed: nothing is built, so these {table} have their {how}", rows.index[free])
        return rows.assign(size=rows[key].mask(free, rows[how]))

    def values(self, table: str, name: str, key: str) -> np.ndarray:
        """An attribute in each snapshot, whether or not it varies."""
        varying = getattr(self.source, f"{table}_t").get(key)
        if varying is not None and name in varying:
            values = varying[name].to_numpy(float)
        else:
            values = np.full(len(self.source.snapshots), getattr(self.source, table)[key][name])
        for t in np.flatnonzero(np.isnan(values))[:1]:
            when = self.source.snapshots[t]
            raise ScenarioError(f"{self.name}, {table} {name}, {key}: is blank at {when}")
        return values

    def profiled(self, label: str, values: np.ndarray) -> float | str:
        """A number if it never changes, or else the name of a new profile."""
        if np.ptp(values) == 0:
            return tidy(values[0])
        return self.draft.profile(f"{label} profile", [tidy(value) for value in values])

    def leave_out(self, table: str, rows: pd.DataFrame, static: str, varying: str) -> None:
        """Note each of these attributes that is not at its default, and those that vary."""
        defaults = self.source.components[table].defaults.default
        series = getattr(self.source, f"{table}_t")
        for key in (*static.split(), *varying.split()):
            given = rows.index.isin(series[key].columns if key in series else [])
            if key in rows and key in static.split():
                given |= (rows[key] != defaults[key]) & rows[key].notna()
            what = key if key in static.split() else f"the changes in {key}"
            self.note(f"Left out: {what} of these {table}", rows.index[given])
