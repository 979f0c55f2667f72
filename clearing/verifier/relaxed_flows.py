"""Flows under `soc`, against the cone relaxation, and under `ac`, where it must be exact."""

import numpy as np

from .balances import SQUARED_VOLTAGE
from .branches import PER_UNIT, Branches, check_angles, check_relaxation
from .run import StoredRun
from .violations import MW, Comparisons, Faults


def check_soc(run: StoredRun, branches: Branches) -> Faults:
    """Each end's flow fixes c + js, the product V_from conj(V_to). All must agree on it.

    Working back to c and s keeps the voltages' rounding small. Working forward to a flow would
    multiply it by the branch's admittance.
    """
    base, squared = run.network.base_mva, run.buses.voltage_pu**2
    at_start, at_end = squared[:, branches.start], squared[:, branches.end]
    impedance = branches["r_pu"] + 1j * branches["x_pu"]
    tap, turn = branches["tap"], np.exp(1j * np.radians(branches["shift_deg"]))

    # At each end, on the line's side of the tap: the series flow, and V conj(V at the far end).
    inner = np.array([at_start / tap**2, at_end])
    series = np.array([branches.from_mva, branches.to_mva]) / base + 0.5j * branches["b_pu"] * inner
    near, far = inner - impedance.conj() * series
    product, from_far_end = tap * turn * near, tap * turn * far.conj()

    # A flow's error can move c or s. The voltages' rounding moves s only through a phase shift.
    by_flow, by_voltage = np.abs(impedance) * MW / base, 2 * SQUARED_VOLTAGE
    slack = (by_flow + by_voltage) + 1j * (by_flow + by_voltage * np.abs(turn.imag))
    check = Comparisons("flow", branches.names)
    yield from _agree(check, product, from_far_end, slack, "its to end")
    yield from _check_parallel(check, branches, product, slack)

    gap = 1 - np.abs(product) ** 2 / (at_start * at_end)
    yield from Comparisons("cone", branches.names, PER_UNIT).at_most(
        1 - gap, 1.0, "has a c² + s² of {} times its squared voltages' product, above {}"
    )
    yield from check_angles(branches, np.angle(product))
    if run.network.model == "ac":
        yield from _check_exact(run, branches, product, slack)
    true_loss = impedance.real * (np.abs(series) ** 2 / inner).min(axis=0)
    yield from check_relaxation(run, gap, base * (series.real.sum(axis=0) - true_loss).clip(min=0))


def _check_exact(
    run: StoredRun, branches: Branches, product: np.ndarray, slack: np.ndarray
) -> Faults:
    """The voltages have angles that give every product. They are found along a spanning tree."""
    angle, doubt = np.zeros((2, *run.buses.voltage_pu.shape))
    reached = [0]
    for near in reached:
        for k in np.flatnonzero((branches.start == near) | (branches.end == near)):
            if (far := branches.start[k] + branches.end[k] - near) not in reached:
                across = np.angle(product[:, k]) * (1 if branches.start[k] == near else -1)
                angle[:, far] = angle[:, near] - across
                doubt[:, far] = doubt[:, near] + abs(slack[k])
                reached.append(far)
    voltage = run.buses.voltage_pu * np.exp(1j * angle)
    exact = voltage[:, branches.start] * voltage[:, branches.end].conj()
    allowed = (1 + 1j) * (abs(slack) + doubt[:, branches.start] + doubt[:, branches.end])
    return _agree(Comparisons("flow", branches.names), product, exact, allowed, "an AC power flow")


def _check_parallel(
    check: Comparisons, branches: Branches, product: np.ndarray, slack: np.ndarray
) -> Faults:
    """Each branch against the first between the same two buses, whichever way that one runs."""
    first: dict[frozenset[int], int] = {}
    pairs = zip(branches.start, branches.end, strict=True)
    twin = np.array([first.setdefault(frozenset(pair), k) for k, pair in enumerate(pairs)], int)
    theirs = product[:, twin]
    theirs = np.where(branches.start == branches.start[twin], theirs, theirs.conj())
    return _agree(check, product, theirs, slack + slack[twin], "a parallel branch")


def _agree(
    check: Comparisons, ours: np.ndarray, theirs: np.ndarray, slack: np.ndarray, source: str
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
