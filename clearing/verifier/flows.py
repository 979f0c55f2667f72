"""Flows and voltages against the physics of the network, and against its limits."""

import numpy as np

from .balances import ends
from .branches import PER_UNIT, Branches
from .linear_flows import check_dc, check_linear_ac
from .relaxed_flows import check_soc
from .run import StoredRun
from .violations import Comparisons, Faults

PHYSICS = {"copper": check_dc, "dc": check_dc, "linear_ac": check_linear_ac, "soc": check_soc}
"""A copper plate has no branches, which leaves only its `relaxation_gap` to check."""
PHYSICS["ac"] = check_soc


def check_network(run: StoredRun) -> Faults:
    branches = Branches(run)
    yield from _check_ends(run)
    yield from _check_lossless(run)
    yield from _check_dc_lines(run)
    yield from _check_ratings(branches)
    yield from _check_boundaries(run)
    yield from _check_voltages(run)
    yield from PHYSICS[run.network.model](run, branches)


def _check_ends(run: StoredRun) -> Faults:
    check = Comparisons("inputs", run.link_names)
    numbers = np.array([bus.bus for bus in run.network.buses])
    start, end = ends(run)
    yield from check.equal("from_bus", run.flows.from_bus, numbers[start], "the scenario")
    yield from check.equal("to_bus", run.flows.to_bus, numbers[end], "the scenario")


def _check_lossless(run: StoredRun) -> Faults:
    """A DC line, like any branch under `dc`, loses nothing and carries no reactive power."""
    first = len(run.branches) if run.network.has_reactive_power else 0
    check, flows = Comparisons("flow", run.link_names[first:]), run.flows
    yield from check.equal(
        "p_to_mw", flows.p_to_mw[:, first:], -flows.p_from_mw[:, first:], "its other end"
    )
    yield from check.equal("q_from_mvar", flows.q_from_mvar[:, first:], 0.0, "its model")
    yield from check.equal("q_to_mvar", flows.q_to_mvar[:, first:], 0.0, "its model")


def _check_dc_lines(run: StoredRun) -> Faults:
    first = len(run.branches)
    check, flow = Comparisons("rating", run.link_names[first:]), run.flows.p_from_mw[:, first:]
    least, most = [line.min_mw for line in run.dc_lines], [line.max_mw for line in run.dc_lines]
    yield from check.at_least(flow, least, "carries {} MW, below its minimum of {} MW")
    yield from check.at_most(flow, most, "carries {} MW, above its maximum of {} MW")


def _check_ratings(branches: Branches) -> Faults:
    check = Comparisons("rating", branches.names)
    rating = np.where(branches["rating_mva"] > 0, branches["rating_mva"], np.inf)
    for end, flow in (("from", branches.from_mva), ("to", branches.to_mva)):
        message = f"carries {{}} MVA at its {end} end, above its rating of {{}} MVA"
        yield from check.at_most(np.abs(flow), rating, message)


def _check_boundaries(run: StoredRun) -> Faults:
    """What crosses a boundary is taken where it enters each line from the near side."""
    if not (boundaries := run.network.boundaries):
        return
    flows, count = run.flows, run.scenario.intervals
    pairs = [
        (line.from_bus, line.to_bus) for lines in (run.branches, run.dc_lines) for line in lines
    ]
    across, limit = np.zeros((2, count, len(boundaries)))
    for k, boundary in enumerate(boundaries):
        forward, back = ([p[::way] in boundary.branches for p in pairs] for way in (1, -1))
        across[:, k] = flows.p_from_mw[:, forward].sum(axis=1) + flows.p_to_mw[:, back].sum(axis=1)
        limit[:, k] = run.scenario.series(boundary.limit_mw)[:count]
    check = Comparisons("rating", [f"boundary {boundary.name}" for boundary in boundaries])
    yield from check.at_most(np.abs(across), limit, "carries {} MW, above its limit of {} MW")
    yield from check.equal("flow_mw", run.boundaries.flow_mw, across, "flows.csv")
    yield from check.equal("limit_mw", run.boundaries.limit_mw, limit, "the scenario")


def _check_voltages(run: StoredRun) -> Faults:
    check, voltage = Comparisons("bus_voltage", run.bus_names, PER_UNIT), run.buses.voltage_pu
    if not run.network.has_reactive_power:
        yield from check.equal("voltage_pu", voltage, 1.0, f"the {run.network.model} model")
        return
    least, most = np.array([(b.min_voltage_pu, b.max_voltage_pu) for b in run.network.buses]).T
    least = np.minimum(least + run.settings.stability.voltage_margin_pu, most)
    yield from check.at_least(voltage, least, "is at {} p.u., below its minimum of {} p.u.")
    yield from check.at_most(voltage, most, "is at {} p.u., above its maximum of {} p.u.")
