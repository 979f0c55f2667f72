"""Flows and voltages against the physics of the network, and against its limits."""

import numpy as np

from .balances import SQUARED_VOLTAGE, ends
from .faults import MW, Check, Faults
from .run import SYSTEM, Run

PER_UNIT = 1e-5
"""Allowed on voltages and on the cone."""

DEGREES = 1e-3


class Branches:
    """The branches' data, indexed [branch], and their stored flows, [interval, branch]."""

    def __init__(self, run: Run) -> None:
        count, flows = len(run.branches), run.flows
        self._branches = run.branches
        self.names = run.link_names[:count]
        self.start, self.end = (places[:count] for places in ends(run))
        self.from_mw = flows.p_from_mw[:, :count]
        self.from_mva = (flows.p_from_mw + 1j * flows.q_from_mvar)[:, :count]
        self.to_mva = (flows.p_to_mw + 1j * flows.q_to_mvar)[:, :count]

    def __getitem__(self, key: str) -> np.ndarray:
        """A setting of every branch: NaN where it is left out."""
        return np.array([getattr(branch, key) for branch in self._branches], dtype=float)


def check_network(run: Run) -> Faults:
    branches = Branches(run)
    yield from _check_ends(run)
    yield from _check_lossless(run)
    yield from _check_dc_lines(run)
    yield from _check_ratings(branches)
    yield from _check_voltages(run)
    yield from (_check_soc if run.network.model == "soc" else _check_dc)(run, branches)


def _check_ends(run: Run) -> Faults:
    check = Check("inputs", run.link_names)
    numbers = np.array([bus.bus for bus in run.network.buses])
    start, end = ends(run)
    yield from check.equal("from_bus", run.flows.from_bus, numbers[start], "the scenario")
    yield from check.equal("to_bus", run.flows.to_bus, numbers[end], "the scenario")


def _check_lossless(run: Run) -> Faults:
    """A DC line, like any branch under `dc`, loses nothing and carries no reactive power."""
    first = len(run.branches) if run.network.model == "soc" else 0
    check, flows = Check("flow", run.link_names[first:]), run.flows
    yield from check.equal(
        "p_to_mw", flows.p_to_mw[:, first:], -flows.p_from_mw[:, first:], "its other end"
    )
    yield from check.equal("q_from_mvar", flows.q_from_mvar[:, first:], 0.0, "its model")
    yield from check.equal("q_to_mvar", flows.q_to_mvar[:, first:], 0.0, "its model")


def _check_dc_lines(run: Run) -> Faults:
    first = len(run.branches)
    check, flow = Check("rating", run.link_names[first:]), run.flows.p_from_mw[:, first:]
    least, most = [line.min_mw for line in run.dc_lines], [line.max_mw for line in run.dc_lines]
    yield from check.at_least(flow, least, "carries {} MW, below its minimum of {} MW")
    yield from check.at_most(flow, most, "carries {} MW, above its maximum of {} MW")


def _check_ratings(branches: Branches) -> Faults:
    check = Check("rating", branches.names)
    rating = np.where(branches["rating_mva"] > 0, branches["rating_mva"], np.inf)
    for end, flow in (("from", branches.from_mva), ("to", branches.to_mva)):
        message = f"carries {{}} MVA at its {end} end, above its rating of {{}} MVA"
        yield from check.at_most(np.abs(flow), rating, message)


def _check_voltages(run: Run) -> Faults:
    check, voltage = Check("bus_voltage", run.bus_names, PER_UNIT), run.buses.voltage_pu
    if run.network.model != "soc":
        yield from check.equal("voltage_pu", voltage, 1.0, f"the {run.network.model} model")
        return
    least = [bus.min_voltage_pu for bus in run.network.buses]
    most = [bus.max_voltage_pu for bus in run.network.buses]
    yield from check.at_least(voltage, least, "is at {} p.u., below its minimum of {} p.u.")
    yield from check.at_most(voltage, most, "is at {} p.u., above its maximum of {} p.u.")


