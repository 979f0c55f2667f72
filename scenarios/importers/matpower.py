"""The grid of a MATPOWER case: what is in service, and connected.

- Elements out of service; buses of type 4, with all that is joined to them: left out.
- An island with no load and no DC line: left out.
- Any other island: refused, since a scenario is one AC grid. Give its buses type 4 to leave it out.
- Negative loads and reactances, parallel branches, taps, shifts, shunts, areas: kept.
- Loads that add up to less than 0: kept. A unit with a negative `PMIN`, or the losses, must take
  the export.
- `RATE_A`: the rating. 0 means none, as does any from 1e10 up.
- `ANGMIN`, `ANGMAX`: kept. There is no limit from ±360 outwards, or when both are 0.
- A reactance of 0: 0.000001 p.u. Refused if the resistance is 0 too.
- Infinite limits of a generator or DC line: a power of ten that is at least ten times the load.
- `dcline`: a lossless link from `PMIN` to `PMAX`, with no reactive power.
- Linear, convex quadratic and convex piecewise costs: kept. A piecewise cost runs on past its end
  points.
- Cubic or higher costs, and non-convex costs: the highest convex steps under the points, with 21
  points for a polynomial. The notes give the largest error.
- No `gencost`: 1 per MWh for all, which minimises losses.
- `PMAX` of 0: a synchronous condenser, or a dispatchable load if `PMIN` is negative.
- A dispatchable load: a generator with negative `min_mw`. Its power factor is not held constant.
- A negative `PMAX`, or a cost that bends below 0 MW: the most that the unit draws joins its bus's
  load, and its output counts up from there. The cost is the same.
- Reactive, start-up and shut-down costs, ramps, capability curves, other fields: left out.

Shedding is priced at 30,000 per MWh, or at about 100 times the dearest marginal cost if that is
more.

The file is never handed to an interpreter. These statements are followed, which covers the cases
that give loads in kW and impedances in ohms:

- Assignments to a name, a field or part of a table, as in `mpc.bus(:, [PD QD]) = mpc.bus(:, [PD
  QD]) / 1e3`.
- Arithmetic entry by entry, with `abs`, `sqrt`, `sin`, `cos`, `tan`, `asin`, `acos` and `atan`.
- `define_constants`, `idx_bus`, `idx_brch`, `idx_gen` and `idx_cost`.

A comment starts with `%` or `#`. `//` starts one too at the start of a line, or after `;`, `,` or
an opening bracket of a table. All the statements together may work on up to 100 million table
entries.

Any other statement, such as an `if`, a loop or a call, is refused with its line. Load such a case
in MATPOWER, write it out with `savecase`, and import that. A case that is not Unicode is read as
Latin-1.
"""

import math
from collections.abc import Iterable, Iterator

from ..errors import ScenarioError, figure, listed
from ..schema.network import Branch, Bus, Network
from ..schema.units import DcLine
from .matpower_case import MatpowerCase, MatpowerRow

UNLIMITED_MVA = 1e10
"""To MATPOWER, a rating from this up is none."""

_ISOLATED = 4
_LEAST_REACTANCE = 1e-6


def read_network(text: str, name: str) -> tuple[Network, list[str]]:
    """The grid in a case file's text, on the `soc` model, and notes on what was not kept as it is.

    `name` is what messages call the file.
    """
    case = MatpowerCase(text, name)
    return network_of(case), case.notes


def network_of(case: MatpowerCase) -> Network:
    """The case's grid. Notes are added to the case's own."""
    rows = _bus_rows(case)
    isolated = [number for number, row in rows.items() if row["BUS_TYPE"] == _ISOLATED]
    buses = {n: _bus(row) for n, row in rows.items() if row["BUS_TYPE"] != _ISOLATED}
    if isolated:
        load = figure(round(sum(rows[number]["PD"] for number in isolated), 6))
        case.notes.append(
            f"Left out: the buses that are marked isolated (type 4), with {load} MW of load and "
            f"all that is joined to them: {listed(isolated)}."
        )
    if not buses:
        raise ScenarioError(f"{case.name}: there is no bus in service")
    branches, lines = (
        [row for row in _in_service(case, table, rows) if _joins(row, buses)]
        for table in ("branch", "dcline")
    )
    buses = _main_island(case, buses, branches, lines)
    branches = [row for row in branches if _joins(row, buses)]
    case.notes += _notes(branches, lines)
    return Network(
        "soc",
        case.base_mva,
        tuple(buses.values()),
        tuple(map(_branch, branches)),
        tuple(_dc_line(row, ample_power(buses.values())) for row in lines),
    )


def ample_power(buses: Iterable[Bus]) -> float:
    """A finite stand-in for an infinite limit: a power of ten, at least ten times the load."""
    load = sum(math.hypot(bus.load_mw, bus.load_mvar) for bus in buses)
    return 10.0 ** math.ceil(math.log10(max(1e4, 10 * load)))


def _bus_rows(case: MatpowerCase) -> dict[int, MatpowerRow]:
    rows: dict[int, MatpowerRow] = {}
    for row in case.rows("bus"):
        number = row.whole("BUS_I")
        if rows.setdefault(number, row) is not row:
            raise row.refusal(f"bus {number} is already in row {rows[number].number}")
        if row["BUS_TYPE"] not in (1, 2, 3, _ISOLATED):
            raise row.refusal(f"BUS_TYPE must be 1, 2, 3 or 4, not {figure(row['BUS_TYPE'])}")
    return rows


