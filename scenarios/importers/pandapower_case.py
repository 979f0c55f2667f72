"""A pandapower network, in the MATPOWER form that its own optimal power flow solves.

pandapower does the conversion, so switches, three-winding transformers, wards and taps mean here
just what they mean there.
"""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..errors import ScenarioError, refuse
from ..io.text import read_bytes, read_text
from .matpower_case import MatpowerRow

Net = Any
"""A `pandapowerNet`. That package is an extra, and is imported only when it is needed."""

DISPATCHED = "ext_grid", "gen", "sgen", "load", "storage", "xward"
_PASSIVE = "line", "trafo", "trafo3w", "impedance", "dcline", "shunt", "ward", "motor"
_DRAWING = "load", "sgen", "storage", "shunt"
_LIMITS = "min_p_mw", "max_p_mw", "min_q_mvar", "max_q_mvar"


def is_net(source: object) -> bool:
    return any(kind.__name__ == "pandapowerNet" for kind in type(source).__mro__)


def read_net(path: Path) -> Net:
    """From `to_json` or `to_excel`."""
    is_json = path.suffix.lower() == ".json"
    content = read_text(path) if is_json else read_bytes(path, str(path))
    with _told_of(str(path), "read it") as pandapower:
        net = pandapower.from_json_string(content) if is_json else pandapower.from_excel(str(path))
        pandapower.convert_format(net)
        return net


class PandapowerCase:
    """Its buses have their indices for numbers. The source is never changed."""

    def __init__(self, source: Net, name: str) -> None:
        self.name, self.source = name, source
        if not len(source.bus):
            raise ScenarioError(f"{name}: the network has no buses")
        refuse(f"{name}, {problem}" for problem in _problems(source))
        with _told_of(name, "make an optimal power flow of it"):
            from pandapower.converter.pypower import to_ppc

            self.fixed_mw = _fixed_output(source.sgen)
            """Of each static generator that cannot be dispatched. It is in no bus's load."""
            net = self._prepared()
            self._case = to_ppc(net, init="flat", mode="opf")
            self._dispatched = [
                (table, int(index))
                for kind in net._gen_order
                for table in [kind.removesuffix("_controllable")]
                for index in net[table].index[net._is_elements[kind]]
            ]
            self.has_costs = self._add_costs(net)
            if self.has_costs:
                self._case = to_ppc(net, init="flat", mode="opf")
        count = len(self._case["bus"])
        places = {int(index): int(net._pd2ppc_lookups["bus"][index]) for index in net.bus.index}
        self._numbers = {places[index]: index for index in sorted(places, reverse=True)}
        self.inner = [place for place in range(count) if place not in self._numbers]
        """The places of the buses that pandapower adds, such as a transformer's star point."""
        self._numbers |= dict(zip(self.inner, range(max(places) + 1, 2**62), strict=False))
        self.joined = {i: self._numbers[place] for i, place in places.items() if place < count}
        """For each bus in service, the first of those to which closed switches join it."""

    def rows(self, table: str) -> list[MatpowerRow]:
        """Those of `bus`, `branch` or `gen`."""
        numbers = self._case[table].real.copy()
        ends = numbers[:, : 2 if table == "branch" else 1]
        ends[:] = np.vectorize(self._numbers.get, otypes=[float])(ends.astype(int))
        return [MatpowerRow(self.name, table, n, row) for n, row in enumerate(numbers.tolist(), 1)]

    def units(self) -> Iterator[tuple[str, int, MatpowerRow, MatpowerRow]]:
        """Each element that is dispatched: its table and index, and its `gen` and `gencost`."""
        costs = self._case["gencost"].tolist()
        for (table, index), row in zip(self._dispatched, self.rows("gen"), strict=True):
            place = f"{self.name}, {table} {index}"
            yield table, index, row, MatpowerRow(place, "gencost", 1, costs[row.number - 1])

    def has(self, column: str) -> bool:
        """Whether some branch has a value that MATPOWER's form lacks, such as `g`."""
        return f"branch_{column}" in self._case

    def _prepared(self) -> Net:
        """A copy with every column of limits, and without its costs or what is read apart."""
        net = deepcopy(self.source)
        net.sgen.loc[self.fixed_mw.index, "p_mw"] = 0.0
        net.dcline = net.dcline[:0]
        net.poly_cost, net.pwl_cost = net.poly_cost[:0], net.pwl_cost[:0]
        for table in DISPATCHED:
            lacking = [column for column in _LIMITS if column not in net[table]]
            net[table] = net[table].assign(**dict.fromkeys(lacking, np.nan))
        return net

    def _add_costs(self, net: Net) -> bool:
        """Only those of what is dispatched, since pandapower gives any other to its last unit."""
        for name in "poly_cost", "pwl_cost":
            costs = self.source[name]
            owners = pd.MultiIndex.from_arrays([costs.et, costs.element])
            net[name] = costs[owners.isin(self._dispatched)]
        return bool(len(net.poly_cost) + len(net.pwl_cost))


def _problems(net: Net) -> Iterator[str]:
    """Those of which pandapower would not say where they are."""
    for table in (*DISPATCHED, *_PASSIVE):
        rows = net[table][net[table].in_service.astype(bool)]
        for column in rows.filter(regex="(^|_)bus$"):
            for index, bus in rows[column][~rows[column].isin(net.bus.index)].items():
                yield f"{table} {index}: there is no bus {bus}"
        for column in rows.filter(["p_mw", "q_mvar", "scaling"]) if table in _DRAWING else ():
            for index in rows.index[pd.to_numeric(rows[column], errors="coerce").isna()]:
                yield f"{table} {index}: {column} is not a number"


def _fixed_output(sgen: pd.DataFrame) -> pd.Series:
    is_controllable = sgen.get("controllable", pd.Series(False, sgen.index)).isin([True])
    mw = (sgen.p_mw * sgen.scaling)[sgen.in_service.astype(bool) & ~is_controllable]
    return mw[mw > 0]


@contextmanager
def _told_of(name: str, deed: str) -> Iterator[Any]:
    """pandapower, kept quiet. It refuses a network with errors of every type."""
    try:
        import pandapower
    except ImportError as error:
        raise ScenarioError(
            f"{name}: this needs pandapower, which could not be imported ({error}). "
            "Install stabmarket with its `ac` extra, or run: pip install pandapower"
        ) from None
    log = logging.getLogger("pandapower")
    level = log.level
    try:
        with warnings.catch_warnings(action="ignore"):
            log.setLevel(logging.CRITICAL)
            yield pandapower
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise ScenarioError(f"{name}: pandapower could not {deed}. It said {cause}") from error
    finally:
        log.setLevel(level)