def _check_dc(run: Run, branches: Branches) -> Faults:
    """Solve a DC power flow for what the branches take from each bus, and compare its flows.

    The balances tie those injections to the schedule, so the flows follow from it.
    """
    buses = np.arange(len(run.network.buses))
    incidence = np.equal.outer(branches.start, buses) * 1.0 - np.equal.outer(branches.end, buses)
    mw_per_radian = run.network.base_mva / (branches["x_pu"] * branches["tap"])
    shift, stored = np.radians(branches["shift_deg"]), branches.from_mw

    susceptance = incidence.T @ (mw_per_radian[:, None] * incidence)
    injection = (stored + mw_per_radian * shift) @ incidence
    across = injection[:, 1:] @ np.linalg.pinv(susceptance[1:, 1:]) @ incidence[:, 1:].T
    yield from Check("flow", branches.names).equal(
        "p_from_mw", stored, mw_per_radian * (across - shift), "a DC power flow"
    )
    yield from _check_angles(branches, across)
    yield from _check_relaxation_gap(run, np.zeros_like(across))


def _check_soc(run: Run, branches: Branches) -> Faults:
    """Each end's flow fixes c + js, the product V_from conj(V_to). All must agree on it.

    Working back to c and s keeps the voltages' rounding small. Working forward to a flow would
    multiply it by the branch's admittance.
    """
    base, squared = run.network.base_mva, run.buses.voltage_pu**2
    at_start, at_end = squared[:, branches.start], squared[:, branches.end]
    impedance = branches["r_pu"] + 1j * branches["x_pu"]
    tap, turn = branches["tap"], np.exp(1j * np.radians(branches["shift_deg"]))

    def behind(flow_mva: np.ndarray, squared_voltage: np.ndarray) -> np.ndarray:
        """V conj(V at the far end), both on the line's side of the tap."""
        series = flow_mva / base + 0.5j * branches["b_pu"] * squared_voltage
        return squared_voltage - impedance.conj() * series

    product = tap * turn * behind(branches.from_mva, at_start / tap**2)
    from_far_end = tap * turn * behind(branches.to_mva, at_end).conj()

    # A flow's error can move c or s. The voltages' rounding moves s only through a phase shift.
    by_flow, by_voltage = np.abs(impedance) * MW / base, 2 * SQUARED_VOLTAGE
    slack = (by_flow + by_voltage) + 1j * (by_flow + by_voltage * np.abs(turn.imag))
    check = Check("flow", branches.names)
    yield from _agree(check, product, from_far_end, slack, "its to end")
    yield from _check_parallel(check, branches, product, slack)

    gap = 1 - np.abs(product) ** 2 / (at_start * at_end)
    yield from Check("cone", branches.names, PER_UNIT).at_most(
        1 - gap, 1.0, "has a c² + s² of {} times its squared voltages' product, above {}"
    )
    yield from _check_angles(branches, np.angle(product))
    yield from _check_relaxation_gap(run, gap)


def _check_parallel(
    check: Check, branches: Branches, product: np.ndarray, slack: np.ndarray
) -> Faults:
    """Each branch against the first between the same two buses, whichever way that one runs."""
    first: dict[frozenset[int], int] = {}
    pairs = zip(branches.start, branches.end, strict=True)
    twin = np.array([first.setdefault(frozenset(pair), k) for k, pair in enumerate(pairs)], int)
    theirs = product[:, twin]
    theirs = np.where(branches.start == branches.start[twin], theirs, theirs.conj())
    return _agree(check, product, theirs, slack + slack[twin], "a parallel branch")


def _agree(
    check: Check, ours: np.ndarray, theirs: np.ndarray, slack: np.ndarray, source: str
) -> Faults:
    error = ours - theirs
    return check.where(
        (np.abs(error.real) > slack.real) | (np.abs(error.imag) > slack.imag),
        f"has c = {{}} and s = {{}} by the flow at its from end, but {source} gives {{}} and {{}}",
        ours.real,
        ours.imag,
        theirs.real,
        theirs.imag,
    )


def _check_angles(branches: Branches, radians: np.ndarray) -> Faults:
    check, angle = Check("angle", branches.names, DEGREES), np.degrees(radians)
    least, most = branches["min_angle_deg"], branches["max_angle_deg"]
    yield from check.at_least(angle, least, "spans {} degrees, below its minimum of {}")
    yield from check.at_most(angle, most, "spans {} degrees, above its maximum of {}")


def _check_relaxation_gap(run: Run, gaps: np.ndarray) -> Faults:
    largest = gaps.max(axis=1, keepdims=True, initial=0.0)
    return Check("cone", SYSTEM, PER_UNIT).equal(
        "relaxation_gap", run.intervals.relaxation_gap, largest, "its loosest branch"
    )