def _bus(row: MatpowerRow) -> Bus:
    low, high = row["VMIN"], row["VMAX"]
    if not 0 < low <= high:
        raise row.refusal(
            f"VMIN ({figure(low)}) must be above 0, and at most VMAX ({figure(high)})"
        )
    return Bus(
        bus=row.whole("BUS_I"),
        load_mw=row["PD"],
        load_mvar=row["QD"],
        shunt_mw=row["GS"],
        shunt_mvar=row["BS"],
        min_voltage_pu=low,
        max_voltage_pu=high,
        area=figure(row["BUS_AREA"]),
    )


def _ends(row: MatpowerRow) -> tuple[int, int]:
    return row.whole("F_BUS"), row.whole("T_BUS")


def _joins(row: MatpowerRow, buses: dict[int, Bus]) -> bool:
    return all(end in buses for end in _ends(row))


def _in_service(case: MatpowerCase, table: str, buses: dict[int, MatpowerRow]) -> list[MatpowerRow]:
    rows = case.rows(table)
    if off := [row.number for row in rows if row["BR_STATUS"] == 0]:
        case.notes.append(f"Left out: the {table} rows that are out of service: {listed(off)}.")
    rows = [row for row in rows if row["BR_STATUS"] != 0]
    for row in rows:
        if row["BR_STATUS"] != 1:
            raise row.refusal(f"BR_STATUS must be 0 or 1, not {figure(row['BR_STATUS'])}")
        start, end = _ends(row)
        if start == end:
            raise row.refusal(f"it joins bus {start} to itself")
        if unknown := {start, end} - buses.keys():
            raise row.refusal(f"there is no bus {min(unknown)}")
    return rows


def _main_island(
    case: MatpowerCase, buses: dict[int, Bus], branches: list[MatpowerRow], lines: list[MatpowerRow]
) -> dict[int, Bus]:
    """The one island that matters. Dropping another that did would change the problem."""
    import networkx as nx  # Slow to import, and most scenarios have no case file.

    graph = nx.Graph(map(_ends, branches))
    graph.add_nodes_from(buses)
    active = {number for number, bus in buses.items() if bus.load_mw or bus.load_mvar}
    active.update(*map(_ends, lines))
    main, *others = sorted(
        nx.connected_components(graph), key=lambda i: (len(i & active), len(i)), reverse=True
    )
    for island in others:
        if island & active:
            raise ScenarioError(
                f"{case.name}: no branch in service joins bus {min(main)} to this island, which "
                f"has load or a DC line: {listed(sorted(island))}. A scenario is one AC grid. "
                "Join the island up, or give its buses type 4 to leave it out."
            )
    if others:
        case.notes.append(
            "Left out: the buses that have no load and no path to the rest of the grid: "
            f"{listed(sorted(buses.keys() - main))}."
        )
    return {number: bus for number, bus in buses.items() if number in main}


def _branch(row: MatpowerRow) -> Branch:
    if row["BR_R"] == row["BR_X"] == 0:
        raise row.refusal("BR_R and BR_X are both 0. Merge the buses, or give a small reactance.")
    for column in "RATE_A", "TAP":
        if row.limit(column) < 0:
            raise row.refusal(f"{column} must not be negative")
    low, high = row.limit("ANGMIN"), row.limit("ANGMAX")
    if low > high or low >= 360 or high <= -360:
        raise row.refusal(f"no angle lies from ANGMIN ({figure(low)}) to ANGMAX ({figure(high)})")
    if low == high == 0:  # MATPOWER's way to say that there are no limits.
        low, high = -360, 360
    return Branch(
        from_bus=row.whole("F_BUS"),
        to_bus=row.whole("T_BUS"),
        r_pu=row["BR_R"],
        x_pu=row["BR_X"] or _LEAST_REACTANCE,
        b_pu=row["BR_B"],
        rating_mva=row["RATE_A"] if row.limit("RATE_A") < UNLIMITED_MVA else 0.0,
        tap=row["TAP"],
        shift_deg=row["SHIFT"],
        min_angle_deg=low if low > -360 else None,
        max_angle_deg=high if high < 360 else None,
    )


def _dc_line(row: MatpowerRow, ample: float) -> DcLine:
    low, high = row.limit("PMIN"), row.limit("PMAX")
    if low > high:
        raise row.refusal(f"PMIN ({figure(low)}) is above PMAX ({figure(high)})")
    return DcLine(
        from_bus=row.whole("F_BUS"),
        to_bus=row.whole("T_BUS"),
        min_mw=-ample if low == -math.inf else row["PMIN"],
        max_mw=ample if high == math.inf else row["PMAX"],
    )


def _notes(branches: list[MatpowerRow], lines: list[MatpowerRow]) -> Iterator[str]:
    if resistive := [row.number for row in branches if row["BR_X"] == 0]:
        yield (
            f"Approximated: a reactance of 0 as {_LEAST_REACTANCE:f} p.u., in these branch rows: "
            f"{listed(resistive)}."
        )
    if lines:
        yield (
            "Approximated: each DC line is a lossless link with no reactive power, whose flow the "
            "operator chooses from PMIN to PMAX. MATPOWER ignores them until toggle_dcline is on."
        )
    if lossy := [row.number for row in lines if row["LOSS0"] or row["LOSS1"]]:
        yield f"Left out: the losses of these dcline rows: {listed(lossy)}."
